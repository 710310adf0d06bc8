"""Stitch files as another library reads them."""

from typing import NamedTuple

import numpy as np
import pystitch
import shapely

from pipeline.geometry import to_xy


class Written(NamedTuple):
    points: np.ndarray
    """In mm."""
    is_sewn: np.ndarray
    """Whether thread leads to each point from the one before it."""
    blocks: np.ndarray

    @property
    def starts(self):
        return self.points[np.flatnonzero(self.is_sewn) - 1]

    @property
    def ends(self):
        return self.points[self.is_sewn]

    @property
    def lines(self):
        return shapely.linestrings(np.stack([to_xy(self.starts), to_xy(self.ends)], axis=1))

    @property
    def trims(self):
        return np.count_nonzero(~self.is_sewn) - self.blocks[-1] - 1

    @property
    def size(self):
        return np.ptp(self.points.real), np.ptp(self.points.imag)

    def block(self, index):
        return Written(*(each[self.blocks == index] for each in self))


def read(path, centre=0j):
    """With the middle of the hoop at `centre`."""
    x, y, commands = np.array(pystitch.read(str(path)).stitches).T
    commands = commands.astype(int) & 0xFF
    needles = np.flatnonzero(commands == pystitch.STITCH)
    blocks = np.cumsum(np.isin(commands, (pystitch.COLOR_CHANGE, pystitch.STOP)))
    return Written((x + 1j * y)[needles] / 10 + centre, np.diff(needles, prepend=-2) == 1, blocks[needles])


def written(sewn):
    """The DST file of what `helpers.sew` made, where the artwork has it."""
    return read(sewn.write("dst"), sewn.plan.centre + sewn.corner)
