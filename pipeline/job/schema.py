"""The JSON Schema of a job, put together from the models of whatever is installed."""

from __future__ import annotations

from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema
from pydantic_core.core_schema import BeforeValidatorFunctionSchema

from pipeline.base import plugins
from pipeline.base.options import one_or_many
from pipeline.job import catalogue
from pipeline.job.model import PATTERN_STAGES, JobKeys, LayerKeys, OutputKeys


class _Generator(GenerateJsonSchema):
    def function_before_schema(self, schema: BeforeValidatorFunctionSchema) -> dict[str, Any]:
        """Where one value may stand for a list of one, allow both."""
        strict = super().function_before_schema(schema)
        if schema["function"]["function"] is not one_or_many:
            return strict
        return {"anyOf": [strict, *(kind["items"] for kind in strict.get("anyOf", [strict]) if "items" in kind)]}


def job_schema() -> dict[str, Any]:
    """The schema, with every installed pattern, stage and machine family."""
    patterns, stages = plugins.load_all("pattern"), plugins.load_all("stage")
    settings = [family.settings_model for family in plugins.load_all("machine").values()]
    models: list[Any] = [JobKeys, LayerKeys, OutputKeys, *patterns.values(), *stages.values(), *settings]
    references, shared = models_json_schema([(model, "validation") for model in models], schema_generator=_Generator)
    definitions = shared["$defs"]

    def own(model: type) -> Any:
        return definitions[references[model, "validation"]["$ref"].rpartition("/")[2]]

    def extended(model: type, properties: dict[str, Any], required: str) -> dict[str, Any]:
        base = own(model)
        return base | {
            "properties": properties | base.get("properties", {}),
            "required": [required, *base.get("required", [])],
        }

    definitions["pattern"] = {
        "anyOf": [extended(model, {"type": {"const": name}}, "type") for name, model in patterns.items()]
    }
    with_options = {name: {"anyOf": [own(model), {"type": "null"}]} for name, model in stages.items()}
    stage = {"type": "object", "properties": with_options, "additionalProperties": False, "maxProperties": 1}
    definitions["stages"] = {"type": "array", "items": {"anyOf": [{"enum": [*stages, PATTERN_STAGES]}, stage]}}

    job, output = own(JobKeys), own(OutputKeys)["properties"]
    output["machine"]["examples"] = list(catalogue.MACHINES.paths())
    output["stages"] = job["properties"]["stages"] = {"$ref": "#/$defs/stages"}
    own(LayerKeys)["properties"]["pattern"] = job["properties"]["pattern"] = {"$ref": "#/$defs/pattern"}
    job["properties"]["layers"] = {"type": "array", "items": references[LayerKeys, "validation"]}
    outputs = [extended(model, output, "machine") for model in settings]
    job["properties"]["outputs"] = {"type": "array", "minItems": 1, "items": {"anyOf": outputs}}
    return {
        "$schema": GenerateJsonSchema.schema_dialect,
        **job,
        "title": "fabricate job",
        "$defs": definitions,
    }
