"""Buttons from the words of a remedy, so that any notice or error has them, a plug-in's too.

| The remedy says | The button |
|---|---|
| `key: value`; `key` to, or of at least, 5 mm | sets it. A lone `word` after a mapping is another value for it. |
| remove `key`; remove it | removes it. |
| `key` | goes to its control. |
| add `a-stage` | appends it. |
| the design at most, or at least, 80 mm wide; `turn: 90` | sizes or turns every layer. |
| Did you mean…; Choose from… | corrects the name. |
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.base import plugins
from pipeline.base.errors import FabricateError, Key
from pipeline.base.spelling import canonical
from pipeline.geometry.plane import Bounds
from pipeline.studio import whole_design
from pipeline.studio.changes import Change, apply_changes
from pipeline.studio.editing import as_written, data_of, flow, value_at
from pipeline.studio.form import form
from pipeline.studio.layout import LayerBoxes
from pipeline.studio.misspelt import respellings

_TERM = re.compile(
    r"(?P<removes>[Rr]emove (?:its )?)?`(?P<name>[\w-]+)(?:: (?P<value>[^`]+))?`"
    r"(?: (?:to|of at least) (?P<length>[\d.]+ mm))?(?P<joins> and (?=`[\w-]+: ))?"
)
_SIZE = re.compile(r"(?:design|[Mm]ake it) at (?:most|least) ([\d.]+) mm (wide|tall)(?! \(more than)")
_GROWTH = re.compile(r"the pattern ([\d.]+) times as large")
_REMOVAL = re.compile(r"[Rr]emove (it|this)(\.|, or set)")
_UNNAMED = {
    "width": re.compile(r"(design|Make it) (smaller|larger)|enlarge the design|its own size"),
    "machine": re.compile(r"Turning it would|any hoop"),
    "operation": re.compile(r"score (them|these)"),
}
"""Remedies that mean a key without naming it."""
# These values are for two layers. Either alone would drop a part of the artwork.
_NOT_ALONE = "as two layers"
_MOST_BUTTONS = 4


class Trouble(NamedTuple):
    """A notice or an error."""

    cause: str
    remedy: str
    key: Key
    output: Key | None = None
    """The output that it is said of, if that is known."""
    places: Sequence[complex] = ()
    """In the layout's millimetres."""


class _Owned(NamedTuple):
    """A key that the job may have, and the group of controls that it belongs to."""

    key: Key
    group: dict[str, Any]
    has_control: bool = True


Offer = tuple[str, list[Change]]


class Remedies:
    """For one job. `check` raises for a text that is no sound job; it and `layout` are None if this one is not."""

    def __init__(
        self, text: str, folder: Path, layout: LayerBoxes | None = None, check: Callable[[str], object] | None = None
    ) -> None:
        self.text, self.folder, self.layout, self.check = text, folder, layout, check

    def buttons(self, trouble: Trouble) -> list[dict[str, Any]]:
        """Each has `words`, and either the `changes` that it makes or the key of the `control` that it goes to."""
        data = data_of(self.text)
        trouble = trouble._replace(key=as_written(data, trouble.key))
        offers = [*respellings(data, *trouble[:3]), *self._for_all_layers(trouble)]
        is_option = trouble.key[1:] and trouble.key[-1] not in ("pattern", "file", "machine")
        if _REMOVAL.search(trouble.remedy) and is_option and isinstance(trouble.key[-1], str):
            offers.append((f"Remove `{trouble.key[-1]}`", [Change(key=trouble.key, typed=None)]))
        offers = [*self._for_terms(trouble), *(offer for offer in offers if self._is_sound(offer[1]))]
        buttons: list[dict[str, Any]] = [
            {"words": words, "changes": [each.model_dump() for each in changes]} for words, changes in offers
        ]
        changed = {change.key[-1] for _, changes in offers for change in changes}
        names = [term["name"] for term in _TERM.finditer(trouble.remedy) if not term["value"]]
        names += [name for name, words in _UNNAMED.items() if words.search(f"{trouble.cause} {trouble.remedy}")]
        if not buttons and trouble.remedy and trouble.key:
            names += [str(trouble.key[-1])] * any(each.key == trouble.key for each in self._keys)
        for name in (name for name in dict.fromkeys(names) if name not in changed):
            if owned := next((each for tier in self._owners(name, trouble) for each in tier if each.has_control), None):
                buttons.append({"words": f"Change `{name}`…", "control": owned.key})
        return buttons[:_MOST_BUTTONS]

    def _for_terms(self, trouble: Trouble) -> Iterator[Offer]:
        held: Offer = "", []
        mapping: tuple[str, dict[str, Any]] | None = None
        for term in _TERM.finditer("" if _NOT_ALONE in trouble.remedy else trouble.remedy):
            name, written = term["name"], term["value"] or term["length"]
            if written and name != "turn":
                value = data_of(written)
                mapping = (name, value) if isinstance(value, dict) else None
                offers = self._settings(name, value, trouble)
            elif term["removes"]:
                offers = self._settings(name, None, trouble)
            elif name in plugins.names("stage") and f"dd `{name}`" in trouble.remedy:
                offers = self._appending(name, trouble)
            elif mapping and not any(each.key[-1] == name for each in self._keys):
                offers = self._settings(mapping[0], _with_leaves(mapping[1], name), trouble)
            else:
                continue
            offers = [(held[0] + words, held[1] + changes) for words, changes in offers]
            held = (f"{offers[0][0]}. ", offers[0][1]) if term["joins"] and offers else ("", [])
            yield from () if held[1] else offers

    def _settings(self, name: str, value: Any, trouble: Trouble) -> list[Offer]:
        """One for each of the likeliest owners that can take the value. None removes the key."""
        words = f"Remove `{name}`" if value is None else f"Set `{name}: {flow(value)}`"
        for tier in self._owners(name, trouble):
            made = [(each, list(self._leaves(each.key, value))) for each in tier if self._has(each, value)]
            if sound := [(each, changes) for each, changes in made[:_MOST_BUTTONS] if self._is_sound(changes)]:
                return [(f"{words} in {each.group['title']}" if sound[1:] else words, own) for each, own in sound]
        return []

    def _leaves(self, key: Key, value: Any) -> Iterator[Change]:
        """A choice for one colour, layer or piece joins those that are made already."""
        if isinstance(value, dict) and not isinstance(value_at(data_of(self.text), key), bool):
            for name, each in value.items():
                yield from self._leaves((*key, str(name)), each)
        else:
            yield Change(key=key, typed=None if value is None else flow(value))

    def _appending(self, stage: str, trouble: Trouble) -> list[Offer]:
        lists = [(*(trouble.output or ()), "stages"), ("stages",)]
        listed = [key for key in lists if value_at(data_of(self.text), key) is not None]
        return [(f"Add `{stage}`", [Change(key=key, typed=stage, kind="append")]) for key in listed[:1]]

    def _for_all_layers(self, trouble: Trouble) -> Iterator[Offer]:
        if (layout := self.layout) is None:
            return
        job = layout.job
        # Where the design lay means nothing once it has another shape.
        data = data_of(self.text)
        origins = (as_written(data, (*each.key, "origin")) for each in job.outputs)
        unpinned = [Change(key=key, typed=None) for key in origins if value_at(data, key)]
        if "`turn: 90`" in trouble.remedy:
            yield "Turn it by 90°", [*whole_design.turned(layout), *unpinned]
        if growth := _GROWTH.search(trouble.remedy):
            yield (
                f"Enlarge the pattern {growth[1]} times",
                list(whole_design.with_patterns_scaled(layout, float(growth[1]))),
            )
        size = _SIZE.search(trouble.remedy)
        is_whole = not (job.keys.order or job.keys.arrange or any(each.layers for each in job.outputs))
        # A garment that is made to fit the machine fits nobody.
        if size and is_whole and not any(piece.grain or piece.size for piece in layout.pieces):
            changes = whole_design.resized(layout, "width" if size[2] == "wide" else "height", float(size[1]))
            yield f"Make it {size[1]} mm {size[2]}", [*changes, *unpinned]

    def _is_sound(self, changes: list[Change]) -> bool:
        try:
            changed = apply_changes(self.text, changes, self.folder)
            if self.check:
                self.check(changed)
        except FabricateError:
            return False
        return changed != self.text

    @cached_property
    def _keys(self) -> list[_Owned]:
        keys = []
        for group in form(self.text, self.folder):
            keys += [_Owned(tuple(each["key"]), group) for each in (*group["controls"], *group["more"])]
            if group.get("isHidden"):
                keys.append(_Owned(group["hiddenKey"], group, has_control=False))
            if group["role"] == "order":
                keys += [_Owned(key, group, has_control=False) for key in (("order",), ("order", "pieces"))]
        return keys

    def _owners(self, name: str, trouble: Trouble) -> Iterator[list[_Owned]]:
        """The keys of this name that a remedy may mean, in tiers from the likeliest."""
        if trouble.key[:1] == ("seams",) and name == "ease":
            yield [_Owned((*trouble.key[:2], 0, name), {"role": "seam"}, has_control=False)]
        named = [each for each in self._keys if each.key[-1] == name]
        layers = [each for each in named if each.group["role"] == "layer"]
        layers = [each for each in layers if not each.group["isHidden"]] if name != "hidden" else layers
        layers = [each for each in layers if f"{each.group['title']} " in trouble.cause] or layers
        if re.search(r"\bimport\b", trouble.remedy):
            yield [each for each in layers if each.group["type"] == "import"]
        own = [each for each in named if _is_about(trouble.key, each.group)]
        yield [each for each in own if each.key == trouble.key] or own
        yield [each for each in named if each.group["role"] in ("order", "job") and name != "width"]
        yield [each for each in named if each.group["role"] == "output" and not trouble.output]
        yield [each for each in named if each.group["role"] == "output" and _is_about(trouble.output or (), each.group)]
        yield self._at_places(layers, trouble.places) or layers

    def _at_places(self, layers: list[_Owned], places: Sequence[complex]) -> list[_Owned]:
        """Of the layers that lie over the first place, the smallest."""
        boxes = [(each, box) for each in layers if places and (box := self._box_of(each))]
        x, y = (places[0].real, places[0].imag) if places else (0, 0)
        over = [(each, box) for each, box in boxes if box.left <= x <= box.right and box.top <= y <= box.bottom]
        return [each for each, _ in sorted(over, key=lambda pair: pair[1].width * pair[1].height)[:1]]

    def _box_of(self, owned: _Owned) -> Bounds | None:
        return self.layout.box_of(_number_of(owned)) if self.layout else None

    def _has(self, owned: _Owned, value: Any) -> bool:
        """Of several imports, only one that has a colour or a layer can be told what to do with it."""
        if not (self.layout and isinstance(value, dict) and owned.group["role"] == "layer"):
            return True
        having = [
            index for index in self.layout.loads.shown if self.layout.parts_of(index) & set(map(canonical, value))
        ]
        return not having or _number_of(owned) in having


def _number_of(layer: _Owned) -> int:
    return next((part for part in layer.key[:2] if isinstance(part, int)), 0)


def _is_about(key: Key, group: dict[str, Any]) -> bool:
    """Whether a key lies in a layer, output or stage, or in the order."""
    if group["role"] == "order":
        return key[:1] in (("order",), ("arrange",))
    start = group.get("item") or group["key"]
    return bool(start) and key[: len(start)] == tuple(start)


def _with_leaves(mapping: dict[str, Any], word: str) -> dict[str, Any]:
    return {key: _with_leaves(each, word) if isinstance(each, dict) else data_of(word) for key, each in mapping.items()}
