"""Garment DXF as pattern CAD writes it, and what a job cuts of it."""

import ezdxf
import numpy as np

from pipeline.geometry import curves
from pipeline.job import load_job
from pipeline.runner.road import Road


class Style:
    """A file with a block for each piece and size, all inserted at the origin."""

    def __init__(self, *texts):
        self.document = ezdxf.new("R12")
        for text in texts or ("Units: METRIC", "Sample Size: M"):
            self.document.modelspace().add_text(text, dxfattribs={"layer": "1"})

    def piece(self, name, size, corners, *texts, at=((0, 0),)):
        """As Gerber does, each side is a polyline of its own."""
        block = self.document.blocks.new(f"{name}_{size}_{len(self.document.blocks)}")
        for text in (f"Piece Name: {name}", f"SIZE: {size}", *texts):
            block.add_text(text, dxfattribs={"layer": "1"})
        for side in zip(corners, [*corners[1:], corners[0]], strict=True):
            block.add_polyline2d(side, dxfattribs={"layer": "1"})
        x, y = np.mean(corners, axis=0)
        block.add_line((x, y - 10), (x, y + 10), {"layer": "7"})
        for place in at:
            self.document.modelspace().add_blockref(block.name, place)
        return block

    def saved(self, folder, name="style.dxf"):
        self.document.saveas(folder / name)
        return folder / name


def box(width, height, x=0, y=0):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def corners_of(paths):
    """The ends of each segment, as the file has them: with y up."""
    return [[(round(end.real, 2), round(-end.imag, 2)) for end in ends] for ends in paths.points[:, ::3].tolist()]


def length(paths):
    return round(float(curves.lengths(paths).sum()), 2)


def ordered(path, order, **keys):
    """The pieces that an order takes, each with its hands, and its notices by code."""
    pattern = {"type": "import", "file": str(path), **keys}
    job = load_job({"name": "job", "pattern": pattern, "order": order, "outputs": [{"machine": "trotec-speedy-300"}]})
    road = Road(job, is_sketch=True)
    wanted = [(each.piece, each.hands) for each in road.loads.cutting_room.wanted]
    return wanted, {notice.code: str(notice) for notice in road.shared.notices}
