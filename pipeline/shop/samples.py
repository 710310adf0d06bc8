"""The sample jobs that ship with fabricate."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pipeline.base.errors import FabricateError, JobError, suggest
from pipeline.base.files import SHIPPED, replace_file
from pipeline.base.spelling import canonical
from pipeline.job.document import Document

FOLDER = SHIPPED / "samples"


def paths() -> dict[str, Path]:
    """Each shipped sample's job file, by its name."""
    return {path.stem: path for path in sorted(FOLDER.glob("*.yaml"))}


def purpose_of(path: Path) -> str:
    """A sample's first line is a comment that says what it makes."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def copy(name: str, folder: Path) -> list[Path]:
    """Copy a sample, first in the result, with its orders and artwork. Nothing of the user's is overwritten."""
    known = paths()
    if (job := known.get(canonical(name).removesuffix(".yaml"))) is None:
        raise JobError(f"There is no sample called '{name}'.", suggest(canonical(name), known))
    shipped = {path.relative_to(FOLDER).as_posix() for path in FOLDER.rglob("*") if path.is_file()}
    wanted = [job.name, f"{job.stem}.csv", *_texts(Document.read(job).data)]
    names = dict.fromkeys(name for name in wanted if name in shipped)
    contents = {folder / name: (FOLDER / name).read_bytes() for name in names}
    for target, content in contents.items():
        if target.exists() and target.read_bytes() != content:
            raise FabricateError(f"'{target}' is already there.", "Rename it, or work in another folder.")
    _write_all_or_none({target: content for target, content in contents.items() if not target.exists()})
    return list(contents)


def _write_all_or_none(contents: dict[Path, bytes]) -> None:
    with ExitStack() as undo:
        for target, content in contents.items():
            if not target.parent.exists():
                target.parent.mkdir(parents=True)
                undo.callback(target.parent.rmdir)
            replace_file(target, content)
            undo.callback(target.unlink)
        undo.pop_all()


def _texts(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for value in data.values() if isinstance(data, dict) else data:
            yield from _texts(value)
