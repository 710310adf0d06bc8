"""The context in which a pattern, stage or machine works."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pipeline.artwork import Affine, Bounds, Design, Sheet
from pipeline.base.errors import JobError, Key
from pipeline.base.files import find_file
from pipeline.base.notices import MOST_PLACES, UNCODED, Notice
from pipeline.context.tables import Table


@dataclass(frozen=True)
class Tool:
    """What stages need to know of the machine and material, in millimetres. Zero means no limit."""

    line_width: float = 0.0
    """The kerf of a laser, or the width of a thread."""
    thinnest_bridge: float = 0.0


@dataclass(frozen=True)
class Ordered:
    """The sizes and pieces that a job's `order` names, in their canonical spelling."""

    sizes: frozenset[str] = frozenset()
    pieces: frozenset[str] = frozenset()


@dataclass
class Context:
    """Handed to every step: where files are, what the tool is like, and a place to leave notices and tables."""

    folder: Path = Path()
    """Where the job's relative paths start."""
    confined: bool = False
    """Refuse files outside `folder`."""
    tool: Tool = Tool()
    progress: Callable[[str], None] = lambda activity: None
    before: dict[str, Design] = field(default_factory=dict)
    """The design as it was before each stage, by the stage's name."""
    warnings: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    figures: dict[str, Any] = field(default_factory=dict)
    """Added to each output's figures in `report.json`, with the unit in each key."""
    inputs: list[Path] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    """What `warn` was told. `warnings` has the same as plain sentences."""
    key: Key = ()
    """The key of the job that is being worked on."""
    locate: Callable[..., AbstractContextManager[None]] = lambda *key: nullcontext()
    """Gives the errors raised inside it the file and line of a key."""
    is_sketch: bool = False
    """True in `fabricate check`, which must be quick and call no kernel."""
    is_preview: bool = False
    """True where a quick result is wanted before the best one, as in the studio."""
    watch_marker: Callable[[list[Sheet]], None] | None = None
    """Shown one fabric's sheets whenever the search has found tighter ones. It has no say in the result."""
    sheet: Sheet | None = None
    """The sheet that is being planned, if the job lays its pieces out."""
    whole: Design | None = None
    """With a `sheet`: one of each piece on any of the output's sheets, for checks that concern the whole job."""
    ordered: Ordered | None = None
    """Set if the job has an `order`, which takes whole pieces and may overrule a file's sizes and quantities."""

    def page_of(self, design: Design) -> Bounds:
        """What a file shows: the box around the design, or all of an offcut that it must be placed on."""
        return self.sheet.bounds if self.sheet and self.sheet.is_offcut else design.bounds

    def branch(self, tool: Tool) -> Context:
        """A context for one output, which starts with all that was said of the design that outputs share."""
        said: dict[str, Any] = {
            name: copy(getattr(self, name)) for name in ("warnings", "notices", "tables", "figures")
        }
        return replace(self, tool=tool, before={}, **said)

    @contextmanager
    def at(self, *key: str | int) -> Iterator[None]:
        """Errors and notices that arise inside belong to this key of the job, given from its top."""
        outer, self.key = self.key, key
        try:
            with self.locate(*key):
                yield
        finally:
            self.key = outer

    def warn(
        self,
        message: str,
        remedy: str = "",
        *,
        code: str = UNCODED,
        key: str | Key = (),
        places: Iterable[complex] = (),
    ) -> None:
        """Give a notice, once. `key` is among the caller's own options, and `places` are on the artwork in hand."""
        spots = list(places)
        spots = spots[:: -(-len(spots) // MOST_PLACES) or 1]
        full_key = (*self.key, *((key,) if isinstance(key, str) else key))
        self.tell(Notice(code, message, remedy, full_key, tuple(map(complex, spots))))

    def tell(self, notice: Notice) -> None:
        """Give a notice that is complete already, unless the same has been said."""
        if str(notice) not in self.warnings:
            self.warnings.append(str(notice))
            self.notices.append(notice)

    def move_places(self, affine: Affine) -> None:
        """Keep the notices of the key in hand on their artwork, which is being scaled, turned or moved."""
        self.notices[:] = [
            replace(notice, places=tuple(complex(affine(place)) for place in notice.places))
            if notice.key[: len(self.key)] == self.key
            else notice
            for notice in self.notices
        ]

    def all_notices(self) -> list[Notice]:
        """A notice for each of `warnings`, also for one that a plug-in added to that list itself."""
        known = {str(notice): notice for notice in self.notices}
        return [known.get(sentence) or Notice(UNCODED, sentence) for sentence in self.warnings]

    def keep_notices(self, is_kept: Callable[[Notice], bool]) -> None:
        """Withdraw the other notices, and their sentences in `warnings`."""
        self.notices = list(filter(is_kept, self.all_notices()))
        self.warnings = list(map(str, self.notices))

    def find(self, name: str, key: str | Key = (), beside: Path | None = None) -> Path:
        """Locate an input file named by the option `key`, and record that the job depends on it."""
        folder = beside or self.folder
        try:
            # Checked before the search too, whose suggestions would tell what lies outside.
            self._require_inside(folder / name.replace("\\", "/").replace("\0", ""), name)
            path = find_file(name, folder)
            self._require_inside(path, name)
        except JobError as error:
            raise JobError(error.cause, error.remedy, key=key) from error
        if path not in self.inputs:
            self.inputs.append(path)
        return path

    def _require_inside(self, path: Path, name: str) -> None:
        if self.confined and not path.resolve().is_relative_to(self.folder.resolve()):
            raise JobError(f"'{name}' is outside the job's folder.", "Copy the file into that folder.")
