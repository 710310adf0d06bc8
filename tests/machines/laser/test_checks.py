import re
from pathlib import Path

import pytest

from pipeline import JobError, MachineError, runner
from pipeline.job import catalogue, load_job
from tests.support import job


def fractal(levels=(1,), **keys):
    return {"type": "fractal-pied-de-poule", "levels": levels, **keys}


def check(data):
    return list(map(str, runner.check(load_job(data))))


def test_a_design_larger_than_the_bed_is_refused_with_a_size_that_fits():
    with pytest.raises(MachineError, match=r"68 mm too tall .* Turning it would not help") as refusal:
        check(job(fractal(height=500)))
    assert check(job(fractal(width=re.search(r"at most (.*) wide", refusal.value.remedy)[1]))) == []


def test_the_refusal_says_when_turning_would_help():
    column = {"pattern": fractal(height=100), "repeat": [1, 8]}
    with pytest.raises(MachineError, match="Turning it would help"):
        check({"layers": [column], "outputs": ["trotec-speedy-300"]})
    assert check({"layers": [column | {"turn": 90}], "outputs": ["trotec-speedy-300"]}) == []


@pytest.mark.parametrize(
    "material",
    [
        *("PVC", "vinyl", "imitation leather", "chrome-leather", "ptfe", "pvb", "carbon fiber", "neoprene"),
        {"extends": "felt", "contains": ["wool", "Epoxy resin"]},
        {"extends": "leather", "title": "Black PVC-coated canvas"},
    ],
)
def test_a_dangerous_material_is_refused(material):
    with pytest.raises(MachineError, match="must never be lasered"):
        check(job(fractal(), material=material))


def test_a_material_that_says_it_is_free_of_pvc_is_accepted():
    assert check(job(fractal(), material={"extends": "felt", "title": "PVC-free felt"})) == []


@pytest.mark.parametrize("material", ["felt", "polyester", "muslin", "jersey", "denim", "leather"])
@pytest.mark.parametrize("model", [100, 300, 360, 400])
def test_every_shipped_laser_takes_every_shipped_cloth(material, model):
    assert material in catalogue.materials("laser").paths()
    assert (
        runner.estimate(load_job(job(fractal(), f"trotec-speedy-{model}", material=material)))["outputs"][0]["time_s"]
        > 1
    )


def test_lines_closer_than_the_beam_draw_a_warning_with_a_size_that_works():
    (warning,) = check(job(fractal([2, 2], width=20)))
    assert "run together" in warning
    assert check(job(fractal([2, 2], width=re.search(r"a design (.*) wide", warning)[1]))) == []


def test_a_material_without_settings_for_the_operation_is_refused():
    with pytest.raises(JobError, match="no settings to score"):
        runner.estimate(load_job(job(fractal(), material={"cut": {"power": 5, "speed": 5}})))


@pytest.mark.parametrize(
    ("line", "warning", "remedy"),
    [
        ('<g id="GRAIN"><path d="M5 1V9" stroke="red"/></g>', "suggests a guide", {"layers": {"GRAIN": "skip"}}),
        ('<path d="M5 1V9" stroke="#00FF00"/>', "several colours", {"colours": {"#00FF00": "skip"}}),
        ('<path d="M5 1V9" stroke="#00FF00"/>', "several colours", {"colours": {"#00FF00": "cut"}}),
    ],
)
def test_a_line_that_may_be_only_a_guide_is_not_cut_without_a_word(line, warning, remedy):
    Path("piece.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="100mm" height="100mm" viewBox="0 0 10 10">'
        f'<rect width="10" height="10" fill="#DDD" stroke="red"/>{line}</svg>'
    )
    piece = {"type": "import", "file": "piece.svg"}
    (said,) = runner.estimate(load_job(job(piece)))["outputs"][0]["warnings"]
    assert warning in said
    assert runner.estimate(load_job(job(piece | remedy)))["outputs"][0]["warnings"] == []
