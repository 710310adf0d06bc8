"""The commands for finding one's way: `init`, `list` and `schema`."""

import json
import shutil
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer


def init(
    sample: Annotated[str, typer.Argument(help="A sample from `fabricate list samples`.")] = "job",
) -> None:
    """Write a commented job, with any artwork that it needs, into the current folder."""
    from pipeline.shop import samples

    written = samples.copy(sample, Path())
    print(f"Wrote {', '.join(map(str, written))}. Next: fabricate run {written[0]}")


def list_available(
    topic: Annotated[
        str | None,
        typer.Argument(help="patterns, stages, machines, materials or samples; or one name, for its options."),
    ] = None,
) -> None:
    """Show the patterns, stages, machines, materials and samples, or the options of one."""
    from pipeline.base.errors import JobError, suggest
    from pipeline.base.spelling import canonical
    from pipeline.shop import reference

    wanted = canonical(topic or "")
    if not wanted or wanted in reference.TOPICS:
        for title in [wanted] if wanted else reference.TOPICS:
            _show(title.capitalize(), reference.TOPICS[title]())
        print("`fabricate list NAME` shows the options of a pattern, stage or machine; `list job` the rest.")
        return
    described = reference.models_by_name()
    if wanted not in described:
        raise JobError(f"There is nothing called '{topic}'.", suggest(wanted, [*described, *reference.TOPICS]))
    for title, model in described[wanted].items():
        options = reference.describe_options(model)
        _show(f"{title}: {model.summary()}", {option.name: str(option) for option in options})


def schema() -> None:
    """Print the JSON Schema of job files, for editors that complete and check as you type."""
    from pipeline.job.schema import job_schema

    print(json.dumps(job_schema(), indent=2))


def _show(title: str, entries: Mapping[str, str]) -> None:
    print(title)
    column = max(map(len, entries), default=0) + 4
    width = max(shutil.get_terminal_size((110, 24)).columns - 1, column + 30)
    for name, text in entries.items():
        print(
            textwrap.fill(text or " ", width, initial_indent=f"  {name}".ljust(column), subsequent_indent=" " * column)
        )
    print()
