"""Fills round names, logos and holes, both as drawn and on ordered pieces."""

import numpy as np
import pytest
import shapely
from PIL import Image

import pipeline
from pipeline.geometry import areas
from tests import readers
from tests.cutting.helpers import BLUE, codes, cut, garment, job, lines_of, piece, pieces_of
from tests.support import composed

DISC = {"name": "disc", "pattern": {"type": "shape", "width": 90}}
WORD = {"name": "word", "pattern": {"type": "text", "text": "O", "height": 35}, "centre": "disc"}
BOTH_ROADS = pytest.mark.parametrize("keys", [{}, {"order": 2}], ids=["as drawn", "ordered"])


def fill(clear_of=None, margin=3):
    pattern = {"type": "fractal-pied-de-poule", "levels": [1], "height": 12}
    return {"name": "fill", "pattern": pattern, "fill": "disc", "margin": margin, "clear-of": clear_of}


def drawn(*layers, **keys):
    """The lines of each named layer."""
    found = composed(job(*layers, **keys)).drawing.layers
    return {layer.group: shapely.multilinestrings(areas.line_strings(layer.paths)) for layer in found}


@BOTH_ROADS
def test_a_fill_keeps_its_margin_from_a_name_and_out_of_its_letters(keys):
    lines = drawn(fill("word"), DISC, WORD, **keys)
    assert lines["fill"].distance(lines["word"]) == pytest.approx(3, abs=0.02)
    assert not shapely.intersects(shapely.polygonize([lines["word"]]).geoms, lines["fill"]).any()


@BOTH_ROADS
def test_a_shape_centred_on_another_is_a_hole_in_it(keys):
    output = cut(DISC, {"pattern": {"type": "shape", "width": 20}, "centre": "disc"}, fill(), **keys)
    assert [each["name"] for each in pieces_of(output)] == ["disc"] * keys.get("order", 1)
    edges, scored = (shapely.multilinestrings(readers.edges(lines_of(output, c))) for c in ("#FF0000", BLUE))
    assert edges.distance(scored) == pytest.approx(3, abs=0.15)


def test_a_fill_stays_inside_a_border_but_outside_a_frame():
    def radii(width):
        ring = {"name": "ring", "pattern": {"type": "shape", "width": width}, "centre": "disc", "operation": "score"}
        points = shapely.get_coordinates(drawn(DISC, ring, fill("ring", 1))["fill"])
        return np.hypot(*(points - 45).T)

    assert radii(82).max() == pytest.approx(40, abs=0.02)
    assert radii(50).min() == pytest.approx(26, abs=0.02)


@BOTH_ROADS
def test_a_fill_keeps_clear_of_a_pictures_ink_and_not_of_its_white(keys):
    picture = Image.new("RGB", (100, 100), "white")
    picture.paste("black", (25, 25, 75, 75))
    picture.save("logo.png")
    logo = {"name": "logo", "pattern": {"type": "import", "file": "logo.png", "width": 40}, "centre": "disc"}
    lines = drawn(DISC, logo, fill("logo"), **keys)
    middles = shapely.centroid(shapely.polygonize([lines["disc"]]).geoms)
    assert 3 <= shapely.distance(shapely.buffer(middles, 10, cap_style="square"), lines["fill"]).min() < 3.3


@pytest.mark.parametrize(
    ("layers", "said"),
    [
        ([DISC, WORD, fill("wrod")], "Did you mean 'word'"),
        ([DISC, fill("fill")], "keeps clear of, itself"),
        ([DISC, WORD | {"clear-of": "disc"}], "Only a fill"),
    ],
)
def test_a_wrong_clear_of_is_refused(layers, said):
    with pytest.raises(pipeline.JobError, match=said):
        pipeline.check(job(*layers))


def test_a_name_that_is_too_long_for_its_piece_is_warned_of():
    assert codes(cut(DISC, WORD | {"pattern": {"type": "text", "text": "Bartholomew Jones"}})) == ["text-over-edge"]


@pytest.mark.parametrize(("turn", "grain", "operation"), [(0, 1j, "score"), (30, 1, "score"), (90, 1j, "cut")])
def test_words_read_the_right_way_round_on_both_pieces_of_a_pair(turn, grain, operation):
    front = garment(piece("front", 0, 100, 140 + 90j, 90j, grain=grain))
    word = {"name": "word", "pattern": {"type": "text", "text": "L", "font": "single-line"}, "operation": operation}
    data = job(front, word | {"centre": [30, 40], "turn": turn}, order={"pieces": {"front": "1 pair"}})
    layers = [layer for layer in composed(data).drawing.layers if layer.group == "word"]
    assert sorted(each.mirrored for layer in layers for each in layer.placements) == [False, True]
    for layer in layers:
        down, along = np.diff(layer.paths.points[:, ::3]).ravel()
        assert np.angle(along / down) == pytest.approx(-np.pi / 2)
        assert abs(layer.placements[0].affine.inverse()(layer.bounds.centre) - (30 + 40j)) < 3
