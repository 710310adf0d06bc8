import pytest

from pipeline.job.load import load_job

LASER = "trotec-speedy-300"


@pytest.mark.parametrize(
    ("pattern", "listed", "run"),
    [
        ("shape", ["pattern-stages", "holding-tabs"], ["holding-tabs"]),
        ("fractal-pied-de-poule", ["pattern-stages", "holding-tabs"], ["avoid-touch", "holding-tabs"]),
        ("fractal-pied-de-poule", ["Pattern stages", "holding-tabs", "avoid-touch"], ["holding-tabs", "avoid-touch"]),
        ("fractal-pied-de-poule", ["pattern-stages", {"avoid-touch": {"hidden": True}}], []),
        ("fractal-pied-de-poule", [{"pattern-stages": {"hidden": True}}], []),
    ],
)
def test_pattern_stages_stands_for_those_needed_and_not_listed(pattern, listed, run):
    job = load_job({"pattern": pattern, "stages": listed, "outputs": LASER})
    assert [step.name for step in job.outputs[0].stages] == run
