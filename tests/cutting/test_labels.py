import numpy as np
import pytest
import shapely

from pipeline.artwork import Affine, Paths
from pipeline.geometry import areas, curves
from pipeline.lettering import single_line_text
from tests import readers
from tests.cutting.helpers import BLUE, codes, cut, garment, job, lines_of, piece, polygon
from tests.support import composed

NOTCHES = Paths.from_segments(np.array([100, 100 + 80j]), np.array([100 + 6j, 100 + 74j]))


def front(allowance=10, name="Front"):
    near, right, bottom = allowance, 200 - allowance, 80 - allowance
    sew_line = polygon(complex(near, near), complex(right, near), complex(right, bottom), complex(near, bottom))
    return piece(name, 0, 200, 200 + 80j, 80j, grain=1, size="M", sew_line=sew_line, notches=NOTCHES)


def labels(*layers, **order):
    """Each copy's placement, and its label on the sheet."""
    found = {}
    for layer in composed(job(*layers, order={"labels": True, **order})).drawing.layers:
        for number, placement in enumerate(layer.placements if layer.name == "labels" else ()):
            own = np.arange(len(layer.paths)).reshape(len(layer.placements), -1)[number]
            found.setdefault(placement, []).append(layer.paths.take(own))
    return {placement: Paths.concatenate(parts) for placement, parts in found.items()}


def reads(paths, words):
    """Whether the paths are these words, scaled, turned and moved, but not mirrored."""
    wanted = single_line_text(words, 0, 10).points.ravel()
    if len(wanted) != paths.points.size:
        return False
    basis = np.column_stack([wanted, np.ones(len(wanted))])
    return np.allclose(basis @ np.linalg.lstsq(basis, paths.points.ravel())[0], paths.points.ravel(), atol=1e-6)


def on_piece(placement, paths):
    return shapely.multilinestrings(areas.line_strings(curves.transform(paths, placement.affine.inverse())))


def test_every_copy_has_its_own_number_in_the_allowance_and_reads_rightly_in_either_hand():
    found = labels(garment(front()), pieces={"front": "6 pairs"})
    assert sum(each.mirrored for each in found) == 6
    numbers = [n for paths in found.values() for n in range(1, 13) if reads(paths, f"Front M #{n}")]
    assert sorted(numbers) == list(range(1, 13))
    for placement, paths in found.items():
        label = on_piece(placement, paths)
        assert shapely.box(0.5, 0.5, 199.5, 79.5).difference(shapely.box(9.5, 9.5, 190.5, 70.5)).contains(label)
        assert label.distance(shapely.multilinestrings(areas.line_strings(NOTCHES))) > 1.9
        assert label.bounds[2] - label.bounds[0] > 20


def test_without_a_sew_line_a_label_lies_close_inside_the_edge_and_the_fill_makes_way():
    disc = {"name": "disc", "pattern": {"type": "shape", "width": 90}}
    ((placement, paths),) = labels(disc).items()
    reach = np.abs(placement.affine.inverse()(paths.points[:, ::3]) - (45 + 45j))
    assert reach.min() > 38 and reach.max() < 44.4
    fill = {"pattern": {"type": "fractal-pied-de-poule", "levels": [1], "height": 12}, "fill": "disc"}
    _, scored, *words = composed(job(disc, fill, order={"labels": True})).drawing.layers
    lines = [shapely.multilinestrings(areas.line_strings(layer.paths)) for layer in (scored, *words)]
    assert shapely.distance(lines[0], lines[1:]).min() > 0.9


def test_labels_are_scored_only_when_asked_and_numbered_on_across_sheets():
    large = garment(front().transformed(Affine.scale(3.5)))
    assert not lines_of(cut(large, order=1), BLUE)
    output = cut(large, order={"count": 3, "labels": True})
    lengths = [readers.length(lines_of(output, BLUE, sheet)) for sheet in range(3)]
    wanted = [curves.lengths(single_line_text(f"Front M #{number}", 0, 4)).sum() for number in (1, 2, 3)]
    assert (lengths, codes(output)) == (pytest.approx(wanted, abs=0.1), [])


def test_an_allowance_that_is_too_narrow_is_said_to_be():
    output = cut(garment(front(2.5)), order={"labels": True})
    assert (codes(output), lines_of(output, BLUE)) == (["label-left-out"], [])


def test_a_name_in_another_script_is_spelt_in_latin_letters():
    pieces = garment(front(name="Спинка"))
    assert reads(*labels(pieces).values(), "Spinka M #1")
    assert codes(cut(pieces, order={"labels": True})) == ["label-shortened"]
