"""The two pages that are made from the source itself: the codes of notices, and the public Python names."""

from __future__ import annotations

import ast
import importlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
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

_NOTICES = """\
# Notices

A notice is a warning: the files are written, but something may not be as you meant. The job sheet lists them under
*Before you start*. In `report.json`, each output has them as sentences in `warnings`, and in full in `notices`:

| Key | Holds |
|---|---|
| `code` | One of the codes below, or `other` from a plug-in that names none. Wording may change; a code does not. |
| `text`, `remedy` | What is wrong, and what to do. The remedy may be empty. |
| `key` | The key of the job that it concerns, as `--set` takes it. |
| `places_mm` | Up to 200 points, from the top left of the file's page. Empty if it is not about places. |

`make reference` writes this list from the source.

| Code | From | Says |
|---|---|---|
"""
_NAMES = """\
# Python names

These, with `pipeline.patterns.base.Pattern` and `pipeline.stages.base.Stage`, are the names that later releases keep
working. Everything else is internal. A [script](python.md) needs only `pipeline` and perhaps `pipeline.artwork`; the
rest are for [plug-ins](architecture.md#adding-a-pattern-stage-importer-or-machine). `help()` gives each one's details.
`make reference` writes this page from the source.
"""


def notices_page() -> str:
    return _NOTICES + "".join(f"| `{code}` | {where} | {says} |\n" for code, (where, says) in sorted(notices().items()))


def notices() -> dict[str, tuple[str, str]]:
    """For each code, the folder that gives it and how its text begins."""
    found: dict[str, tuple[str, str]] = {}
    for path in sorted(path for package in ("pipeline", "machines") for path in (ROOT / package).rglob("*.py")):
        tree = ast.parse(path.read_text("utf-8"))
        for code, text in _coded_texts(tree):
            found.setdefault(code, (path.relative_to(ROOT).parts[1], text.replace("|", "\\|").replace("\n", " ")))
    return found


def _coded_texts(tree: ast.Module) -> Iterator[tuple[str, str]]:
    assignments = [node for node in ast.walk(tree) if isinstance(node, ast.Assign)]

    def shown(node: ast.expr) -> str:
        if isinstance(node, ast.Name):
            earlier = [
                each
                for each in assignments
                if ast.unparse(each.targets[0]) == node.id and each.end_lineno < node.lineno
            ]
            return shown(max(earlier, key=lambda each: each.lineno).value) if earlier else "…"
        if isinstance(node, ast.JoinedStr):
            return "".join(map(shown, node.values))
        return str(node.value) if isinstance(node, ast.Constant) else "…"

    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        name = getattr(call.func, "attr", getattr(call.func, "id", ""))
        code = next((each.value for each in call.keywords if each.arg == "code"), None) if name == "warn" else None
        if isinstance(code, ast.Constant):
            yield str(code.value), re.split(r"(?<=\.) ", shown(call.args[0]))[0]
        elif name in ("Notice", "Omission", "Remark") and isinstance(call.args[0], ast.Constant):
            fate = f": {shown(call.args[3]) if call.args[3:] else 'left out'}." if name == "Omission" else ""
            text = re.sub(r"\{\w+\}", "…", shown(call.args[1]).replace("{has}", "has")) + fate
            yield str(call.args[0].value), text[0].upper() + text[1:]
    # Embroidery's remarks are an enumeration, with a table of their codes.
    causes = {
        ast.unparse(each.targets[0]): each.value.elts[0]
        for each in assignments
        if isinstance(each.value, ast.Tuple) and each.value.elts
    }
    for each in assignments:
        if ast.unparse(each.targets[0]) == "_CODES":
            for key, code in zip(each.value.keys, each.value.values, strict=True):
                yield code.value, f"{shown(causes[key.attr])}."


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
