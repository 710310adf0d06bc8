"""From a file, text or dict to a checked job."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.artwork import Artwork
from pipeline.base import plugins
from pipeline.base.errors import FabricateError, JobError, Key
from pipeline.base.files import find_file, safe_name
from pipeline.base.options import Options, unknown_key
from pipeline.base.spelling import canonical, written_as
from pipeline.compose.layer import JobLayer
from pipeline.compose.options import LayerOptions
from pipeline.context import Context
from pipeline.job import catalogue, overrides, reader, record
from pipeline.job.catalogue import Entry
from pipeline.job.document import Document
from pipeline.job.model import PATTERN_STAGES, Hideable, Job, JobKeys, JobStage, LayerKeys, Output, OutputKeys
from pipeline.job.rates import Shop
from pipeline.machine import Machine, Profile
from pipeline.patterns.given import Given
from pipeline.stages.base import Stage

_STARTER = "`fabricate init` writes a job to start from."


def load_job(source: str | os.PathLike[str] | Mapping[str, Any], assignments: Iterable[str] = ()) -> Job:
    """Read a job from a path or a dict, with `KEY=VALUE` changes. A `report.json` gives the job that made it."""
    return parse_job(*read_job(source, assignments))


def read_job(source: str | os.PathLike[str] | Mapping[str, Any], assignments: Iterable[str]) -> tuple[Document, Path]:
    """A job not yet checked, and where it lies."""
    if isinstance(source, Mapping):
        document, path = Document(_with_paths_as_text(source)), Path("job")
    else:
        path = find_file(os.fspath(source), Path())
        document = Document.read(path)
        if record.is_report(document.data):
            document, path = record.reorder(document, path)
    _require_keys(document)
    for assignment in assignments:
        overrides.apply(document, *overrides.split_assignment(assignment))
    return document, path


def _with_paths_as_text(data: Any, depth: int = 0) -> Any:
    """A job made in Python as a file would hold it."""
    if depth > reader.MAX_DEPTH:
        raise JobError(f"The job is nested more than {reader.MAX_DEPTH} deep.", "Check that it does not hold itself.")
    if isinstance(data, Mapping):
        return {key: _with_paths_as_text(value, depth + 1) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_with_paths_as_text(item, depth + 1) for item in data]
    return os.fspath(data) if isinstance(data, os.PathLike) else data


def _require_keys(document: Document) -> None:
    if not isinstance(document.data, Mapping):
        with document.at():
            cause = "The file is empty." if document.data is None else "This is not a job: it has no keys."
            raise JobError(cause, _STARTER)


def parse_job(document: Document, path: Path, confined: bool = False) -> Job:
    """Check a job that lies, or would lie, at `path`. If `confined`, it may read only from its own folder."""
    _require_keys(document)
    with document.at():
        catalogue.require_version(document.data.get(written_as(document.data, "version"), 1))
        keys = document.validate(JobKeys, document.data)
        layers = _layers(document, keys)
    return _with_outputs(document, keys, layers, path, confined)


def load_machine(machine: str, material: str | None, name: str, assignments: Iterable[str] = ()) -> Job:
    """A job with one output and no pattern, for commands that bring their own plan."""
    document = Document({"name": name, "outputs": [{"machine": machine, "material": material}]})
    for assignment in assignments:
        overrides.apply(document, *overrides.split_assignment(assignment))
    with command_line_errors():
        return _with_outputs(document, document.validate(JobKeys, document.data), (), Path("job"), confined=False)


@contextmanager
def command_line_errors() -> Iterator[None]:
    """Leave out keys of a job that the user never wrote."""
    try:
        yield
    except FabricateError as error:
        if error.file is None:
            error.key = ()
        raise


def _with_outputs(document: Document, keys: JobKeys, layers: tuple[JobLayer, ...], path: Path, confined: bool) -> Job:
    context = Context(path.parent, confined)
    with document.at():
        shop = Shop.find(keys.rates, context)
        shown = [index for index, entry in enumerate(keys.outputs) if not _is_hidden(document, entry, "outputs", index)]
        if not shown:
            raise JobError("Every output is hidden.", "Show one of them.", key="outputs")
        outputs = _told_apart([_output(document, keys, layers, at, shop, context) for at in shown])
        _require_distinct_names(outputs)
    return Job(
        keys.name or path.stem, keys, layers, outputs, document, path.parent, confined, tuple(context.inputs), shop
    )


def _is_hidden(document: Document, entry: Any, *key: str | int) -> bool:
    own = (
        {name: value for name, value in entry.items() if canonical(name) == "hidden"}
        if isinstance(entry, Mapping)
        else {}
    )
    return bool(own) and document.validate(Hideable, own, *key).hidden


def _layers(document: Document, keys: JobKeys) -> tuple[JobLayer, ...]:
    if keys.pattern is not None and keys.layers is not None:
        raise JobError("The job has both `pattern` and `layers`.", "Make the pattern a layer.", key="pattern")
    if keys.pattern is not None:
        return (_layer(document, LayerOptions(operation=keys.operation), keys.pattern, ()),)
    if not keys.layers:
        raise JobError("The job has no `pattern` and no `layers`.", _STARTER)
    if keys.operation:
        raise JobError("This applies only to `pattern`.", "Give each layer its own.", key="operation")
    layers = []
    for index, data in enumerate(keys.layers):
        layer = document.validate(LayerKeys, data, "layers", index)
        layers.append(_layer(document, layer, layer.pattern, ("layers", index)))
    if all(layer.options.hidden for layer in layers):
        raise JobError("Every layer is hidden.", "Show one of them.", key="layers")
    return tuple(layers)


def _layer(document: Document, layer_options: LayerOptions, data: Any, key: Key) -> JobLayer:
    if isinstance(data, Artwork):
        return JobLayer(layer_options, "artwork", Given.of(data), key)
    options = dict(data) if isinstance(data, Mapping) else {"type": data}
    with document.at(*key, "pattern", "type"):
        if (name := options.pop(written_as(options, "type"), None)) is None:
            raise JobError("The pattern has no type.", f"Add one of: {', '.join(plugins.names('pattern'))}.")
        model = plugins.load_plugin("pattern", name)
    return JobLayer(layer_options, canonical(name), document.validate(model, options, *key, "pattern"), key)


def _stages(document: Document, entries: list[Any], key: Key, needed: list[str]) -> tuple[JobStage, ...]:
    """`needed` are the names of the patterns' own stages."""
    listed = {canonical(name) for entry in entries for name in (entry if isinstance(entry, Mapping) else [entry])}
    stages = []
    for index, entry in enumerate(entries):
        with document.at(*key, index):
            if isinstance(entry, Mapping) and len(entry) != 1:
                raise JobError("A stage is one name, with its options.", "Write '- NAME: {OPTION: VALUE}'.")
            name, options = next(iter(entry.items())) if isinstance(entry, Mapping) else (entry, None)
            model = Options if canonical(name) == PATTERN_STAGES else plugins.load_plugin("stage", name)
        here = (*key, index, canonical(name))
        if _is_hidden(document, options, *here):
            continue
        if isinstance(options, Mapping):
            options = {option: value for option, value in options.items() if canonical(option) != "hidden"}
        stage = document.validate(model, {} if options is None else options, *here)
        if isinstance(stage, Stage):
            stages.append(JobStage(canonical(name), stage, here))
        else:
            unlisted = [(own, plugins.load_plugin("stage", own)) for own in needed if own not in listed]
            stages += [JobStage(own, each.checked({}), (*key, index, own)) for own, each in unlisted]
            listed.update(needed)
    return _with_kerf_first(stages)


def _with_kerf_first(stages: list[JobStage]) -> tuple[JobStage, ...]:
    """Planning the cuts waits for the kerf. That moves lines, and could make a safe order unsafe."""
    after_kerf = max((index + 1 for index, step in enumerate(stages) if step.name == "compensate-kerf"), default=0)
    early = sorted(stages[:after_kerf], key=lambda step: step.name == "optimise-travel")
    return (*early, *stages[after_kerf:])


def stages_needed_by(layers: Iterable[JobLayer]) -> list[str]:
    """The names of the stages that the patterns of the layers that are not hidden need."""
    names = (name for layer in layers if not layer.options.hidden for name in layer.pattern.default_stages())
    return list(dict.fromkeys(names))


def _output(
    document: Document, job: JobKeys, layers: Iterable[JobLayer], index: int, shop: Shop, context: Context
) -> Output:
    key, entry = ("outputs", index), job.outputs[index]
    data = entry if isinstance(entry, Mapping) else {"machine": entry}
    common = {name: value for name, value in data.items() if canonical(name) in OutputKeys.key_names()}
    # Without a machine, all keys are checked here, so that a misspelt `machine` is recognised.
    keys = document.validate(OutputKeys, common if written_as(common, "machine") in common else data, *key)

    reference = document.part(keys.machine, (*key, "machine"))
    profile_entry = catalogue.look_up(catalogue.MACHINES, reference, context, context.folder)
    family = _family(profile_entry.document)
    profile = profile_entry.document.validate(family.profile_model, profile_entry.document.data)

    material_entry = _material(document.part(keys.material, (*key, "material")), profile_entry, profile, context)
    material_entry = material_entry and shop.priced(material_entry, profile.family)
    material_document = material_entry.document if material_entry else document.part({}, (*key, "material"))
    material = material_document.validate(family.material_model, material_document.data)

    own = {name: value for name, value in data.items() if name not in common}
    with document.at(*key):
        known = [*OutputKeys.key_names(), *family.settings_model.key_names()]
        for name in own:
            if canonical(name) not in known:
                raise unknown_key(name, known)
        machine = family(profile, material, document.validate(family.settings_model, own, *key))

    needed = stages_needed_by(layers)
    if keys.stages is not None:
        stages = _stages(document, keys.stages, (*key, "stages"), needed)
    elif job.stages is not None:
        stages = _stages(document, job.stages, ("stages",), needed)
    else:
        stages = _stages(document, list(dict.fromkeys(needed + machine.default_stages())), (*key, "stages"), [])
    terms = shop.terms(job.quote, profile_entry, profile)
    return Output(
        safe_name(keys.name or profile_entry.name),
        profile_entry,
        material_entry,
        machine,
        stages,
        key,
        terms,
        keys.layers,
        keys.fabric,
    )


def _material(reference: Document, entry: Entry, profile: Profile, context: Context) -> Entry | None:
    """The material that the output names, or else its profile's, whose path starts beside the profile."""
    folder = context.folder
    if reference.data is None:
        if profile.material is None:
            return None
        reference = entry.document.part(profile.material, ("material",))
        written_in = Path(reference.place_of(()).file or "")
        folder = written_in.parent if written_in in context.inputs else folder
    return catalogue.look_up(catalogue.materials(profile.family), reference, context, folder)


def _family(profile: Document) -> type[Machine]:
    with profile.at("family"):
        if (name := profile.data.get(written_as(profile.data, "family"))) is None:
            remedy = "Add 'extends:' with the name of the nearest shipped machine; `fabricate list` shows them."
            raise JobError("The profile does not say what kind of machine it is.", remedy)
        return plugins.load_plugin("machine", name)


def _told_apart(outputs: list[Output]) -> tuple[Output, ...]:
    """Outputs that would share a folder add their fabric to its name."""
    uses = Counter(output.name for output in outputs)
    return tuple(
        replace(each, name=safe_name(f"{each.name}-{each.fabric}")) if each.fabric and uses[each.name] > 1 else each
        for each in outputs
    )


def _require_distinct_names(outputs: Iterable[Output]) -> None:
    taken = {"report.html", "report.json", "quote.html"}
    for output in outputs:
        if output.name.casefold() in taken:
            cause = f"The folder name '{output.name}' is already in use."
            raise JobError(cause, "Give each output on the same machine a `name` of its own.", key=output.key)
        taken.add(output.name.casefold())
