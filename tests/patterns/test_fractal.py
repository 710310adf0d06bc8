import math

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

import pipeline
from pipeline.artwork import ARC, LINE
from pipeline.geometry import areas, curves
from pipeline.geometry.contact.ease import ease
from pipeline.patterns.fractal import WIDEST_CLEARANCE, count_segments, figure, step_length
from tests import readers
from tests.support import build, job

CHECKED = [
    ([1], 5.353361, 4, 0.176777),
    ([2], 8.535342, 8, 0.088388),
    ([3], 11.481620, 12, 0.058926),
    ([2, 2], 51.161673, 520, 0.0078125),
    ([3, 2, 1], 284.382465, 38_028, 0.00092071),
    ([3, 3, 3], 855.097771, 250_572, 0.00020460),
]


def fractal(levels, **keys):
    return {"type": "fractal-pied-de-poule", "levels": levels, **keys}


def pitch(levels):
    return math.prod(map(step_length, levels))


@pytest.mark.parametrize(("levels", "length", "half_circles", "finest_step"), CHECKED)
def test_figure_has_the_checked_measures(levels, length, half_circles, finest_step):
    line = figure(levels)
    assert curves.lengths(line).sum() == pytest.approx(length, abs=1e-6)
    assert (line.kinds == ARC).sum() == half_circles
    assert np.allclose(np.abs(line.bulges[line.kinds == ARC]), 1)
    assert pitch(levels) == pytest.approx(finest_step, rel=1e-4)
    assert line.segment_count <= count_segments(levels) <= 1.3 * line.segment_count


@pytest.mark.parametrize("n", range(1, 9))
def test_figure_is_one_line_that_ends_straight_above_its_start(n):
    drawing = build(fractal([n]))
    paths = drawing.layers[0].paths
    assert len(paths) == 1
    assert paths.ends[0] - paths.starts[0] == pytest.approx(-drawing.lattice[1])
    assert np.allclose(paths.points[1:, 0], paths.points[:-1, 3])


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_the_small_figures_lie_on_the_cells_of_the_classic_tile(n):
    """Each small figure has four half circles of the finest size, and a cell holds two figures."""
    line = figure([n, 1])
    radius = np.where(line.kinds == ARC, np.abs(line.points[:, 3] - line.points[:, 0]) / 2, 0)
    centres = line.points[np.isclose(radius, pitch([n, 1]) / 2)][:, ::3].reshape(-1, 8).mean(axis=1)
    assert len(centres) == 16 * n * n
    # The tile's cells repeat every 4N, and together cover half of that square without overlapping.
    cells = (centres - centres[0]) / step_length(n) * np.exp(0.25j * np.pi)
    assert np.allclose(cells, cells.round())
    folded = ((centres - centres[0]) * 8 * n).round()
    assert len({(x % (8 * n), y % (8 * n)) for x, y in zip(folded.real, folded.imag, strict=True)}) == 16 * n * n


def test_straight_runs_are_single_segments():
    line = figure([2, 2])
    first, last = curves.tangents(line)
    both_lines = (line.kinds[1:] == LINE) & (line.kinds[:-1] == LINE)
    assert (np.abs(first[1:] - last[:-1])[both_lines] > 1e-6).all()


@pytest.mark.parametrize("levels", [[1, 1], [2, 1], [1, 2], [3, 2], [2, 1, 1]])
def test_without_the_tweak_the_line_touches_itself(levels):
    vertices, _ = curves.flatten(figure(levels), pitch(levels) / 500)
    assert readers.least_gap([vertices], pitch(levels) / 4) < pitch(levels) / 100


@pytest.mark.parametrize("levels", [[1], [1, 1], [2, 1], [1, 2], [1, 1, 1]])
@pytest.mark.parametrize("share", [0.1, 0.4])
def test_the_tweak_keeps_its_clearance_and_moves_no_point_further(levels, share):
    clearance = share * pitch(levels)
    plain, eased = (curves.flatten(figure(levels, c), clearance / 500).vertices for c in (0, clearance))
    assert readers.least_gap([eased], clearance) > 0.99 * clearance
    assert readers.furthest([plain], [eased]) < 1.01 * clearance


@given(st.lists(st.integers(1, 7), min_size=1, max_size=3), st.floats(0.02, WIDEST_CLEARANCE))
def test_the_contact_search_finds_nothing_closer_than_the_clearance_of_the_tweak(levels, share):
    assume(count_segments(levels) < 15_000)
    clearance = share * pitch(levels)
    # The search allows for its chords, which stray by 2% of the clearance on either side.
    assert not ease(figure(levels, clearance), 0.95 * clearance).found


@pytest.mark.parametrize(
    "stages",
    [
        ["avoid-touch"],
        ["avoid-touch", "arcs-to-beziers", "optimise-travel"],
        ["optimise-travel", "arcs-to-beziers", "avoid-touch"],
    ],
)
def test_the_clearance_holds_in_the_files_as_written(stages, tmp_path):
    stages = [{name: {"clearance": "0.3 mm"}} if name == "avoid-touch" else name for name in stages]
    pipeline.run(job(fractal([2, 1], width=100), stages=stages, formats=["svg", "dxf", "dxf-r12"]), tmp_path)
    folder = tmp_path / "trotec-speedy-300"
    svg, dxf = readers.svg_lines(folder / "job.svg", steps=32), readers.dxf_lines(folder / "job.dxf")
    for lines, slack in ((svg, 0.003), (dxf, 0.003), (readers.dxf_lines(folder / "job.r12.dxf"), 0.011)):
        assert len(lines) == 1
        assert shapely.is_simple(shapely.linestrings(lines[0].real, lines[0].imag))
        assert readers.least_gap(lines, 0.3) > 0.3 - slack
    assert readers.furthest(svg, dxf) < 0.01


def test_a_clearance_that_cannot_be_had_is_refused_with_one_that_can(tmp_path):
    def run(clearance):
        return pipeline.run(
            job(fractal([1, 1], width=50), stages=[{"avoid-touch": {"clearance": clearance}}]), tmp_path
        )

    with pytest.raises(pipeline.JobError, match="The largest that can is") as refusal:
        run("5 mm")
    largest = refusal.value.remedy.split(" is ")[1].split(". ")[0]
    assert run(largest)["outputs"][0]["figures"]["clearance_mm"] == float(largest.removesuffix(" mm"))


@pytest.mark.parametrize("levels", [[9] * 5, [10**9], [1] * 50])
def test_too_many_segments_are_refused_before_drawing(levels):
    with pytest.raises(pipeline.JobError, match="past the limit of 5,000,000"):
        build(fractal(levels))


def test_width_sets_the_box_around_the_true_curves():
    drawing = build(fractal([2, 1], width="30 cm"))
    left, top, right, _ = shapely.total_bounds(areas.line_strings(drawing.layers[0].paths, 1e-4))
    assert (left, top, right) == pytest.approx((0, 0, 300), abs=1e-3)
