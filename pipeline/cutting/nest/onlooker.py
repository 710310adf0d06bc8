"""Showing a search's best so far to someone who watches. Nothing here changes what the search finds."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from pipeline.cutting.nest.model import Lay, cloth_taken


class Onlooker:
    """A search works on one part of an order at a time, and the watcher is shown all of the order."""

    def __init__(self, watch: Callable[[list[Lay]], None] | None) -> None:
        self._watch = watch
        self._widenings: list[Callable[[list[Lay]], list[Lay]]] = []
        self._newest: list[Lay] = []
        self._offcuts, self._taken = 0, (0, 0.0)

    def start_from(self, offcuts: list[Lay], lays: list[Lay]) -> None:
        """Only what takes less cloth than these is shown."""
        self._offcuts, self._taken = len(offcuts), cloth_taken(lays)

    @contextmanager
    def within(self, widen: Callable[[list[Lay]], list[Lay]]) -> Iterator[None]:
        """Lays that are noted inside are of a part, which `widen` puts back among the rest."""
        self._widenings.append(widen)
        yield
        self.look()
        self._widenings.pop()

    def note(self, lays: list[Lay]) -> None:
        """Gains come in bursts, so they are only kept until the next `look`."""
        self._newest = lays

    def look(self) -> None:
        """Show the newest lays, if they are the best yet."""
        lays, self._newest = self._newest, []
        if not (lays and self._watch):
            return
        for widen in reversed(self._widenings):
            lays = widen(lays)
        plain = [lay for lay in lays[self._offcuts :] if lay.spots]
        if (taken := cloth_taken(plain)) < self._taken:
            self._taken = taken
            self._watch(lays[: self._offcuts] + plain)
