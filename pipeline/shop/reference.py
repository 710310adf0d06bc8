"""Descriptions of everything that a job can say, taken from the option models."""

from __future__ import annotations

import json
import re
from collections.abc import Callable
from typing import Any, NamedTuple, get_args, get_origin

from pipeline.base import plugins
from pipeline.base.options import Options
from pipeline.compose.options import Repeat
from pipeline.cutting.options import Arrange, Order
from pipeline.job import catalogue
from pipeline.job.model import JobKeys, LayerKeys, OutputKeys
from pipeline.job.rates import Quote, ShopRates
from pipeline.shop import samples

_TYPE_NAMES = {
    "integer": "whole number",
    "boolean": "true or false",
    "string": "text",
    "object": "keys and values",
}
_LIMITS = {
    "minimum": "from",
    "ge": "from",
    "exclusiveMinimum": "above",
    "gt": "above",
    "maximum": "up to",
    "le": "up to",
    "exclusiveMaximum": "to under",
    "lt": "to under",
}
_NO_LIMIT = 1e9


class Option(NamedTuple):
    """One key, in words."""

    name: str
    description: str
    takes: str
    default: str

    def __str__(self) -> str:
        terms = "; ".join(filter(None, [self.takes, self.default and f"default: {self.default}"]))
        return f"{self.description} ({terms})" if terms else self.description


def describe_options(model: type[Options]) -> list[Option]:
    """Each key of a model, in words."""
    schema = model.model_json_schema()
    options = []
    for name, entry in schema.get("properties", {}).items():
        default = entry.get("default")
        shown = "" if default in (None, {}, []) or isinstance(default, dict) else json.dumps(default).replace('"', "")
        takes = _takes(entry, schema.get("$defs", {}))
        if name in schema.get("required", ()):
            takes = f"{takes}; required" if takes else "required"
        options.append(Option(name, entry.get("description", ""), takes, shown))
    return options


def _takes(entry: dict[str, Any], definitions: dict[str, Any]) -> str:
    entry = definitions.get(entry.get("$ref", "").rpartition("/")[2], {}) | entry
    kinds = [member for member in entry.get("anyOf", []) if member.get("type") != "null"]
    if "format" in entry:
        takes = entry["format"]
    elif [member.get("type") for member in kinds] == ["number", "string"]:
        takes = "length"
    elif kinds:
        takes = " or ".join(dict.fromkeys(_takes(member, definitions) for member in kinds))
    elif "enum" in entry or "const" in entry:
        takes = ", ".join(map(str, entry.get("enum", [entry.get("const")])))
    elif "prefixItems" in entry:
        without_limits = (re.split(r" from -?\d", _takes(item, definitions))[0] for item in entry["prefixItems"])
        takes = f"[{', '.join(without_limits)}]"
    elif entry.get("type") == "array":
        takes = f"list of {_takes(entry.get('items', {}), definitions)}".removesuffix(" of ")
    elif "properties" in entry:
        takes = f"{{{', '.join(entry['properties'])}}}"
    else:
        takes = _TYPE_NAMES.get(entry.get("type", ""), entry.get("type", ""))
    limits = {word: entry[limit] for limit, word in _LIMITS.items() if entry.get(limit, _NO_LIMIT) < _NO_LIMIT}
    return " ".join([takes, *(f"{word} {value:,.10g}" for word, value in limits.items())])


def _summaries(kind: plugins.Kind) -> dict[str, str]:
    return {name: model.summary() for name, model in plugins.load_all(kind).items()}


def _shipped(shelf: catalogue.Shelf) -> dict[str, dict[str, Any]]:
    return {name: catalogue.shipped_keys(shelf, name) for name in shelf.paths()}


def _machines() -> dict[str, str]:
    return {name: keys["title"] for name, keys in _shipped(catalogue.MACHINES).items()}


def _materials() -> dict[str, str]:
    return {
        f"{name} ({family})": f"{keys['title']}. {keys.get('note', '')}".strip()
        for family in plugins.names("machine")
        for name, keys in _shipped(catalogue.materials(family)).items()
    }


TOPICS: dict[str, Callable[[], dict[str, str]]] = {
    "patterns": lambda: _summaries("pattern"),
    "stages": lambda: _summaries("stage"),
    "machines": _machines,
    "materials": _materials,
    "samples": lambda: {name: samples.purpose_of(path) for name, path in samples.paths().items()},
}


def job_models() -> dict[str, type[Options]]:
    """The models of a job's own keys, by title."""
    return {
        "job": JobKeys,
        "layers": LayerKeys,
        "repeat": Repeat,
        "order": Order,
        "arrange": Arrange,
        "outputs": OutputKeys,
        "quote": Quote,
        "shop rates": ShopRates,
    }


def with_inner_models(models: dict[str, type[Options]]) -> dict[str, type[Options]]:
    """Each model followed by those that its keys take, unless they are listed already."""
    listed: dict[str, type[Options]] = {}
    for title, model in models.items():
        listed[title] = model
        for key, field in zip(model.key_names(), model.model_fields.values(), strict=True):
            for inner in _models_in(field.annotation):
                if inner not in (*models.values(), *listed.values()):
                    name = f"{title}, {key}"
                    listed[f"{name}, {inner.__name__.lower()}" if name in listed else name] = inner
    return listed


def _models_in(annotation: Any) -> list[type[Options]]:
    if isinstance(annotation, type) and get_origin(annotation) is None:
        return [annotation] if issubclass(annotation, Options) else []
    return [model for argument in get_args(annotation) for model in _models_in(argument)]


def family_models(name: str) -> dict[str, type[Options]]:
    """The models of a machine family's output, profile and material, by title."""
    family = plugins.load_plugin("machine", name)
    return {
        f"{name} output": family.settings_model,
        f"{name} profile": family.profile_model,
        f"{name} material": family.material_model,
    }


def models_by_name() -> dict[str, dict[str, type[Options]]]:
    """For each name that `fabricate list NAME` takes, the models that describe it, by title."""
    models = {name: {name: model} for name, model in (plugins.load_all("pattern") | plugins.load_all("stage")).items()}
    models |= {name: family_models(name) for name in plugins.names("machine")}
    models |= {name: models[keys["family"]] for name, keys in _shipped(catalogue.MACHINES).items()}
    return {name: with_inner_models(listed) for name, listed in (models | {"job": job_models()}).items()}
