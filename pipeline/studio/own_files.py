"""Finding the shop's own machines and materials in the job's folder."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from pipeline.base import plugins
from pipeline.base.errors import FabricateError
from pipeline.base.spelling import written_as
from pipeline.context import Context
from pipeline.job import catalogue
from pipeline.job.document import Document

_MOST_FILES_READ = 200


def entry_of(shelf: catalogue.Shelf, reference: Any, folder: Path) -> catalogue.Entry:
    """A shipped machine or material, or the shop's own from within the folder."""
    return catalogue.look_up(shelf, Document(reference), Context(folder, confined=True), folder)


def own_machines(folder: Path) -> Iterator[str]:
    """The names of the profiles in a folder."""
    for name in _extending(folder):
        with suppress(FabricateError):
            if "family" in entry_of(catalogue.MACHINES, name, folder).document.data:
                yield name


def own_materials(folder: Path, family: str) -> Iterator[str]:
    """The names of the materials in a folder that a family of machines can take."""
    for name in _extending(folder):
        with suppress(FabricateError):
            data = entry_of(catalogue.materials(family), name, folder).document.data
            plugins.load_plugin("machine", family).material_model.checked(data)
            yield name


def _extending(folder: Path) -> list[str]:
    paths = [path for path in sorted(folder.glob("*.y*ml"))[:_MOST_FILES_READ] if path.is_file()]
    return [path.name for path in paths if not path.is_symlink() and _extends(path, path.stat().st_mtime_ns)]


@lru_cache(maxsize=2 * _MOST_FILES_READ)
def _extends(path: Path, modified: int) -> bool:
    try:
        data = Document.read(path).data
    except FabricateError:
        return False
    return isinstance(data, dict) and any(written_as(data, key) in data for key in ("extends", "family"))
