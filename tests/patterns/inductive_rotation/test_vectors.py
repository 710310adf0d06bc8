import re
from pathlib import Path

import numpy as np
import pytest
import shapely
import shapely.affinity

from pipeline.artwork import ARC, CUBIC, Drawing, View
from pipeline.artwork.convert import to_picture
from pipeline.base.errors import JobError
from pipeline.colour import on_white
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.patterns.inductive_rotation import InductiveRotation
from tests.patterns.inductive_rotation import reference
from tests.support import SAMPLES, build

ALL_WAYS = pytest.mark.parametrize("ways", [3, 5, 2])
BLOB = [(-0.9, -0.7), (0.8, -0.6), (0.3, 0.1), (0.7, 0.75), (-0.5, 0.4)]


def rotation(**keys):
    return build({"type": "inductive-rotation", **keys})


def svg(ways, body):
    half = reference.HALF_HEIGHT[ways]
    page = f'width="40mm" height="{40 * half}mm" viewBox="-1 {-half} 2 {2 * half}"'
    Path("tile.svg").write_text(f'<svg xmlns="http://www.w3.org/2000/svg" {page} stroke-width="0.001">{body}</svg>')
    return "tile.svg"


def blob(style):
    return f'<polygon points="{" ".join(f"{x},{y}" for x, y in BLOB)}" {style}/>'


def in_units(drawing):
    return drawing.transformed(drawing.placement.inverse())


def copies(ways, iterations, shape):
    for centre, turn in zip(*reference.grow(ways, iterations), strict=True):
        yield shapely.affinity.affine_transform(
            shape, [turn.real, -turn.imag, turn.imag, turn.real, centre.real, centre.imag]
        )


@ALL_WAYS
def test_outlines_are_hidden_inside_the_tiles_in_front(ways):
    drawing = in_units(rotation(ways=ways, iterations=2, prototile=svg(ways, blob('fill="none" stroke="red"'))))
    seen, cover = [], shapely.Polygon()
    for shape in copies(ways, 2, shapely.Polygon(BLOB)):
        seen.append(shape.exterior.difference(cover.buffer(1e-6)))
        cover = cover.union(shape)
    (layer,) = drawing.layers
    assert curves.lengths(layer.paths).sum() == pytest.approx(shapely.length(seen).sum(), rel=2e-3)
    assert shapely.union_all(seen).buffer(1e-4).covers(shapely.union_all(areas.line_strings(layer.paths)))


@ALL_WAYS
@pytest.mark.parametrize("keys", [{}, {"mode": "grid"}, {"layer": 1}, {"window": [1.2, -1.3, 4, 3]}])
def test_fills_never_overlap_and_look_like_the_picture(ways, keys):
    tile = svg(ways, blob('fill="navy"') + '<circle cx="-.3" cy="-.2" r=".45" fill="red"/>')
    keys = {"ways": ways, "iterations": 2, "prototile": tile, "tile_size": 40, **keys}
    drawing, picture = rotation(**keys), rotation(**keys, vector=False)
    assert isinstance(drawing, Drawing)
    regions = [areas.region(layer.paths) for layer in drawing.layers]
    rings = shapely.polygons(np.concatenate([areas.rings(layer.paths) for layer in drawing.layers]))
    signed = shapely.area(rings) @ np.where(shapely.is_ccw(shapely.boundary(rings)), 1, -1)
    assert abs(signed) == pytest.approx(shapely.union_all(regions).area, rel=1e-3)

    view = View.of(picture.bounds, 300)
    drawn = to_picture(drawing.transformed(picture.placement @ drawing.placement.inverse())).paint(view)
    assert (np.abs(on_white(drawn) - on_white(picture.paint(view)).astype(int)).max(axis=-1) > 110).mean() < 0.003


def test_open_lines_are_hidden_by_whole_tiles_and_stay_curves():
    tile = svg(3, '<path d="M-1 -.5C0 -1 0 1 1 .5M-.5 1A.5 .5 0 0 1 .5 1" fill="none" stroke="blue"/>')
    one, many = (in_units(rotation(iterations=i, prototile=tile)).layers[0].paths for i in (0, 3))
    assert set(many.kinds) == {ARC, CUBIC}
    seen, cover = 0, shapely.Polygon()
    lines = shapely.union_all(areas.line_strings(one, 1e-5))
    for line, square in zip(copies(3, 3, lines), copies(3, 3, reference.SHAPES[3]), strict=True):
        seen, cover = seen + line.difference(cover).length, cover.union(square.buffer(1e-9))
    assert curves.lengths(many).sum() == pytest.approx(seen, rel=2e-3)
    assert np.bincount(many.owners, curves.lengths(many)).min() > 0.1, "no crumbs"


def test_a_window_at_iteration_30_is_cut_to_its_edges():
    drawing = rotation(iterations=30, vector=True, window=[1e9 + 0.5, 1000.25, 9, 6], width=180)
    assert drawing.bounds == pytest.approx((0, 0, 180, 120), abs=1e-5)


def test_the_cut_sample_holds_together_in_one_piece():
    tile = str(SAMPLES / "artwork" / "rotation-petals.svg")
    drawing = rotation(prototile=tile, hides="tile", tile_size=40, width=400, height=280)
    (layer,) = drawing.layers
    holes = shapely.union_all(shapely.polygons(areas.rings(layer.paths)))
    assert layer.paths.closed.all()
    assert shapely.box(*drawing.bounds.grown(5)).difference(holes.buffer(0.7)).geom_type == "Polygon"


def test_too_many_vector_tiles_are_refused_with_a_size_that_passes():
    keys = {"type": "inductive-rotation", "vector": True, "tile_size": 5}
    with pytest.raises(JobError, match="past the limit") as refusal:
        build({**keys, "width": "50 m"})

    width = float(re.search(r"at most ([\d.]+) mm", refusal.value.remedy)[1])
    sketch = InductiveRotation(vector=True, tile_size=5, width=width).build(Context(), sketch=True)
    assert sketch.bounds.width == pytest.approx(width)
