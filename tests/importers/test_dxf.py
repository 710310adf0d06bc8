import io
import math

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import disassemble
from ezdxf.math import rational_bspline_from_arc
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.artwork import ARC, CUBIC, LINE
from pipeline.base.errors import JobError
from pipeline.geometry import areas, curves
from tests.importers.helpers import area_of, dxf, imported, length_of, paths_of, size_of
from tests.support import reference_files

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]
BARE_LINE = "0\nSECTION\n2\nENTITIES\n0\nLINE\n8\nGröße\n10\n0\n11\n30.5\n20\n0\n21\n40\n0\nENDSEC\n0\nEOF\n"


def distance_from_ezdxf(drawing, entities, scale=1.0):
    """How far our lines are from those of ezdxf's own, separate, way of exploding and flattening."""
    parts = disassemble.recursive_decompose(entity for entity in entities if entity.dxftype() != "DIMENSION")
    tolerance = 2e-5 * max(size_of(drawing))
    outlines = [ezdxf.path.make_path(part) for part in parts if "TEXT" not in part.dxftype()]
    lines = [
        [(p.x * scale, -p.y * scale) for p in path.flattening(tolerance / scale, 1)]
        for whole in outlines
        for path in whole.sub_paths()
    ]
    theirs = np.array([shapely.LineString(line) for line in lines if len(line) > 1])
    ours = areas.line_strings(paths_of(drawing), tolerance)
    return max(
        shapely.STRtree(one)
        .query_nearest(shapely.points(shapely.get_coordinates(other)), return_distance=True)[1]
        .max()
        for one, other in ((ours, theirs), (theirs, ours))
    )


@pytest.mark.parametrize(("code", "millimetres"), [(1, 254), (2, 3048), (4, 10), (5, 100), (6, 10_000)])
def test_units_come_from_the_header(load, code, millimetres):
    document, model = dxf(code)
    model.add_lwpolyline(SQUARE, close=True)
    drawing, warnings = load(document)
    assert (drawing.bounds, warnings) == (pytest.approx((0, -millimetres, millimetres, 0)), "")


def test_a_file_with_no_header_is_millimetres_with_a_warning(load):
    drawing, warnings = load(BARE_LINE)
    assert size_of(drawing) == (30.5, 40)
    assert "assuming millimetres" in warnings
    drawing, warnings = load(BARE_LINE, units="cm")
    assert (size_of(drawing), warnings) == ((305, 400), "")


def test_an_unlikely_size_draws_a_warning(load):
    document, model = dxf(6)
    model.add_circle((0, 0), 100)
    assert "200.00 m across, drawn in metres" in load(document)[1]


def test_bulges_are_arcs_on_the_right_side(load):
    document, model = dxf()
    model.add_lwpolyline([(0, 0, 1), (20, 0, 0)], "xyb", close=True)
    drawing, _ = load(document)
    assert paths_of(drawing).kinds.tolist() == [ARC, LINE]
    assert drawing.bounds == pytest.approx((0, 0, 20, 10))


def test_a_mirrored_extrusion_turns_the_entity_over(load):
    document, model = dxf()
    model.add_arc((30, 0), 10, 0, 90, dxfattribs={"extrusion": (0, 0, -1)})
    assert load(document)[0].bounds == pytest.approx((-40, -10, -30, 0))


def test_a_rational_spline_follows_its_circle(load):
    document, model = dxf()
    model.add_spline().apply_construction_tool(rational_bspline_from_arc((0, 0), 100, 0, 360))
    paths = paths_of(load(document)[0])
    assert set(paths.kinds) == {CUBIC}
    assert paths.closed.all()
    assert np.abs(curves.flatten(paths, 0.001).vertices) == pytest.approx(100, abs=0.001)


def test_a_cubic_spline_is_one_bezier_a_span(load):
    document, model = dxf()
    model.add_open_spline([(0, 0), (10, 30), (40, 30), (50, 0)])
    assert paths_of(load(document)[0]).points == pytest.approx(np.array([[0, 10 - 30j, 40 - 30j, 50]]))


def test_a_periodic_spline_closes_on_itself(load):
    document, model = dxf()
    model.add_spline().set_closed([(0, 0, 0), (60, 0, 0), (60, 60, 0), (0, 60, 0)])
    paths = paths_of(load(document)[0])
    assert paths.closed.tolist() == [True]
    # A uniform cubic passes through (a + 4b + c) / 6 of each three control points.
    assert paths.points[:, 0] == pytest.approx([50 - 10j, 50 - 50j, 10 - 50j, 10 - 10j])


def test_a_closed_spline_through_fit_points_closes_smoothly(load):
    document, model = dxf()
    model.add_spline(SQUARE).closed = True
    paths = paths_of(load(document)[0])
    assert (paths.closed.tolist(), paths.points[:, 0].tolist()) == ([True], [0, 10, 10 - 10j, -10j])
    assert paths.points[0, 1] == pytest.approx(-paths.points[-1, 2])


def test_a_spline_of_degree_one_is_straight_lines(load):
    document, model = dxf()
    model.add_open_spline(SQUARE, degree=1)
    drawing, _ = load(document)
    assert (paths_of(drawing).kinds.tolist(), length_of(drawing)) == ([LINE] * 3, pytest.approx(30))


def test_every_kind_of_curve_agrees_with_ezdxf(load):
    document, model = dxf()
    corners = [(0, 0), (10, 30), (40, 30), (50, 0), (70, 20), (60, 50), (20, 60)]
    model.add_spline(corners)
    model.add_spline(corners[::-1], dxfattribs={"start_tangent": (0, 1), "end_tangent": (-1, 0)})
    model.add_ellipse((5, 5), (20, 10), 0.4, 1, 5, dxfattribs={"extrusion": (0, 0, -1)})
    model.add_polyline2d([(0, 0, -0.4), (9, 9, 2), (20, 0, 0.2)], "xyb", close=True)
    model.add_polyline3d([(0, 0, 1), (5, 9, 2)])
    model.add_arc((0, 0), 30, 300, 200)
    assert distance_from_ezdxf(load(document)[0], model) < 0.03


scales = st.sampled_from([1, -1, 2, 0.5, -1.5])


@settings(max_examples=20, deadline=None, derandomize=True)
@given(scales, scales, st.integers(0, 359), st.integers(1, 3), st.sampled_from([1, -1]))
def test_nested_scaled_and_arrayed_blocks_agree_with_ezdxf(tmp_path_factory, x, y, rotation, columns, z):
    document, model = dxf()
    inner, outer = document.blocks.new("inner", (3, 4)), document.blocks.new("outer", (-5, 2))
    inner.add_lwpolyline([(0, 0, 0.5), (10, 0, 0), (10, 6, 0)], "xyb")
    outer.add_blockref("inner", (7, 1), {"xscale": x, "yscale": y, "rotation": 30})
    insert = model.add_blockref("outer", (20, 9), {"rotation": rotation, "extrusion": (0, 0, z)}).set_scale(2)
    insert.grid((2, columns), (50, 60))
    path = tmp_path_factory.mktemp("dxf") / "blocks.dxf"
    document.saveas(path)
    assert distance_from_ezdxf(imported(path)[0], model) < 0.02


def test_layers_and_colours_pass_through_blocks(load):
    document, model = dxf()
    document.layers.add("Cut", color=1)
    block = document.blocks.new("part")
    for radius, attributes in enumerate([{}, {"color": 0}, {"layer": "own"}, {"true_color": 0x123456}], 1):
        block.add_circle((0, 0), radius, attributes)
    model.add_blockref("part", (0, 0), {"layer": "CUT", "color": 5})
    assert [(layer.name, layer.stroke) for layer in load(document)[0].layers] == [
        ("Cut", "#FF0000"),
        ("Cut", "#0000FF"),
        ("own", "#000000"),
        ("Cut", "#123456"),
    ]


def test_what_is_left_out_is_counted(load):
    document, model = dxf()
    document.layers.add("frozen").freeze()
    document.layers.add("off").off()
    model.add_lwpolyline(SQUARE, close=True)
    for layer in ("frozen", "off"):
        model.add_circle((0, 0), 99, {"layer": layer})
    model.add_linear_dim((0, 50), (0, 0), (10, 0)).render()
    model.add_text("Front", height=2, dxfattribs={"layer": "notes", "insert": (1, 1)})
    model.add_xline((0, 0), (1, 1))
    model.add_blockref("gone", (0, 0))
    model.add_hatch().set_pattern_fill("ANSI31")
    model.add_lwpolyline(SQUARE, dxfattribs={"const_width": 2})
    document.paperspace().add_circle((0, 0), 99)
    drawing, warnings = load(document)
    assert size_of(drawing) == (10, 10)
    for words in (
        "2 hidden",
        "1 dimension",
        "font 'txt'",
        "1 'XLINE'",
        "missing part",
        "1 hatch with no pattern",
        "1 wide polyline",
        "paper space",
    ):
        assert words in warnings
    assert "font" not in load(document, layers=0)[1]


def test_an_entity_that_nobody_knows_is_counted(load):
    assert "1 'GIZMO' object" in load(BARE_LINE.replace("0\nLINE", "0\nGIZMO\n8\n0\n0\nLINE"))[1]


def test_a_solid_hatch_is_a_fill_with_its_holes(load):
    document, model = dxf()
    hatch = model.add_hatch()
    hatch.paths.add_polyline_path(SQUARE, flags=1)
    hatch.paths.add_edge_path(flags=16).add_arc((5, 5), 3)
    (layer,) = load(document)[0].layers
    assert (layer.fill, layer.stroke) == ("#000000", None)
    assert area_of(layer) == pytest.approx(100 - 9 * math.pi, abs=0.1)


def test_loose_lines_and_arcs_become_one_outline(load):
    document, model = dxf()
    model.add_line((0, 0), (50, 0))
    model.add_line((0, 20), (0, 0.01))
    model.add_arc((50, 10), 10, -90, 90)
    model.add_line((0, 20), (50, 20))
    drawing, _ = load(document)
    assert paths_of(drawing).closed.tolist() == [True]
    assert length_of(drawing) == pytest.approx(120 + 10 * math.pi, abs=0.02)


def binary():
    document, model = dxf(1)
    model.add_circle((0, 0), 1)
    document.write(stream := io.BytesIO(), fmt="bin")
    return stream.getvalue()


@pytest.mark.parametrize("header", ["", "0|SECTION|2|HEADER|9|$ACADVER|1|AC1009|0|ENDSEC|"])
@pytest.mark.parametrize("marks", [("", ""), ("", "100|AcDbPolyline|"), ("100|AcDbEntity|", "100|AcDbPolyline|")])
def test_a_polyline_from_a_small_script_keeps_its_layer_and_closing_side(load, header, marks):
    entity = "LWPOLYLINE|{}8|cut|62|1|{}90|2|70|1|10|0|20|0|42|1|10|8|20|0".format(*marks)
    (layer,) = load(f"{header}0|SECTION|2|ENTITIES|0|{entity}|0|ENDSEC|0|EOF".replace("|", "\n"))[0].layers
    assert (layer.name, layer.stroke, layer.paths.closed.tolist()) == ("cut", "#FF0000", [True])
    assert size_of(layer) == pytest.approx((8, 4))


def test_binary_files_load(load):
    assert size_of(load(binary())[0]) == pytest.approx((50.8, 50.8))


@pytest.mark.parametrize(
    "data",
    [
        *(BARE_LINE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        BARE_LINE.replace("\n", " \r\n").encode(),
        BARE_LINE.replace("\n", "\r").encode(),
        BARE_LINE.replace("30.5", "30,5").encode(),
        BARE_LINE.replace("ö", "\\U+00F6").encode(),
        f"\n999\nmade by hand\n{BARE_LINE}\n\nrubbish".encode(),
        BARE_LINE.removesuffix("0\nEOF\n").encode(),
    ],
    ids=range(9),
)
def test_files_as_people_save_them_read_alike(load, data):
    drawing, _ = load(data)
    assert (drawing.layers[0].name, size_of(drawing)) == ("Größe", (30.5, 40))


def test_the_code_page_is_followed(load):
    header = "0\nSECTION\n2\nHEADER\n9\n$DWGCODEPAGE\n3\nANSI_1251\n0\nENDSEC\n"
    assert load((header + BARE_LINE.replace("Größe", "Крой")).encode("cp1251"))[0].layers[0].name == "Крой"


@pytest.mark.parametrize(("name", "encoding"), [("后片", "gbk"), ("前身頃、左", "shift-jis"), ("Größe", "cp1252")])
def test_an_unstated_encoding_is_a_warning_until_the_job_names_it(load, name, encoding):
    data = BARE_LINE.replace("Größe", name).encode(encoding)
    assert "set `encoding`" in load(data, units="mm")[1]
    drawing, warnings = load(data, units="mm", encoding=encoding)
    assert (drawing.layers[0].name, warnings) == (name, "")
    with pytest.raises(JobError, match=r"encoding: .* not written in utf-8"):
        load(data, encoding="utf-8")


def test_a_block_reference_with_no_position_is_at_the_origin(load):
    document = nested(0)
    document.write(stream := io.StringIO())
    text = stream.getvalue().replace("  2\nb0\n 10\n0.0\n 20\n0.0\n 30\n0.0\n", "  2\nb0\n")
    assert text != stream.getvalue()
    assert load(text)[0].bounds == pytest.approx((-1, -1, 1, 1))


def polylines_in_arrays():
    document = ezdxf.new()
    document.blocks.new("line").add_lwpolyline([(x, x % 2) for x in range(1000)])
    document.modelspace().add_blockref("line", (0, 0)).grid((100, 1000), (2, 1000))
    return document


def nested(levels, copies=1, innermost=None):
    document, model = dxf()
    document.blocks.new("b0").add_circle((0, 0), 1)
    for level in range(levels):
        block = document.blocks.new(f"b{level + 1}")
        for _ in range(copies):
            block.add_blockref(f"b{level}", (0, 0))
    if innermost:
        document.blocks["b0"].add_blockref(innermost, (0, 0))
    model.add_blockref(f"b{levels}", (0, 0))
    return document


def arrayed():
    document = nested(0)
    document.modelspace()[0].grid((30_000, 30_000), (1, 1))
    return document


BAD = {
    "cut short": lambda: BARE_LINE[:40],
    "is cut short": lambda: binary()[:-500],
    "ends before": lambda: "0\nSECTION\n2\nHEADER\n0\nENDSEC\n",
    "line 12: The DXF is damaged: 'wide'": lambda: BARE_LINE.replace("30.5", "wide"),
    "no place at all": lambda: BARE_LINE.replace("30.5", "nan"),
    "SPLINE on layer 'Größe' is damaged": lambda: BARE_LINE.replace("LINE", "SPLINE").replace(
        "10\n0\n11\n30.5\n20\n0\n21\n40\n", ""
    ),
    "contains itself": lambda: nested(2, innermost="b2"),
    "more than 200 deep": lambda: nested(400),
    "more than 5,000,000 segments": polylines_in_arrays,
    "more than 1,000,000 entities": lambda: nested(40, copies=2),
    "1,000,000 entities": arrayed,
    "has more than 1,000,000": lambda: BARE_LINE.replace("0\nLINE\n", "0\nLINE\n" * 1_000_001),
    "nothing to cut": lambda: dxf()[0],
}


@pytest.mark.parametrize(("cause", "make"), BAD.items(), ids=BAD)
@pytest.mark.usefixtures("_little_memory")
def test_bad_files_are_refused_with_their_cause(load, cause, make):
    with pytest.raises(JobError, match=cause) as refusal:
        load(make())
    assert refusal.value.remedy
    assert "artwork.file" in str(refusal.value)


def test_nesting_up_to_the_limit_loads(load):
    assert size_of(load(nested(199))[0]) == pytest.approx((2, 2))


@pytest.mark.parametrize("path", reference_files("dxf"))
def test_real_files_agree_with_ezdxf(path):
    document = ezdxf.readfile(path)
    # ezdxf cannot explode a block whose z scale is zero, as QCAD writes it.
    for insert in document.query("INSERT"):
        insert.dxf.zscale = 1
    entities = [entity for entity in document.modelspace() if entity.dxftype() != "TEXT"]
    if not entities:
        with pytest.raises(JobError, match="nothing to cut"):
            imported(path, live_text="skip")
        assert imported(path)[0].layers
        return
    scale = {1: 25.4, 6: 1000}.get(document.units, 1) if b"$INSUNITS" in path.read_bytes() else 1
    drawing, _ = imported(path, live_text="skip", dashes="solid")
    # ezdxf draws arcs as Béziers, which stray by 0.03% of the radius.
    assert distance_from_ezdxf(drawing, entities, scale) < 3e-4 * max(size_of(drawing))
