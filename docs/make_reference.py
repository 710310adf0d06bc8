"""Write reference.md from the option models, and python-names.md from the docstrings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from docs import make_names
from pipeline.base import plugins
from pipeline.base.options import Options
from pipeline.machine import Profile
from pipeline.shop import reference

PAGE = Path(__file__).with_name("reference.md")
_OPENING = """\
# Reference

Every key of a job, a profile and a material. `make reference` writes this page from the models that check them, and
`fabricate list NAME` prints the same. [The job file](job-file.md) says how values are written. A length without a unit
is in millimetres.
"""


def text() -> str:
    chapters = {
        "The job": reference.job_models(),
        "Patterns": plugins.load_all("pattern"),
        "Stages": plugins.load_all("stage"),
        "Every profile": {"profile": Profile},
        **{f"The {name} family": reference.family_models(name) for name in plugins.names("machine")},
    }
    lines, listed = [_OPENING], set()
    for title, models in chapters.items():
        lines.append(f"## {title}\n")
        for name, model in reference.with_inner_models(models).items():
            if model not in listed:
                lines += _section(name, model)
                listed.add(model)
    for topic in ("machines", "materials", "samples"):
        rows = ((f"`{name}`", what) for name, what in reference.TOPICS[topic]().items())
        lines += [f"## Shipped {topic}\n", *_table(("Name", "What it is"), rows)]
    return "\n".join(lines)


def pages() -> dict[Path, str]:
    return {PAGE: text(), PAGE.with_name("python-names.md"): make_names.names_page()}


def _section(title: str, model: type[Options]) -> Iterator[str]:
    common = reference.describe_options(Profile) if model is not Profile and issubclass(model, Profile) else []
    keys = [key for key in reference.describe_options(model) if key not in common]
    if keys:
        yield f"### {title}\n\n{model.summary()}{' It also takes the keys of every profile.' if common else ''}\n"
        rows = ((f"`{key.name}`", key.description, key.takes, key.default) for key in keys)
        yield from _table(("Key", "Meaning", "Takes", "Default"), rows)


def _table(columns: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> Iterator[str]:
    for row in (columns, ("---",) * len(columns), *rows):
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |"
    yield ""


if __name__ == "__main__":
    for page, content in pages().items():
        page.write_text(content, encoding="utf-8", newline="\n")
