import re
from pathlib import Path

import dtx_to_wif
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import pipeline
from pipeline.base.errors import FabricateError, JobError
from pipeline.context import Context
from pipeline.job import load_job
from pipeline.runner import estimate
from tests.machines.jacquard.reading import wif_lifts
from tests.support import build, job, reference_files

DRAFT = """[WIF]
Version=1.1
[WEAVING]
Rising Shed=true
Shafts=3
Treadles=3
[COLOR PALETTE]
Range=0,255
[COLOR TABLE]
1=255,0,0
2=0,0,255
3=0,255,0
[WARP]
Threads=4
Color=1
Units=centimeters
Spacing=0.2
[WEFT]
Threads=3
Color=2
[WEFT COLORS]
3=3
[THREADING]
1=1
2=2
3=3
4=2
[TIEUP]
1=1
2=2
3=3
[TREADLING]
1=1
2=2
3=1,3
"""
SHOWN = ["RBBB", "BRBR", "RGRG"]
IMPORT = {"type": "import", "file": "draft.wif"}


def read(text=DRAFT, context=None, encoding="utf-8"):
    Path("draft.wif").write_bytes(text.encode(encoding))
    return build(IMPORT, context)


def shown(grid):
    """From the bottom row, which is pick 1."""
    letters = {"#FF0000": "R", "#0000FF": "B", "#00FF00": "G", "#000000": "k", "#FFFFFF": "w"}
    return ["".join(letters[grid.palette[index]] for index in row) for row in grid.cells[::-1]]


def test_the_drawdown_has_end_1_on_the_left_and_pick_1_at_the_bottom():
    context = Context()
    grid = read(context=context)
    assert shown(grid) == SHOWN and not context.warnings
    assert (grid.bounds.width, grid.bounds.height) == pytest.approx((8, 6))


@pytest.mark.parametrize(
    "text",
    [
        DRAFT.lower(),
        DRAFT.replace("Units=centimeters", "Units=\nUnits=Centimeters\nunits=centimeters") + "[TREADLING]\n3=1, 3\n",
        DRAFT.replace("\n", "\r\n").replace("=", " = ").replace("COLOR", "COLOUR"),
        DRAFT.replace("3=1,3", "3=0, 1,3, ; both treadles"),
        DRAFT.replace("Rising Shed=true\n", "").replace("Threads=4", "Threads="),
        DRAFT.replace("255", "999"),
        DRAFT.replace("[TREADLING]", "[LIFTPLAN]") + "[TREADLING]\n1=3\n",
        DRAFT.replace("0.2", "0,2") + "[CONTENTS]\nTHREADING=false\nLIFTPLAN=true\n",
        DRAFT + "[TEXT]\nTitle=100% Köper\n[PRIVATE X]\nno sign\n[WARP SYMBOL TABLE]\n1=;\n1=#\nx\n",
    ],
)
@pytest.mark.parametrize("encoding", ["latin-1", "utf-8-sig", "utf-16"])
def test_the_habits_of_real_programs_change_nothing(text, encoding):
    assert shown(read(text, encoding=encoding)) == SHOWN


def test_a_sinking_shed_lifts_the_other_ends():
    assert shown(read(DRAFT.replace("Shed=true", "Shed=no"))) == ["BRRR", "RBRB", "GRGR"]


def test_an_end_on_two_shafts_rises_with_either():
    assert shown(read(DRAFT.replace("4=2", "4=1,2"))) == ["RBBR", "BRBR", "RGRR"]


@pytest.mark.parametrize(
    ("old", "new", "rows", "said"),
    [
        ("[COLOR TABLE]", "[OTHER]", ["kwww", "wkwk", "kwkw"], "no colour for 4 warp threads"),
        ("Threads=4", "Threads=1200", SHOWN, "declares 1,200 warp threads but lists 4"),
        ("Threads=4", "Threads=2", SHOWN, "declares 2 warp threads but lists 4"),
        ("4=2", "4=2\n04=3", SHOWN, "'4' in [THREADING] a second value on line 28"),
    ],
)
def test_what_is_missing_from_a_draft_is_warned_of(old, new, rows, said):
    context = Context()
    assert shown(read(DRAFT.replace(old, new), context)) == rows
    assert said in context.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("4=2", "4=two", r"line 27: In \[THREADING\], 'two' is not a list"),
        ("4=2", "4", "line 27: .*no = sign"),
        ("1=255,0,0", "1=300,0,0", "line 10: .*from 0 to 255"),
        ("Shed=true", "Shed=up", "line 4: .*neither true nor false"),
        ("centimeters", "cubits", "line 16: .*units are unknown"),
        ("[TIEUP]", "[OTHER]", r"no \[TIEUP\]"),
        ("4=2", "999999999=2", "past the limit of 1,000,000"),
        ("4=2", "4=999999999", "mistyped number"),
    ],
)
def test_a_fault_is_refused_with_its_line(old, new, said):
    with pytest.raises(JobError, match=f"draft.wif.*{said}"):
        read(DRAFT.replace(old, new))


@pytest.mark.parametrize("path", reference_files("wif"))
def test_drafts_from_other_programs_import_with_the_lifts_that_another_reader_finds(path):
    pattern = {"type": "import", "file": str(path)}
    grid, theirs = build(pattern), wif_lifts(path)
    assert np.array_equal(grid.draft.lifts[::-1], theirs[: grid.rows, : grid.columns])
    assert grid.draft.lifts.sum() == theirs.sum()

    other = dtx_to_wif.read_pattern_file(path)
    ends = [other.color_table[other.warp_colors.get(end + 1, other.warp.color)] for end in range(grid.columns)]
    ours = [list(bytes.fromhex(grid.palette[index][1:])) for index in grid.draft.warp]
    assert np.array(ours) == pytest.approx(np.interp(ends, other.color_range, (0, 255)), abs=0.51)

    pipeline.run(job(pattern, "image"), out="out")
    with Image.open("out/image/job.png") as image:
        assert image.size == (grid.columns, grid.rows)


PARTS = re.split(r"([=,\n])", DRAFT)
SCRAPS = st.sampled_from(["", "0", "1", "7", "300", "99999999", "9" * 20, "-1", "1.5", "nan", "²", "\n", "=", ",", "["])


@settings(max_examples=250)
@given(
    st.lists(st.tuples(st.integers(0, len(PARTS) - 1), SCRAPS | st.text(max_size=4)), max_size=5), st.integers(0, 40)
)
def test_a_mangled_draft_is_woven_or_refused_with_a_remedy(edits, lost):
    parts = PARTS[: len(PARTS) - max(0, lost - 20)]
    for place, scrap in edits:
        parts[place % len(parts)] = scrap
    Path("draft.wif").write_text("".join(parts), "utf-8")
    try:
        report = estimate(load_job(job(IMPORT, "tc2-1320", formats="wif")))
    except FabricateError as error:
        assert error.remedy and error.exit_status in (2, 3)
    else:
        assert report["outputs"][0]["figures"]["hangs_together"]


@given(st.integers(0, len(DRAFT)), st.binary(max_size=12))
def test_stray_bytes_in_a_draft_end_in_no_traceback(place, stray):
    Path("draft.wif").write_bytes(DRAFT[:place].encode() + stray + DRAFT[place + len(stray) :].encode())
    try:
        assert build(IMPORT).cells.size
    except JobError as error:
        assert error.remedy and Path(error.file).name == "draft.wif"
