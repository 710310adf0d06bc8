import pytest
import yaml

from pipeline.base import plugins
from pipeline.base.errors import JobError
from pipeline.studio.changes import Change, apply_changes
from pipeline.studio.form import form
from tests.support import SAMPLES


def controls(text, group=0):
    shown = form(text)[group]
    return {control["name"]: control for control in shown["controls"] + shown["more"]}


def changed(text, key, typed, kind="any"):
    key = [int(part) if part.isdigit() else part for part in key.split(".")]
    return yaml.safe_load(apply_changes(text, [Change(key=key, typed=typed, kind=kind)]))


@pytest.mark.parametrize("name", plugins.names("pattern"))
def test_every_declared_option_has_a_described_control(name):
    made = controls(f"pattern: {name}")
    assert list(made) == ["type", *plugins.load_plugin("pattern", name).key_names()]
    assert all(control["description"] for control in made.values())


def test_a_control_suits_its_option_and_shows_the_value_in_any_spelling():
    made = controls("pattern: {type: Inductive_Rotation, Mode: GRID, tile_size: 4 cm, window: [0, 0, 4, 4]}")
    kinds = {name: made[name]["kind"] for name in ("ways", "iterations", "prototile", "pad", "tile-size", "window")}
    assert list(kinds.values()) == ["choice", "integer", "file", "switch", "length", "list"]
    assert (made["ways"]["choices"], made["ways"]["default"], made["ways"]["value"]) == (["2", "3", "5"], "3", None)
    assert [made[name]["value"] for name in ("mode", "tile-size", "window")] == ["grid", "4 cm", "[0, 0, 4, 4]"]
    assert made["iterations"]["least"] == 0


def test_colours_get_a_well_each():
    assert controls("pattern: {type: pied-de-poule, colors: [navy, red]}")["colours"]["colours"] == [
        "#000080",
        "#FF0000",
    ]


def test_each_layer_and_output_has_a_group():
    groups = form((SAMPLES / "garment.yaml").read_text())
    assert [group["title"] for group in groups] == ["Layer motif", "Layer pieces", "Output", "Job", "Order", "Quote"]
    assert "felt" in controls((SAMPLES / "garment.yaml").read_text(), 2)["material"]["choices"]


@pytest.mark.parametrize(
    "text", ["", "5", "pattern: nonsense", "pattern: [1]\noutputs: 7", "layers: [null, 3]\noutputs: [{machine: [1]}]"]
)
def test_a_faulty_job_has_what_controls_it_can(text):
    assert all(group["controls"] for group in form(text))


def test_what_is_typed_is_read_as_the_option_needs():
    job = "pattern: {type: lsystem}"
    assert changed(job, "pattern.levels", "3, 2", "list")["pattern"]["levels"] == [3, 2]
    assert changed(job, "pattern.axiom", "[+F]F", "text")["pattern"]["axiom"] == "[+F]F"
    assert changed(job, "pattern.width", "12,5 cm")["pattern"]["width"] == "12,5 cm"
    with pytest.raises(JobError, match=r"pattern\.levels: .*Close the bracket"):
        changed(job, "pattern.levels", "[3, 2", "list")


def test_short_forms_are_spelt_out_to_take_an_option():
    job = "pattern: automaton\noutputs: [tc2-1320]"
    assert changed(job, "pattern.seed", "4")["pattern"] == {"type": "automaton", "seed": 4}
    assert changed(job, "outputs.0.length", "1 m")["outputs"] == [{"machine": "tc2-1320", "length": "1 m"}]


def test_another_type_keeps_only_the_size():
    job = "pattern: {type: automaton, seed: 3, width: 9 cm}"
    assert changed(job, "pattern.type", "tiling")["pattern"] == {"type": "tiling", "width": "9 cm"}


def test_another_machine_keeps_the_settings_only_if_it_is_of_the_same_family():
    job = "outputs:\n  - machine: trotec-speedy-300\n    material: felt\n"
    assert changed(job, "outputs.0.machine", "trotec-speedy-100")["outputs"][0]["material"] == "felt"
    assert changed(job, "outputs.0.machine", "tc2-1320")["outputs"] == [{"machine": "tc2-1320"}]


@pytest.mark.parametrize(
    ("written", "key", "typed", "kind", "expected"),
    [
        ("preset: dragon", "rules.F", "F-G", "text", {"F": "F-G", "G": "F-G"}),
        ("preset: koch", "rules", "G -> +F", "new-rule", {"F": "F-F++F-F", "G": "+F"}),
        ("rules: {F: FF}", "rules", "F = F+F", "new-rule", {"F": ["FF", "F+F"]}),
        ("rules: [F -> FF]", "rules", "G -> F", "new-rule", ["F -> FF", "G -> F"]),
        ("rules: {F: FF, G: [F]}", "rules.G.0", None, "any", {"F": "FF"}),
        ("depth: 1", "rules", "F -> FF", "new-rule", {"F": "FF"}),
    ],
)
def test_rules_are_changed_added_and_removed_however_they_were_written(written, key, typed, kind, expected):
    job = f"pattern:\n  type: lsystem\n  {written}\n"
    assert changed(job, f"pattern.{key}", typed, kind)["pattern"]["rules"] == expected
