from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import uniform_filter

from pipeline.base.errors import JobError, MachineError
from tests.machines.jacquard.reading import (
    Woven,
    catches_both_edges,
    colour_error,
    face_shares,
    hangs_together,
    light_of,
    longest_float,
    loom,
    rgb_from,
    rgb_of,
    saved,
    weft_colours,
)

STOCK = ["#F5F5F0", "#C81E1E", "#F0D228", "#2E7D4F", "#1F3A9F"]
RED, YELLOW = STOCK[1:3]
Y, X = np.mgrid[0:1:104j, 0:1:104j]
SHADES = np.dstack([100 + 80 * X, 90 + 60 * Y, 130 - 50 * X * Y])


def seen():
    """The light of the design's 104 ends."""
    shares, wefts = face_shares()
    return (shares @ light_of(rgb_of(wefts)))[:, 8:-8]


def mean_error(pixels):
    def squares(light):
        return rgb_from(light.reshape(8, 13, 8, 13, 3).mean(axis=(1, 3)))

    return colour_error(squares(seen()), squares(light_of(pixels))).mean()


def test_a_blend_comes_far_nearer_to_a_picture_than_its_nearest_yarns_do():
    assert Woven(saved(SHADES), wefts=STOCK).codes[0] == "blend-suggested" and mean_error(SHADES) > 12
    woven = Woven(saved(SHADES), wefts=STOCK, structure="blend")
    assert mean_error(SHADES) < 2.5 and not woven.warnings and "unverified" in woven.tables["Blend"].note
    preview = woven.plan.previews()["preview.png"].draw().resize((120, 104), Image.Resampling.BOX)
    assert np.median(colour_error(np.asarray(preview)[:, 8:-8], SHADES)) < 4


@pytest.mark.parametrize(
    ("wefts", "keys"),
    [
        (1, {}),
        (2, {"repeat": [2, 2]}),
        (3, {"structure": "blend satin 6", "ground": "twill 1/3", "ends-per-cell": 9}),
        (5, {}),
    ],
)
@pytest.mark.parametrize("sett", [10, 30])
def test_even_a_blend_of_noise_is_sound_cloth(wefts, keys, sett):
    noise = np.random.default_rng(wefts).choice([0, 120, 255], (12, 9, 3)).repeat(5, 0).repeat(5, 1)
    woven = Woven(saved(noise), loom(**{"ends-per-cm": sett}), **{"structure": "blend", "wefts": STOCK[:wefts]} | keys)
    assert hangs_together(woven.lifts) and catches_both_edges(woven.lifts[::-1], weft_colours("job.picks.csv"))
    assert longest_float(woven.lifts, "weft") <= 1.2 * sett and longest_float(woven.lifts, "warp") <= 12 * wefts
    assert "floats-tied" not in woven.codes


@pytest.mark.parametrize("grey", [85, 100, 128, 180])
def test_an_even_tone_has_no_worms_or_bands(grey):
    Woven(saved(np.full((208, 208, 3), grey)), wefts=["white"], structure="blend", ends_per_cell=1)
    light = seen()[..., 0]
    local = uniform_filter(light, 13)[13:-13, 13:-13]
    assert light.mean() == pytest.approx(light_of(np.array(grey)), abs=0.015) and local.std() < 0.012


def test_shadows_too_dark_to_mix_are_brought_in_smoothly_and_marked():
    ramp = np.tile(np.linspace(0, 110, 208)[:, None], (208, 1, 3))
    woven = Woven(saved(ramp), wefts=STOCK, structure="blend")
    steps = np.diff(rgb_from(seen().reshape(104, 8, 13, 3).mean(axis=(0, 2, 3))))
    assert steps.min() > -1.5 and steps[3:].min() > 1 and "out-of-reach" in woven.codes
    marked = np.asarray(woven.plan.previews()["out-of-reach.png"].draw(), int)
    assert np.ptp(marked[400, 10]) > 100 > 10 > np.ptp(marked[400, -10])


def test_yarns_are_chosen_for_the_picture_and_none_is_needless():
    assert len(Woven(saved(SHADES), structure="blend").figures["wefts"]) <= 4 and mean_error(SHADES) < 2
    assert len(Woven(saved(np.dstack([90 + 120 * X] * 3)), structure="blend").figures["wefts"]) == 1


def test_the_best_few_cones_are_chosen_from_the_shops_list_as_it_was_saved():
    text = "Name;Colour;Price\r\nBlé;#f0d228;80,5\r\n;;\r\nSky;skyblue;\r\nPoppy;C81E1E;\r\nNavy;000080;\r\n"
    Path("cones.csv").write_bytes(text.encode("cp1252"))
    sunset = saved(rgb_of([RED]) + X[..., None] * (rgb_of([YELLOW]) - rgb_of([RED])))
    woven = Woven(sunset, structure="blend", cones="cones.csv", wefts=2)
    assert {use.name[8:]: use.price_per_kg for use in woven.plan.yarn[1:]} == {"Poppy": 55, "Blé": 80.5}
    listed = Woven(sunset, loom(wefts=2), structure="blend", wefts=STOCK)
    assert set(listed.figures["wefts"]) == {RED, YELLOW}
    Path("cones.csv").write_text("name,colour\nMud,muddy\n")
    with pytest.raises(JobError, match=r"cones\.csv, line 2: 'muddy' is not a colour"):
        Woven(sunset, cones="cones.csv")


def test_a_gradient_between_the_jobs_own_yarns_shades_from_one_to_the_other():
    gradient = saved(rgb_of([RED]) + X[..., None] * (rgb_of([YELLOW]) - rgb_of([RED])))
    assert not Woven(gradient, wefts=[RED, YELLOW]).warnings
    shares = face_shares()[0][:, 8:-8].reshape(-1, 8, 13, 2).sum(axis=(0, 2))
    yellow = shares[:, 1] / shares.sum(axis=1)
    assert np.diff(yellow).min() > 0.05 and yellow[3:5].mean() == pytest.approx(0.5, abs=0.05)
    assert "Blend" not in Woven(gradient, wefts=[RED, YELLOW], structure="satin 8").tables


def test_the_same_blend_gives_the_same_bytes():
    first, second = (Woven(saved(SHADES), structure="blend", wefts=2).lifts for _ in range(2))
    assert np.array_equal(first, second)


@pytest.mark.parametrize(
    ("keys", "error", "said"),
    [
        ({"structure": "blend satin 16", "wefts": 3}, MachineError, "`longest-float` to 16 mm"),
        ({"structure": "blend satin 3"}, JobError, "5 to 32 ends"),
        ({"structure": "blend", "structures": {"red": "plain"}}, JobError, "one satin"),
        ({"wefts": "cones.csv"}, JobError, "under `cones`"),
    ],
)
def test_a_blend_that_cannot_be_is_refused(keys, error, said):
    with pytest.raises(error, match=said):
        Woven(saved(SHADES), **keys)
