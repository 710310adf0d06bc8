"""All that other programs may rely on, as a sorted list of facts. A release may add facts, and never lose one.

To pin a release, run `python -m tests.released.surface > tests/released/NAME.txt` at its commit.
"""

import importlib
import inspect
import json
import sys
import tempfile
from importlib.metadata import entry_points
from pathlib import Path
from typing import get_type_hints

import typer
from pydantic import BaseModel
from typer.testing import CliRunner

import pipeline
from pipeline.cli import app

SAMPLES = Path(__file__).resolve().parents[2] / "samples"
_NAMED = {
    "pipeline.patterns.base": ["Pattern"],
    "pipeline.stages.base": ["Stage"],
    "pipeline.options": ["Options"],
    "pipeline.units": ["Length", "PositiveLength", "Number"],
    "pipeline.jit": ["kernel"],
    "pipeline.context": [],
    "pipeline.machine": ["Writer"],
    "pipeline.artwork": [],
    "pipeline": [],
}


def python_names():
    for module_name, named in _NAMED.items():
        module = importlib.import_module(module_name)
        defined = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module_name]
        listed = getattr(module, "__all__", defined if module_name in ("pipeline.context", "pipeline.machine") else [])
        for name in {*named, *listed}:
            yield from _described(f"{module_name}.{name}", getattr(module, name))


def _described(name, value):
    yield f"name {name}"
    if inspect.isfunction(value) or (inspect.isclass(value) and value.__module__.startswith("pipeline")):
        yield from _parameters(name, value)
    if inspect.isclass(value) and value.__module__.startswith("pipeline"):
        ours = [base for base in value.__mro__ if base.__module__.startswith("pipeline")]
        members = {member for base in ours for member in (*vars(base), *vars(base).get("__annotations__", ()))}
        for member in members:
            if not member.startswith(("_", "model_")):
                yield f"name {name}.{member}"
                if inspect.isroutine(method := getattr(value, member, None)) and callable(method):
                    yield from _parameters(f"{name}.{member}", method)


def _parameters(name, function):
    if inspect.isclass(function) and issubclass(function, BaseModel):
        yield from (f"key {name} {field.alias}" for field in function.model_fields.values())
        return
    parameters = inspect.signature(function).parameters.values()
    for place, each in enumerate(parameters):
        yield f"argument {name} {each.name} {'by name' if each.kind is each.KEYWORD_ONLY else place}"
        if each.default is not each.empty:
            yield f"optional {name} {each.name}"
    # A new argument that callers must give, or a new method that subclasses must write, would break them too.
    needed = [each.name for each in parameters if each.default is each.empty]
    yield f"needs {name} {' '.join([*needed, *sorted(getattr(function, '__abstractmethods__', ()))])}".strip()


def commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        for place, parameter in enumerate(command.params):
            yield from (f"flag {name} {flag if flag[0] == '-' else place}" for flag in parameter.opts)


def plug_in_names():
    for group in ("patterns", "stages", "machines"):
        yield from (f"entry {group} {entry.name}" for entry in entry_points(group=f"fabricate.{group}"))


def job_keys():
    schema = json.loads(CliRunner().invoke(app, ["schema"]).stdout)

    def walk(path, entry):
        if "$ref" in entry:
            entry = schema["$defs"][entry["$ref"].rpartition("/")[2]]
        keys = entry.get("properties", {})
        path = f"{path}({keys['type']['const']})" if "const" in keys.get("type", {}) else path
        yield from (f"job {path} = {choice}" for choice in entry.get("enum", ()))
        for key, inner in keys.items():
            yield f"job {path}.{key}"
            if (path, key) not in ((".layers", "pattern"), (".outputs", "stages")):
                yield from walk(f"{path}.{key}", inner)
        for inner in (*entry.get("anyOf", ()), *filter(None, [entry.get("items")])):
            yield from walk(path, inner)

    return walk("", schema)


def report_keys():
    def walk(path, value):
        if isinstance(value, list):
            for item in value:
                yield from walk(path, item)
        elif isinstance(value, dict) and path != ".job":
            for key, inner in value.items():
                if not path.endswith(".sha256"):
                    yield f"report {path}.{key}"
                    yield from walk(f"{path}.{key}", inner)

    for name in ("garment", "sew-badge", "weave-houndstooth", "image-proof"):
        with tempfile.TemporaryDirectory() as folder:
            yield from walk("", pipeline.run(SAMPLES / f"{name}.yaml", folder))


def studio_routes():
    from pipeline.studio.api import Api
    from pipeline.studio.app import application

    for route in application(Api.__new__(Api), 0).routes:
        yield f"route {'POST' if 'POST' in route.methods else 'GET'} {route.path}"
    for name, method in inspect.getmembers(Api, inspect.isfunction):
        for model in get_type_hints(method).values() if not name.startswith("_") else ():
            yield from (f"field {name} {field}" for field in getattr(model, "model_fields", ()))


PARTS = (python_names, commands, plug_in_names, job_keys, report_keys, studio_routes)


def facts():
    return sorted({fact for part in PARTS for fact in part()})


if __name__ == "__main__":
    sys.stdout.write("\n".join(facts()) + "\n")
