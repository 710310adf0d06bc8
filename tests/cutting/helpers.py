"""Small drawings and jobs for the tests of pieces."""

from pathlib import Path

import numpy as np

import pipeline
from pipeline.artwork import Drawing, Layer, Paths, Piece
from tests import readers

RED, BLUE = "#FF0000", "#0000FF"


def svg(content, name="art.svg"):
    Path(name).write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="2000mm" height="2000mm" viewBox="0 0 2000 2000">'
        f'<g fill="none" stroke="red">{content}</g></svg>',
        "utf-8",
    )
    return {"type": "import", "file": name}


def polygon(*corners):
    return Paths.from_polygons(np.array([corners], complex))


def piece(name, *corners, grain=1j, **keys):
    """A garment piece as an importer makes it."""
    outline, label = polygon(*corners), Piece(name, grain, size=keys.get("size", ""), fabric=keys.get("fabric", ""))
    edge = Layer(outline, "outline", operation="cut", piece=label, role="edge")
    return Piece(name, grain, outline=outline, artwork=(Drawing((edge,)),), **keys)


def garment(*pieces):
    return Drawing(tuple(layer for each in pieces for layer in each.layers), pieces=pieces)


def job(*layers, output=(), **keys):
    layers = [layer if isinstance(layer, dict) and "pattern" in layer else {"pattern": layer} for layer in layers]
    outputs = [{"machine": "trotec-speedy-300", "formats": "svg", **dict(output)}]
    return {"name": "job", "layers": layers, "outputs": outputs, **keys}


def cut(*layers, **keys):
    """The report's one output, after a run into `out`."""
    return pipeline.run(job(*layers, **keys), "out")["outputs"][0]


def lines_of(output, colour=RED, sheet=0):
    return readers.svg_lines(Path("out") / output["sheets"][sheet]["files"][0], colour)


def codes(output):
    return [notice["code"] for notice in output["notices"]]


def pieces_of(output):
    return [each for sheet in output["sheets"] for each in sheet["pieces"]]
