"""The base of every option model, forgiving about spelling and strict about meaning."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from pipeline.base.complaints import explained
from pipeline.base.errors import JobError, suggest
from pipeline.base.spelling import canonical
from pipeline.base.units import parse_whole

UNKNOWN_KEY = "This key is unknown."
_JSON_TYPES = {bool: "boolean", str: "string", list: "array", int: "integer"}


def _allow_short_forms(schema: dict[str, Any], model: type[Any]) -> None:
    if model.short_forms:
        schema["type"] = ["object", *(_JSON_TYPES[kind] for kind in model.short_forms)]


class Options(BaseModel):
    """Options declared once, for validation, `fabricate list`, the schema and the reference.

    The field `stitch_length` is typed as `stitch-length` in a job. Keys, and values chosen from a
    `Literal`, may be in any letter case and either spelling.
    """

    model_config = ConfigDict(
        alias_generator=lambda name: name.strip("_").replace("_", "-"),
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        extra="forbid",
        frozen=True,
        json_schema_extra=_allow_short_forms,
    )
    short_forms: ClassVar[Mapping[type, str | None]] = {}
    """For each type of value that may stand alone, the key that it sets. `{bool: None}`: true takes the defaults."""

    @model_validator(mode="before")
    @classmethod
    def _respell(cls, data: Any) -> Any:
        if data is True and bool in cls.short_forms:
            data = {}
        elif lone_key := cls.short_forms.get(list if isinstance(data, tuple) else type(data)):
            data = {lone_key: data}
        if not isinstance(data, Mapping):
            return data
        known = _keys_and_choices(cls)
        respelt: dict[str, Any] = {}
        for written, value in data.items():
            key = canonical(written)
            if key not in known:
                raise unknown_key(written, known)
            if key in respelt:
                raise JobError("This key is given twice.", "Keep one of them.", key=str(written))
            try:
                is_count = isinstance(value, str) and key in _whole_number_keys(cls)
                respelt[key] = parse_whole(value) if is_count else _as_choice(value, known[key])
            except JobError as error:
                raise JobError(error.cause, error.remedy, key=str(written)) from None
        return respelt

    @classmethod
    def checked(cls, data: Any) -> Self:
        """The options in this data. A fault is raised as a `JobError` with its key and a remedy."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise explained(error, data) from None

    @classmethod
    def key_names(cls) -> list[str]:
        """The keys as a job spells them."""
        return list(_keys_and_choices(cls))

    @classmethod
    def summary(cls) -> str:
        """The first paragraph of the docstring, which users read."""
        return " ".join((cls.__doc__ or "").split("\n\n")[0].split())


def unknown_key(written: object, known: Iterable[str]) -> JobError:
    """The error for a key that is not among the known ones, with the nearest as its remedy."""
    remedy = "Put a space after the colon." if ":" in str(written) else suggest(canonical(written), known)
    return JobError(UNKNOWN_KEY, remedy, key=str(written))


@cache
def _keys_and_choices(model: type[Options]) -> dict[str, dict[str, Any]]:
    return {
        field.alias or name: {canonical(choice): choice for choice in _choices(field.annotation)}
        for name, field in model.model_fields.items()
    }


@cache
def _whole_number_keys(model: type[Options]) -> set[str | None]:
    return {field.alias for field in model.model_fields.values() if field.annotation in (int, int | None)}


def _choices(annotation: Any) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from arguments
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _choices(argument)


def _as_choice(value: Any, choices: dict[str, Any]) -> Any:
    if not choices:
        return value
    if isinstance(value, list | tuple):
        return [_as_choice(item, choices) for item in value]
    if isinstance(value, Mapping):
        return {key: _as_choice(item, choices) for key, item in value.items()}
    return choices.get(canonical(value), value) if isinstance(value, str) else value


def one_or_many(value: Any) -> Any:
    """A before-validator that lets `formats: svg` stand for `formats: [svg]`."""
    return value if value is None or isinstance(value, list | tuple) else [value]
