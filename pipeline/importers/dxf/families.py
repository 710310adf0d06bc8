"""Which blocks of a garment DXF are the sizes of one piece."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

import shapely

from pipeline.base.spelling import canonical
from pipeline.geometry import areas
from pipeline.importers.dxf.blocks import PieceBlock
from pipeline.importers.garment.drafted import Drafted
from pipeline.importers.garment.layers import NOTCHES, OUTLINE
from pipeline.importers.remarks import distinct


class Sized(NamedTuple):
    """One size of a piece, and the block that it comes from."""

    block: PieceBlock
    drafted: Drafted


Family = dict[str, Sized]
"""One piece in each of its sizes."""


def spelt_size(size: str, sizes: list[str]) -> str:
    """The file's own spelling of a size, or ''."""
    return next((each for each in sizes if canonical(each) == canonical(size)), "")


def families_of(sized: list[Sized]) -> dict[str, Family]:
    """Where several pieces have one name, the second in one size is the second in another."""
    seen: Counter[tuple[str, str]] = Counter()
    families: dict[tuple[str, int], Family] = defaultdict(dict)
    for each in sized:
        name, size = each.block.name, each.block.size
        seen[name, size] += 1
        families[name, seen[name, size]][size] = each
    return dict(zip(distinct([name for name, _ in families]), families.values(), strict=True))


def is_marker_of_sizes(sized: list[Sized]) -> bool:
    """Whether the file places some block several times, and several sizes side by side, as a marker does."""
    if len({each.block.size for each in sized}) < 2 or len({each.block.block_name for each in sized}) == len(sized):
        return False
    rings = [areas.rings(each.drafted.lines[OUTLINE])[0] for each in sized]
    solids = shapely.make_valid(shapely.polygons(rings), method="structure")
    return shapely.STRtree(solids).query(shapely.point_on_surface(solids), "intersects").shape[1] <= len(solids)


def sample_of(family: Family, sample_size: str) -> Sized:
    """The size that has the piece's labels and notches. A piece may have a sample size of its own."""
    return max(
        family.values(),
        key=lambda each: (
            bool(each.drafted.notches) or NOTCHES in each.drafted.lines,
            each.block.size == sample_size,
            len(each.block.labels),
        ),
    )


def label_of(family: Family, sample_size: str, key: str) -> str:
    """What a piece's text says under a key, in its sample size or else in any."""
    members = (sample_of(family, sample_size), *family.values())
    return next((each.block.labels[key] for each in members if key in each.block.labels), "")
