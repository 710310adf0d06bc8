import base64
import io
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import pipeline
from machines.laser.operations import assign
from machines.laser.options import OperationColours
from pipeline.artwork import Bounds, Design, Drawing, Layer, Paths
from pipeline.context import Context
from pipeline.geometry import areas
from tests.support import job


def square(left, side, **style):
    return Layer(Paths.from_polygons(Bounds(left, left, left + side, left + side).corners[None]), **style)


def assigned(*layers):
    context = Context()
    return assign(Design((Drawing(layers),)), OperationColours(), context).drawing.layers, context


def grey_picture(**output):
    Image.new("L", (40, 20), 64).save("grey.png")
    pattern = {"type": "import", "file": "grey.png", "width": output.pop("width", 50.8)}
    return pipeline.run(job(pattern, **output), "out")["outputs"][0]


def dots(name):
    element = next(ElementTree.parse(Path("out") / name).iter("{http://www.w3.org/2000/svg}image"))
    data = element.get("{http://www.w3.org/1999/xlink}href").partition(",")[2]
    return ~np.array(Image.open(io.BytesIO(base64.b64decode(data))))


def test_colours_become_operations_in_the_safe_order_and_are_reported():
    layers, context = assigned(
        square(0, 9, stroke="#FF0000"),
        square(1, 7, stroke="#00A000"),
        square(2, 5, stroke="#1010E0"),
        square(3, 3, stroke=None, fill="#231F20"),
    )
    assert [(layer.operation, layer.stroke, layer.fill) for layer in layers] == [
        ("engrave", None, "#000000"),
        ("score", "#0000FF", None),
        ("cut", "#FF0000", None),
        ("cut", "#FF0000", None),
    ]
    assert [row[2] for row in context.tables[0].rows] == ["cut", "cut", "score", "engrave"]


def test_a_pale_colour_painted_over_black_stays_bare_and_says_so():
    (layer,), context = assigned(square(0, 9, stroke=None, fill="#000000"), square(3, 3, stroke=None, fill="#FFDD88"))
    assert areas.region(layer.paths).area == 72
    assert "#FFDD88" in context.warnings[0]


def test_a_picture_is_dithered_at_the_engraving_resolution_and_timed_by_its_rows():
    output = grey_picture()
    burnt = dots(output["files"][0])
    assert burnt.shape == (250, 500)
    assert burnt.mean() == pytest.approx(0.75, abs=0.01)
    speed = 0.8 * 3550
    assert output["time_s"] == pytest.approx(250 * (50.8 / speed + 2 * speed / 40_000), rel=0.01)
    assert "SVG only" in output["warnings"][0]


def test_a_picture_cannot_go_into_a_dxf_alone():
    with pytest.raises(pipeline.MachineError, match="Add svg"):
        grey_picture(formats="dxf")


def test_panels_share_out_the_dots_of_a_picture():
    whole = dots(grey_picture(formats="svg")["files"][0])
    panels = grey_picture(formats="svg", panels={"size": [40, 40]})["files"]
    assert (np.hstack([dots(name) for name in panels]) == whole).all()
