"""The controls for a job, made from the options that its patterns and machines declare.

They are read from the text without checking it, so that they are still there to mend a job that has a fault.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, get_args

from pipeline.base import plugins
from pipeline.base.errors import FabricateError, JobError, Key
from pipeline.base.options import Options
from pipeline.base.spelling import canonical
from pipeline.colour import parse_colour
from pipeline.compose.options import LayerOptions
from pipeline.cutting.options import Arrange, Order
from pipeline.job import catalogue
from pipeline.job.document import Document
from pipeline.job.model import PATTERN_STAGES, JobKeys, OutputKeys
from pipeline.job.rates import Quote
from pipeline.patterns.automaton.presets import PRESETS as AUTOMATA
from pipeline.patterns.rules.presets import PRESETS as CURVES
from pipeline.shop import reference
from pipeline.studio.editing import data_of, flow, value_at
from pipeline.studio.own_files import entry_of, own_machines, own_materials

Control = dict[str, Any]

ARTWORK_KEYS = {"inductive-rotation": "prototile", "zigzag": "outline", "import": "file"}
"""The option that a dropped or pasted file goes into."""

_KINDS = {
    ("boolean",): "switch",
    ("integer",): "integer",
    ("number",): "number",
    ("number", "string"): "length",
    ("string",): "text",
    ("array",): "list",
}
_EVERYDAY = {"import": ("file", "width", "height"), "text": ("text", "width", "height", "font", "bold", "colour")}
"""Of these patterns, the other options are folded away."""
_MOST_RULES_SHOWN = 40


def form(text: str, folder: Path | None = None) -> list[dict[str, Any]]:
    """A group of controls for each layer, output and stage; and for the job as a whole, its order and its quote."""
    data = data_of(text)
    if not isinstance(data, dict):
        return []
    layers = [_layer(data, key, index) for index, key in enumerate(_entries(data, "layers") or [()])]
    keys = _entries(data, "outputs")
    outputs = [_output(data, key, number if len(keys) > 1 else "", folder) for number, key in enumerate(keys, 1)]
    general = {"name", "quantity", *(() if value_at(data, ("layers",)) else ("operation",))}
    controls = [control for control in _controls(JobKeys, data, ()) if control["name"] in general]
    job = {"key": (), "role": "job", "title": "Job", "controls": controls, "more": []}
    stages = [_stage(data, key) for owner in (*keys, ()) for key in _entries(data, *owner, "stages")]
    return [*layers, *outputs, job, *filter(None, stages), _order(data), _quote(data)]


def _entries(data: Any, *key: str | int) -> list[Key]:
    """A lone entry may be written without its list."""
    entries = value_at(data, key)
    if isinstance(entries, list):
        return [(*key, index) for index in range(min(len(entries), 100))]
    return [key] if entries else []


def named(entry: Any, key: str) -> Any:
    """`pattern: automaton` is short for `{type: automaton}`, and an output may be only its machine."""
    return entry if isinstance(entry, str) else value_at(entry, (key,))


def _layer(data: Any, key: Key, index: int) -> dict[str, Any]:
    here = (*key, "pattern")
    kind = canonical(named(value_at(data, here), "type") or "")
    controls = [_menu((*here, "type"), "The kind of pattern.", kind, plugins.names("pattern"))]
    with suppress(FabricateError):  # The preview says what is wrong with the type.
        model = plugins.load_plugin("pattern", kind)
        controls[0]["description"] = model.summary()
        controls += _controls(model, data, here)
    for control in controls:
        if control["name"] == ARTWORK_KEYS.get(kind):
            control["kind"] = "file"
        elif (kind, control["name"]) == ("automaton", "rule"):
            control["suggestions"] = list(AUTOMATA)
        elif (kind, control["name"]) == ("lsystem", "rules"):
            rules = list(_rules(rules_of(value_at(data, here)), control["key"], ""))
            if len(rules) <= _MOST_RULES_SHOWN:
                control |= {"kind": "rules", "rules": rules}
    for control in controls:
        control["isRare"] = control["name"] not in ("type", *_EVERYDAY.get(kind, [control["name"]]))
    title = f"Layer {value_at(data, (*key, 'name')) or index + 1}" if key else "Pattern"
    more = _placing(data, key) if key else []
    group = {"key": here, "role": "layer", "title": title, "type": kind, "controls": controls, "more": more}
    return group | _as_item(data, key, key)


def _placing(data: Any, key: Key) -> list[Control]:
    others = (value_at(data, (*other, "name")) for other in _entries(data, "layers") if other != key)
    names = [str(name) for name in others if name is not None]
    controls = [control for control in _controls(LayerOptions, data, key) if control["name"] != "hidden"]
    for control in controls:
        if control["name"] == "fill":
            control |= {"kind": "menu", "choices": names}
        elif control["name"] in ("centre", "clear-of"):
            control["suggestions"] = names
    return controls


def _as_item(data: Any, key: Key, options: Key) -> dict[str, Any]:
    """What the page needs to move, hide or delete an entry of a list. `options` is the key of its options."""
    is_hidden = canonical(value_at(data, (*options, "hidden"))) in ("true", "yes", "on")
    name = value_at(data, (*key, "name"))
    return {"item": key, "name": name and str(name), "hiddenKey": (*options, "hidden"), "isHidden": is_hidden}


def _stage(data: Any, key: Key) -> dict[str, Any] | None:
    entry = value_at(data, key)
    name = next(iter(entry), None) if isinstance(entry, dict) else entry
    if not isinstance(name, str):
        return None
    here, controls = (*key, canonical(name)), []
    with suppress(FabricateError):
        controls = _controls(plugins.load_plugin("stage", name), data, here)
    title = "The patterns' stages" if canonical(name) == PATTERN_STAGES else f"Stage {name}"
    group = {"key": here, "role": "stage", "title": title, "controls": controls, "more": []}
    return group | _as_item(data, key, here)


def _order(data: dict[str, Any]) -> dict[str, Any]:
    """Sizes and pieces are those of the artwork, so the page makes their grid from the planned job."""
    order, arrange = value_at(data, ("order",)), value_at(data, ("arrange",))
    order = {"count": order} if isinstance(order, int | str) else order
    spelt_out = {"order": order, "arrange": arrange}
    controls = [each for each in _controls(Order, spelt_out, ("order",)) if each["name"] in ("count", "labels")]
    switch = {"name": "arrange", "key": ("arrange",), "kind": "switch", "required": False, "default": "false"}
    switch["description"] = "Lay the pieces out on the cloth. An order does so by itself."
    more = [_with_value(switch, None if arrange in (None, False) else True), *_controls(Arrange, data, ("arrange",))]
    next(each for each in more if each["name"] == "width")["label"] = "Cloth width"
    group: dict[str, Any] = {"key": ("order",), "role": "order", "title": "Order", "controls": controls, "more": more}
    grids = {name: value_at(order, (name,)) for name in ("sizes", "pieces")}
    seams = [flow(value_at(data, key)) for key in _entries(data, "seams")]
    listed = value_at(data, ("order-list",))
    together = canonical(value_at(listed, ("together",))) in ("true", "yes", "on")
    group["list"] = listed and {"file": str(named(listed, "file")), "isTogether": together}
    return group | {"seams": seams} | {name: grid if isinstance(grid, dict) else {} for name, grid in grids.items()}


def _quote(data: Any) -> dict[str, Any]:
    controls = sorted(
        _controls(Quote, data, ("quote",)), key=lambda each: each["name"] not in ("customer", "reference")
    )
    return {"key": ("quote",), "role": "quote", "title": "Quote", "controls": controls, "more": []}


def catalogue_of_parts() -> dict[str, Any]:
    """What can be added to a job."""
    machines = {name: _shipped_family(name) for name in catalogue.MACHINES.paths()}
    return {"patterns": plugins.names("pattern"), "stages": plugins.names("stage"), "machines": machines}


def rules_of(pattern: Any) -> Any:
    """An L-system's rules as they are written, or else its preset's."""
    preset = CURVES.get(canonical(value_at(pattern, ("preset",))), {})
    return value_at(pattern, ("rules",)) or preset.get("rules", {})


def _rules(written: Any, key: Key, label: str) -> Iterator[dict[str, Any]]:
    if isinstance(written, dict):
        for letter, rule in written.items():
            yield from _rules(rule, (*key, letter), letter)
    elif isinstance(written, list):
        for level, rule in enumerate(written):
            yield from _rules(rule, (*key, level), label and f"{label} {level + 1}")
    else:
        yield {"key": key, "label": label, "value": "" if written is None else str(written)}


def _output(data: Any, key: Key, number: int | str, folder: Path | None) -> dict[str, Any]:
    machine = named(value_at(data, key), "machine")
    machines = [*(own_machines(folder) if folder else ()), *catalogue.MACHINES.paths()]
    controls = [_menu((*key, "machine"), "What it is made on.", machine, machines)]
    more: list[Control] = []
    if family := family_of(machine, folder):
        material = value_at(data, (*key, "material"))
        if materials := [*(own_materials(folder, family) if folder else ()), *catalogue.materials(family).paths()]:
            menu = _menu((*key, "material"), "Default: the machine's usual one.", material, materials)
            controls.append(menu | {"required": False})
        more = _controls(plugins.load_plugin("machine", family).settings_model, data, key)
    title = value_at(data, (*key, "name")) or number
    more += [each for each in _controls(OutputKeys, data, key) if each["name"] in ("name", "layers", "fabric")]
    group = {"key": key, "role": "output", "title": f"Output {title}".strip(), "controls": controls, "more": more}
    return group | {"family": family} | _as_item(data, key, key)


def family_of(machine: Any, folder: Path | None = None) -> str | None:
    """Of a shipped machine, or of the shop's own in the job or in its folder."""
    if (name := canonical(named(machine, "extends"))) in catalogue.MACHINES.paths():
        return _shipped_family(name)
    with suppress(FabricateError):  # The preview says what is wrong with it.
        family = folder and value_at(entry_of(catalogue.MACHINES, machine, folder).document.data, ("family",))
        return canonical(family) if canonical(family) in plugins.names("machine") else None
    return None


def first_family(job: Path) -> str | None:
    data = Document.read(job).data
    return family_of(named(value_at(data, _entries(data, "outputs")[0]), "machine"))


@cache
def _shipped_family(name: str) -> str:
    return catalogue.shipped_keys(catalogue.MACHINES, name)["family"]


def _menu(key: Key, description: str, value: Any, choices: list[str]) -> Control:
    control = {"name": key[-1], "key": key, "description": description, "kind": "choice", "choices": choices}
    return _with_value(control | {"required": True, "default": ""}, value)


def _controls(model: type[Options], data: Any, key: Key) -> list[Control]:
    return [
        _with_value(control | {"key": (*key, control["name"])}, value_at(data, (*key, control["name"])))
        for control in _declared(model)
    ]


def _with_value(control: Control, value: Any) -> Control:
    shown = None if value is None else value if isinstance(value, str) and "\n" not in value else flow(value)
    chosen = next((each for each in control.get("choices", ()) if canonical(each) == canonical(shown)), shown)
    colours = _colours(value if value is not None else control["usual"]) if "usual" in control else []
    return control | {"value": chosen, "colours": colours}


def _colours(value: Any) -> list[str]:
    try:
        return [parse_colour(each) for each in (value if isinstance(value, list) else [value])]
    except JobError:
        return []


@cache
def _declared(model: type[Options]) -> list[Control]:
    schema = model.model_json_schema()
    controls = []
    for option, field in zip(reference.describe_options(model), model.model_fields.values(), strict=True):
        entry = schema["properties"][option.name]
        members = list(_members(entry, schema.get("$defs", {})))
        words = [flow(each) for member in members for each in member.get("enum", ())]
        kind = _KINDS.get(tuple(dict.fromkeys(str(member.get("type")) for member in members)), "any")
        control = {
            "name": option.name,
            "description": option.description,
            "default": option.default,
            "required": field.is_required(),
            "kind": kind,
            "least": _limit(members, "minimum", "ge", "exclusiveMinimum", "gt"),
            "most": _limit(members, "maximum", "le"),
        }
        if all("enum" in member for member in members):
            control |= {"kind": "choice", "choices": words}
        elif kind == "switch" and entry.get("default") is None:
            control |= {"kind": "choice", "choices": ["true", "false"]}
        elif words:
            control["suggestions"] = words
        if _takes_colours(field.annotation, *field.metadata):
            control["usual"] = entry.get("default")
        controls.append(control)
    return controls


def _members(entry: dict[str, Any], definitions: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """The forms that an option may take, each with the limits that apply to it."""
    entry = definitions.get(entry.get("$ref", "").rpartition("/")[2], {}) | entry
    shared = {key: value for key, value in entry.items() if key not in ("anyOf", "$ref")}
    for member in entry.get("anyOf", ()):
        yield from _members(shared | member, definitions)
    if "anyOf" not in entry and entry.get("type") != "null":
        yield entry | ({"enum": [entry["const"]]} if "const" in entry else {})


def _limit(members: list[dict[str, Any]], *names: str) -> float | None:
    return next((member[name] for member in members for name in names if name in member), None)


def _takes_colours(*annotations: Any) -> bool:
    return any(getattr(each, "func", None) is parse_colour or _takes_colours(*get_args(each)) for each in annotations)
