from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline import JobError
from pipeline.base.units import parse_length, show_list
from pipeline.job import load_job, parse_job
from pipeline.job.document import Document

CLEAN = """\
name: Größe 42
pattern: {type: fractal-pied-de-poule, levels: [2, 1], width: 125 mm}
stages:
  - avoid-touch: {clearance: 0.15 mm}
  - optimise-travel
outputs:
  - machine: trotec-speedy-300
    material: felt
"""


def load(text, *assignments, encoding="utf-8"):
    Path("job.yaml").write_bytes(text.encode(encoding))
    return load_job("job.yaml", assignments)


def meaning(job):
    output = job.outputs[0]
    stages = [step.stage for step in output.stages]
    return job.name, job.layers[0].pattern, stages, output.name, output.machine.profile, output.machine.material


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_reads_as_the_clean_file(encoding, line_end):
    assert meaning(load(CLEAN.replace("\n", line_end), encoding=encoding)) == meaning(load(CLEAN))


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ("125 mm", "12,5cm"),
        ("125 mm", "12,5 CM"),
        ("125 mm", "0.125 m"),
        ("125 mm", "125"),
        ("125 mm", "125\u00a0mm"),
        ("0.15 mm", "0,15"),
        ("trotec-speedy-300", "Trotec Speedy 300"),
        ("felt", "FELT"),
        ("felt", "“felt”"),
        ("optimise-travel", "optimize_travel"),
        ("pattern:", "Pattern:"),
        ("[2, 1]", "[2,1]"),
        ("name:", "---\nversion: 1\nname:"),
    ],
)
def test_other_ways_of_typing_mean_the_same(clean, typed):
    assert meaning(load(CLEAN.replace(clean, typed))) == meaning(load(CLEAN))


@pytest.mark.parametrize(
    ("clean", "typed", "message"),
    [
        ("width", "widht", r"line 2, pattern\.widht: .*Did you mean 'width'"),
        ("fractal-pied", "fractel-pied", r"line 2, pattern\.type: .*'fractal-pied-de-poule'"),
        ("speedy-300", "speedy-30", r"line 7, outputs\.0\.machine: .*Did you mean 'trotec-speedy-3"),
        ("felt", "flet", r"line 8, outputs\.0\.material: .*Did you mean 'felt'"),
        ("material", "matreial", r"line 8, outputs\.0\.matreial: .*Did you mean 'material'"),
        ("machine", "machin", r"line 7, outputs\.0\.machin: .*Did you mean 'machine'"),
        ("material: felt", "formats: [svg, dfx]", r"line 8, outputs\.0\.formats\.1: .*'dxf'"),
        ("- optimise-travel", "- optimise-trave", r"line 5, stages\.1: .*'optimise-travel'"),
        ("0.15 mm", "-1", r"line 4, stages\.0\.avoid-touch\.clearance: .*greater than 0"),
        ("125 mm", "125 px", r"line 2, pattern\.width: 'px' is not a unit"),
        ("125 mm", "'1,250 mm'", r"thousands or decimals. Write 1250 or 1.250"),
        ("125 mm", ".nan", r"cannot be read as a number"),
        ("[2, 1]", "[2, 1.5]", r"pattern\.levels\.1: .*whole number"),
        ("material: felt", "material: felt\n    material: denim", r"line 9, .*repeated; it is also on line 8"),
        ("material: felt", "material: felt\n    Material: denim", r"given twice"),
        ("    material", "\tmaterial", r"line 8: .*tab"),
        ("[2, 1]", "[2, 1", r"line 2: This is not valid YAML"),
        ("Größe 42", "- P^4 F^3 R", r"line 1: .*in quotes"),
        ("name:", "version: 2\nname:", r"line 1, version: .*Upgrade"),
        ("material: felt", "material: felt\n  - machine: trotec-speedy-300", r"line 9, outputs\.1: .*`name`"),
        ("Größe 42", "[" * 5000, r"nested more than 30"),
        ("Größe 42", "&a [*a]", r"aliases"),
        (CLEAN, "", r"empty"),
    ],
)
def test_a_fault_is_named_with_its_file_line_and_key(clean, typed, message):
    with pytest.raises(JobError, match=f"^job.yaml.*{message}"):
        load(CLEAN.replace(clean, typed))


def test_one_line_added_in_another_editor_leaves_the_rest_of_a_utf8_file_as_it_was():
    Path("job.yaml").write_bytes(CLEAN.encode() + "# für Anna\n".encode("cp1252"))
    assert load_job("job.yaml").name == "Größe 42"
    assert load(CLEAN.replace("Größe 42", "Größe „Fuß“"), encoding="cp1252").name == "Größe „Fuß“"


@pytest.mark.parametrize(
    ("name", "encoding"), [("Платье", "cp1251"), ("连衣裙", "gbk"), ("きもの", "cp932"), ("Φόρεμα", "cp1253")]
)
def test_a_name_in_another_code_page_is_refused_rather_than_garbled(name, encoding):
    with pytest.raises(JobError, match=r"line 1: .*UTF-8"):
        load(CLEAN.replace("Größe 42", name), encoding=encoding)


@pytest.mark.parametrize("typed", ["1200", "1,200", "1.200", "1 200", "1'200", "1200,00", "1.2E+03"])
def test_a_count_reads_as_spreadsheets_write_it(typed):
    assert load(CLEAN, f"quantity={typed}").keys.quantity == 1200


@pytest.mark.parametrize("typed", ["2.000", "2,000"])
def test_a_count_that_could_be_two_or_two_thousand_is_refused(typed):
    with pytest.raises(JobError, match=r"line 9, quantity: .*Write 2000 or 2\."):
        load(f"{CLEAN}quantity: {typed}\n")


def test_aliases_that_multiply_are_refused():
    bomb = "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 12))
    with pytest.raises(JobError, match="more than 200,000 values"):
        load(bomb)


def test_names_that_look_like_other_things_stay_as_typed():
    for name in ("007", "no", "1.10", "2026-12-21", "42"):
        assert load(CLEAN.replace("Größe 42", name)).name == name


def test_set_reaches_keys_list_items_stages_and_materials():
    job = load(
        CLEAN,
        "pattern.width=7,5cm",
        "pattern.levels=[1, 1]",
        "stages.avoid-touch.clearance=0.2",
        "stages.1.optimise-travel={}",
        "outputs.0.formats=DXF",
        "outputs.trotec-speedy-300.material.kerf=0.3",
    )
    machine = job.outputs[0].machine
    assert (job.layers[0].pattern.width, job.layers[0].pattern.levels) == (75, [1, 1])
    assert job.outputs[0].stages[0].stage.clearance == 0.2
    assert (machine.settings.formats, machine.material.kerf, machine.material.cut.power) == (["dxf"], 0.3, 40)


@pytest.mark.parametrize(
    "assignment", ["pattern.widht=3", "pattern.width=wide", "outputs.4.name=x", "patern.x=1", "width"]
)
def test_a_fault_in_set_is_not_blamed_on_the_file(assignment):
    with pytest.raises(JobError, match=r"^--set"):
        load(CLEAN, assignment)


def test_without_stages_the_defaults_apply_and_an_empty_list_runs_none():
    plain = "pattern: fractal-pied-de-poule\noutputs: [trotec-speedy-100]\n"
    assert [step.name for step in load(plain).outputs[0].stages] == [
        "avoid-touch",
        "arcs-to-beziers",
        "optimise-travel",
    ]
    assert load(plain + "stages: []").outputs[0].stages == ()


def test_a_shop_profile_extends_a_shipped_one_and_finds_files_beside_itself():
    Path("shop").mkdir()
    Path("shop/Laser.yaml").write_text("extends: Trotec-Speedy-100\nmaterial: wool.yaml\nTiming: {segment_s: 0.5}")
    Path("shop/wool.yaml").write_text("version: 1\nextends: felt\ncut: {Power: 55%}")
    output = load(CLEAN.replace("trotec-speedy-300\n    material: felt", r"shop\laser.yaml")).outputs[0]
    profile, material = output.machine.profile, output.machine.material
    assert (output.name, profile.bed, profile.timing.segment_s, profile.timing.raster_speed_mm_s) == (
        "Laser",
        (610, 305),
        0.5,
        2800,
    )
    assert (material.cut.power, material.cut.speed) == (55, 5)


@pytest.mark.parametrize(
    ("profile", "message"),
    [
        ("extends: trotec-speedy-100\n\nbde: [1, 2]", r"own.yaml, line 3, bde: .*'bed'"),
        ("extends: own.yaml", r"own.yaml, line 1, extends: .*extends itself"),
        ("bed: [1, 2]", r"own.yaml, line 1, family: .*extends"),
    ],
)
def test_a_fault_in_a_profile_points_into_the_profile(profile, message):
    Path("own.yaml").write_text(profile)
    with pytest.raises(JobError, match=message):
        load(CLEAN.replace("trotec-speedy-300", "own.yaml"))


@given(
    st.integers(1, 99_999), st.sampled_from(".,"), st.sampled_from([("mm", 1), (" cm", 10), ("in", 25.4), ('"', 25.4)])
)
def test_lengths_read_in_any_unit_with_either_decimal_mark(hundredths, mark, unit):
    assert parse_length(f"{hundredths // 100}{mark}{hundredths % 100:02}{unit[0]}") == pytest.approx(
        hundredths / 100 * unit[1]
    )


@given(st.integers(0, len(CLEAN)), st.integers(0, 12), st.text("[]{}:,-&*!|>'\"#%? \n\t\\0a<=~\x00é", max_size=5))
def test_a_mangled_job_loads_or_is_refused_but_never_crashes(start, removed, inserted):
    with suppress(JobError):
        document = Document.parse(CLEAN[:start] + inserted + CLEAN[start + removed :], "job.yaml")
        assert parse_job(document, Path("job.yaml")).outputs


@pytest.mark.parametrize("typed", ["1,250.5 mm", "1.250,500", "1 250,5 mm", "1'250.50"])
def test_a_number_with_marks_for_both_thousands_and_decimals_is_read(typed):
    assert parse_length(typed) == 1250.5


def test_a_long_list_in_a_message_counts_what_it_leaves_out():
    assert show_list(["front", "back"], 2) == "front, back"
    assert show_list(range(1502), 2, quoted=True) == "'0', '1' and 1,500 more"
