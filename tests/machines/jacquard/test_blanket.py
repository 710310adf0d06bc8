"""The cloth here is "woven" under a mixing that differs from the planner's in every respect."""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import gaussian_filter

from machines.jacquard.blending.blanket import Blanket
from pipeline.context import Context
from pipeline.job.load import load_machine
from tests.machines.jacquard.reading import Woven, black, colour_error, face_shares, hangs_together, loom, rgb_of, saved
from tests.support import fabricate

AS_DYED = {"#F5F5F0": "#E8E2D0", "#C81E1E": "#B02A38", "#1F3A9F": "#2C4C8C"}
WEFTS, WARP = list(AS_DYED), "#1C1A1E"


def true_face(name):
    """sRGB and weight for each crossing. Ties hardly show, the warp sinks, and mixes are darker than light's mean."""
    shares, wefts = face_shares(name)
    is_bare = shares.sum(axis=2, keepdims=True) == 0
    weight = np.where(is_bare, 0.6, np.where(shares.max(axis=2, keepdims=True) < 1, 0.2, 1))
    return np.where(is_bare, rgb_of([WARP]), shares @ rgb_of(AS_DYED[weft] for weft in wefts)), weight


def mean_of(face, place):
    rgb, weight = (each[place] for each in face)
    return (rgb * weight).sum(axis=(0, 1)) / weight.sum()


@pytest.fixture
def blanket():
    """The face of the woven blanket, a millimetre to a pixel, with 18 ends beside it."""
    plan = load_machine(loom(ends=240), None, "swatch").outputs[0].machine.swatch({"wefts": " ".join(WEFTS)}, Context())
    for name, write in plan.files("swatch").items():
        write(Path(name))
    return true_face("swatch")


def measure(blanket, patches=slice(None)):
    with Path("swatch.colours.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.DictReader(stream))
    for row, centre in list(zip(rows, Blanket(tuple(WEFTS)).centres + 18, strict=True))[patches]:
        x, y = round(centre.real), round(centre.imag)
        row["measured"] = bytes(mean_of(blanket, np.s_[y - 10 : y + 10, x - 9 : x + 9]).round().astype(np.uint8)).hex()
    return rows


def calibrate(rows, *arguments):
    lines = [";".join(rows[0]), *(";".join(row.values()) for row in rows[::-1])]
    Path("swatch.colours.csv").write_text("\n".join(lines), "utf-16")
    return fabricate("calibrate", "loom.yaml", "--colours", "swatch.colours.csv", *arguments)


def true_error(material):
    wanted = np.array([[[150, 120, 120], [90, 80, 120]], [[170, 90, 90], [110, 110, 110]]])
    woven = Woven(saved(wanted), structure="blend", wefts=WEFTS, material=material)
    face = true_face("job")
    seen = [[mean_of(face, np.s_[y : y + 44, x : x + 44]) for x in (8, 68)] for y in (8, 68)]
    preview = np.asarray(woven.plan.previews()["preview.png"].draw().resize((6, 6), Image.Resampling.BOX))[1::3, 1::3]
    return colour_error(seen, wanted).mean(), colour_error(seen, preview).mean()


def test_the_command_writes_sound_cloth_and_a_table_of_its_patches():
    result = fabricate("swatch", loom(ends=240), "--wefts", "ivory, 2E7D4F", "--out", "out")
    assert result.exit_code == 0 and not result.stderr and hangs_together(black("out/loom/swatch.liftplan.tif"))
    assert "D1,3 warp + 1 #FFFFF0" in Path("out/loom/swatch.colours.csv").read_text("utf-8-sig")
    assert "--wefts" in fabricate("swatch", "loom.yaml").stderr
    assert "needs 204 ends" in fabricate("swatch", loom(), "--wefts", "red").stderr


def test_measured_colours_correct_the_blend_and_its_preview(blanket):
    rows = measure(blanket)
    rows[9]["measured"] = "00FF00"
    result = calibrate(rows)
    assert result.exit_code == 0 and "do not fit the others: B2." in result.stderr
    assert min(true_error("cotton")) > 6 and max(true_error("cotton-measured.yaml")) < 2


@pytest.mark.parametrize(("turn", "stretch"), [(3, 1.0), (266, 0.8)])
def test_a_scan_is_read_whichever_way_the_blanket_lies(blanket, turn, stretch):

    rgb, weight = blanket
    cloth = Image.fromarray(
        (gaussian_filter(rgb * weight, (2, 2, 0)) / gaussian_filter(weight, (2, 2, 0))).astype("u1")
    )
    cloth = cloth.resize((2 * cloth.width, round(2 * stretch * cloth.height)))
    scan = Image.new("RGB", (640, 600), "white")
    scan.paste(cloth.rotate(turn, expand=True, fillcolor="white"), (70, 40))
    scan.save("scan.jpg")
    assert calibrate(measure(blanket, slice(0)), "--scan", "scan.jpg").exit_code == 0
    assert true_error("cotton-measured.yaml")[0] < 2.5


def test_measurements_that_cannot_be_used_are_refused_and_nothing_is_saved(blanket):
    few, mistyped, changed = measure(blanket, slice(3)), measure(blanket), measure(blanket)
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (60, 60, 3), np.uint8)).save("noise.png")
    assert "Only 3 of the 26" in calibrate(few).stderr
    assert "cannot be found" in calibrate(few, "--scan", "noise.png").stderr
    mistyped[-1]["L"], changed[-2]["mix"] = "50", "1 warp"
    assert "line 2: This is not a CIELAB" in calibrate(mistyped).stderr and "line 3" in calibrate(changed).stderr
    assert not Path("cotton-measured.yaml").exists()
