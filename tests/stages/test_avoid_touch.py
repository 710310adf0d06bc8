from contextlib import nullcontext

import numpy as np
import pytest
from PIL import Image

import pipeline
from pipeline import runner
from pipeline.artwork import Drawing, Layer, Paths
from pipeline.base.errors import JobError
from pipeline.context import Context, Tool
from pipeline.geometry.contact import search
from pipeline.geometry.contact.mesh import Mesh
from pipeline.job import load_job
from pipeline.machine.preview import MARK_COLOUR
from pipeline.stages.avoid_touch import AvoidTouch
from tests.geometry.contact.judge import least_gap
from tests.support import SAMPLES, build, job

SQUARE = np.array([0, 10, 10 + 10j, 10j])
DRAGON = {"type": "lsystem", "preset": "dragon", "depth": 6}
FRACTAL = {"type": "fractal-pied-de-poule", "levels": [1, 1]}
LEVY = {"type": "lsystem", "rules": {"F": "+F--F+"}, "depth": 6}


def squares(*shifts, **style):
    return Layer(Paths.from_polygons(SQUARE + np.array(shifts)[:, None]), **style)


def test_a_line_with_a_pitch_is_eased_to_a_quarter_of_it():
    [layer] = AvoidTouch().apply(build(DRAGON), context := Context()).layers
    assert layer.spacing.clearance == layer.spacing.pitch / 4 == least_gap(layer.paths, layer.spacing.pitch / 4)
    assert not context.warnings


def test_layers_are_eased_against_each_other_and_keep_their_styles():
    drawing = Drawing((squares(0, stroke="#FF0000"), squares(10, 30, stroke="#0000FF")))
    red, blue = AvoidTouch().apply(drawing, Context(tool=Tool(line_width=0.3))).layers
    assert (red.stroke, len(red.paths), blue.stroke, len(blue.paths)) == ("#FF0000", 1, "#0000FF", 2)
    assert least_gap(Paths.concatenate([red.paths, blue.paths]), 0.6) == 0.6


def test_outlines_beside_a_single_line_pattern_move_only_when_a_clearance_is_asked_for():
    outlines = squares(200, 210)
    drawing = Drawing((*build(DRAGON).layers, outlines))
    assert AvoidTouch().apply(drawing, Context()).layers[1] is outlines
    assert least_gap(AvoidTouch(clearance=0.5).apply(drawing, Context()).layers[1].paths, 0.5) == 0.5


@pytest.mark.parametrize("other", [DRAGON, {**FRACTAL, "width": 70}], ids=["dragon", "fractal"])
def test_patterns_laid_over_each_other_are_measured_together(other):
    drawing = Drawing((*build(FRACTAL).layers, *build(other).layers))
    eased = AvoidTouch().apply(drawing, context := Context())
    assert [layer.spacing.clearance for layer in eased.layers] == [0, 0]
    assert context.figures["crossings"] > 10


def test_fills_without_a_line_are_left_alone():
    filled = squares(0, 10, stroke=None, fill="#000000")
    assert AvoidTouch(clearance=1).apply(Drawing((filled,)), Context()).layers == (filled,)


def test_crossings_are_counted_and_ringed_on_the_preview(tmp_path):
    [output] = pipeline.run(job(LEVY), out=tmp_path)["outputs"]
    assert output["figures"]["clearance_mm"] == 0 < output["figures"]["crossings"]
    assert f"cross in {output['figures']['crossings']} place" in output["warnings"][0]
    pixels = np.array(Image.open(tmp_path / output["previews"][0]).convert("RGB"))
    assert np.all(pixels == list(bytes.fromhex(MARK_COLOUR[1:])), axis=2).any()


def test_a_clearance_wider_than_the_pitch_is_refused():
    with pytest.raises(JobError, match="cannot be had"):
        AvoidTouch(clearance=50).check(build(DRAGON), Context())


def test_too_crowded_a_line_is_left_with_a_warning_unless_a_clearance_was_asked_for(monkeypatch):
    monkeypatch.setattr(search, "MAX_PAIRS", 5)
    [layer] = AvoidTouch().apply(build(DRAGON), context := Context()).layers
    assert layer.spacing.clearance == 0 and "left the line as it was" in context.warnings[0]
    with pytest.raises(JobError, match="limit of about 5 places"):
        AvoidTouch(clearance=1).apply(build(DRAGON), Context())


@pytest.mark.parametrize("passes", [60, 600])
def test_a_line_retraced_too_often_is_refused_before_it_is_divided(passes, monkeypatch):
    monkeypatch.delattr(Mesh, "refined")
    line = Paths.from_vertices(250 * (np.arange(passes + 1) % 2) + 0j)
    with pytest.raises(JobError, match="drawn more than once"):
        AvoidTouch(clearance=0.05).apply(Drawing((Layer(line),)), Context())


@pytest.mark.parametrize(("share", "is_refused"), [(1.25, False), (0.8, True)])
def test_the_sample_of_pairs_tells_their_number_closely(share, is_refused, monkeypatch):
    scribble = Paths.from_vertices(np.random.default_rng(0).uniform(0, 40, (500, 2)) @ [1, 1j])
    line = search.Line.of(Mesh.of(scribble, 0.05))
    pairs = search.near_pairs(line, 0.2)
    assert len(pairs.gaps) > 5 * len(line.vertices)
    monkeypatch.setattr(search, "MAX_PAIRS", int(share * len(pairs.gaps)))
    with pytest.raises(JobError) if is_refused else nullcontext():
        assert np.array_equal(search.near_pairs(line, 0.2).gaps, pairs.gaps)


def test_the_fish_of_three_levels_is_one_line_that_keeps_its_clearance():
    [output] = runner.estimate(load_job(SAMPLES / "zigzag-fish.yaml"))["outputs"]
    figures = output["figures"]
    assert figures["operations"]["score"]["strokes"] == 1 and not output["warnings"]
    assert figures["clearance_mm"] == pytest.approx(figures["pitch_mm"] / 4, abs=1e-5)
