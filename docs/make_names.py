"""The page of public Python names, made from their docstrings."""

from __future__ import annotations

import importlib
import inspect

_DOORS = (
    "artwork",
    "context",
    "errors",
    "options",
    "units",
    "importers",
    "machine",
    "geometry",
    "colour",
    "weaving",
    "jit",
)
PUBLIC_MODULES = ["pipeline", *(f"pipeline.{name}" for name in _DOORS)]

_NAMES = """\
# Python names

These, with `pipeline.patterns.base.Pattern` and `pipeline.stages.base.Stage`, are the names that later releases keep
working. Everything else is internal. A [script](python.md) needs only `pipeline` and perhaps `pipeline.artwork`; the
rest are for [plug-ins](architecture.md#adding-a-pattern-stage-importer-or-machine). `help()` gives each one's details.
`make reference` writes this page from the source.
"""


def names_page() -> str:
    lines = [_NAMES]
    for name in PUBLIC_MODULES:
        module = importlib.import_module(name)
        lines += [f"## `{name}`\n", f"{_opening(module)}\n"]
        values = {public: getattr(module, public) for public in module.__all__}
        described = {public: value for public, value in values.items() if is_ours(value)}
        if described:
            lines += ["| Name | What it is |", "|---|---|"]
            lines += [*(f"| `{public}` | {_opening(value)} |" for public, value in described.items()), ""]
        if rest := [f"`{public}`" for public in values if public not in described]:
            lines.append(f"Constants and types: {', '.join(rest)}.\n")
    return "\n".join(lines)


def is_ours(value: object) -> bool:
    """Whether this is a function, class or module of the project, and so should have a docstring."""
    home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", "")
    return (inspect.ismodule(value) or inspect.isfunction(value) or inspect.isclass(value)) and home.startswith(
        "pipeline"
    )


def _opening(value: object) -> str:
    return " ".join((value.__doc__ or "").split("\n\n")[0].split()).replace("|", "\\|")
