"""Painting an image band by band on every core, so that its size does not matter to memory."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from pipeline.artwork import View
from pipeline.colour import BARE, on_white, to_rgb
from pipeline.geometry import Array, Colours

Encoded = TypeVar("Encoded")

# Each thread holds a few copies of one band, so this also bounds the memory.
_MOST_THREADS = 6


@dataclass(frozen=True)
class Raster:
    """An image that has not been painted yet."""

    paint: Callable[[View], Array]
    view: View
    dpi: tuple[float, float]
    background: str | None = None

    @property
    def channels(self) -> int:
        return 3 if self.background else 4

    def pixels(self, view: View) -> Colours:
        """RGB on the background or, without one, RGBA."""
        rgba = np.ascontiguousarray(self.paint(view))
        if self.background:
            return np.ascontiguousarray(on_white(rgba, self.background))
        # Clear pixels are white underneath, for software that ignores transparency.
        clear = np.array([*to_rgb(BARE), 0], np.uint8).view(np.uint32)
        return np.where(rgba[..., 3:] == 0, clear, rgba.view(np.uint32)).view(np.uint8)

    def encoded(self, encode: Callable[[Array], Encoded]) -> Iterator[Encoded]:
        """Each band painted and encoded, from the top. The bands do not depend on the number of cores."""
        threads = min(os.cpu_count() or 1, _MOST_THREADS)
        waiting: deque[Future[Encoded]] = deque()
        pool = ThreadPoolExecutor(threads)
        try:
            for band in self.view.bands():
                waiting.append(pool.submit(lambda view: encode(self.pixels(view)), band))
                if len(waiting) > 2 * threads:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
