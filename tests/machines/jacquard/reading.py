"""Running a loom job, and judging its files by means that share no code with the loom's."""

import csv
from itertools import groupby
from pathlib import Path

import dtx_to_wif
import numpy as np
from PIL import Image
from scipy.sparse import bmat, csr_array
from scipy.sparse.csgraph import connected_components

from pipeline import runner
from pipeline.job import load_job
from tests.support import job

SMALL_LOOM = {"extends": "tc2-1320", "ends": 120, "ends-per-cm": 10, "picks-per-cm": [10, 20, 30, 40, 50]}


def loom(**keys):
    """The path of a profile for a loom with a millimetre to each end and pass."""
    Path("loom.yaml").write_text(str(SMALL_LOOM | keys).replace("True", "true"))
    return "loom.yaml"


class Woven:
    """A job's machine files in the current folder. Previews are left undrawn, as they take most of the time."""

    def __init__(self, pattern, machine=None, **output):
        data = job(pattern, machine or loom(), **output)
        if isinstance(pattern, list):
            data["layers"] = data.pop("pattern")
        (result,) = runner.plan(load_job(data))
        self.plan, self.warnings, self.figures = result.plan, result.context.warnings, result.plan.figures()
        self.codes = [notice.code for notice in result.context.notices]
        self.tables = {table.title: table for table in (*result.context.tables, *self.plan.tables())}
        self.files = self.plan.files("job")
        for name, write in self.files.items():
            write(Path(name))

    @property
    def lifts(self):
        """From the top of the file, which is the last pick."""
        return black("job.liftplan.tif")


def picture(cells, palette):
    """A pattern of these very cells."""
    image = Image.fromarray(np.asarray(cells, np.uint8))
    image.putpalette(b"".join(bytes.fromhex(colour[1:]) for colour in palette))
    image.save("cells.png")
    return {"type": "import", "file": "cells.png"}


def saved(pixels, name="picture.png", **keys):
    """A pattern of these pixels."""
    Image.fromarray(np.asarray(pixels, np.uint8)).save(name)
    return {"type": "import", "file": name, **keys}


def wif(lifts, wefts=None):
    """A pattern of a WIF with a shaft for each end, on a black warp. `wefts` numbers a colour for each pick, from 0."""
    wefts = np.zeros(len(lifts), int) if wefts is None else np.asarray(wefts)
    sections = {
        "COLOR TABLE": ["0,0,0", *(f"255,{255 - 30 * weft},{40 * (weft % 3)}" for weft in range(wefts.max() + 1))],
        "WARP COLORS": [1] * len(lifts[0]),
        "WEFT COLORS": wefts + 2,
        "THREADING": range(1, len(lifts[0]) + 1),
        "LIFTPLAN": [",".join(map(str, np.flatnonzero(pick) + 1)) or 0 for pick in lifts],
    }
    lines = (
        f"[{name}]\n" + "".join(f"{n}={each}\n" for n, each in enumerate(own, 1)) for name, own in sections.items()
    )
    Path("draft.wif").write_text("[WIF]\n" + "".join(lines))
    return {"type": "import", "file": "draft.wif"}


def black(path):
    with Image.open(path) as image:
        assert image.mode == "1"
        return ~np.array(image)


def colours_of(path):
    with Image.open(path) as image:
        assert image.mode == "P"
        return np.array([f"#{bytes(rgb).hex().upper()}" for rgb in np.uint8(image.getpalette()).reshape(-1, 3)])[image]


def weft_colours(path):
    """Of each pick, from the first."""
    with Path(path).open(newline="") as stream:
        rows = list(csv.DictReader(stream))
    assert [int(row["pick"]) for row in rows] == list(range(1, len(rows) + 1))
    return np.array([row["colour"] for row in rows])


def rebuilt_cells(lifts, colour_of_pick, ends_per_cell, picks_per_cell):
    """The colour of the weft that lies over most ends in each cell. Both arrays run from the top."""
    colours = np.unique(colour_of_pick)
    over = (~lifts).reshape(len(lifts), -1, ends_per_cell).sum(axis=2, dtype=np.int32)
    shares = [
        (over * (colour_of_pick == colour)[:, None]).reshape(-1, picks_per_cell, over.shape[1]).sum(axis=1)
        for colour in colours
    ]
    return colours[np.argmax(shares, axis=0)]


def wif_lifts(path):
    """Picks by ends, pick 1 first, as dtx_to_wif reads them."""
    draft = dtx_to_wif.read_pattern_file(path)
    lifted = draft.liftplan or {
        pick: {shaft for treadle in treadles for shaft in draft.tieup.get(treadle, ())}
        for pick, treadles in draft.treadling.items()
    }
    shafts = [draft.threading.get(end + 1, set()) - {0} for end in range(draft.warp.threads)]
    lifts = np.array(
        [[bool(own & lifted.get(pick + 1, set())) for own in shafts] for pick in range(draft.weft.threads)]
    )
    return lifts if draft.is_rising_shed else ~lifts


def floats(lifts):
    """The lengths of all floats, by yarn and side. Those of the warp run on across the repeat."""
    found = {(yarn, side): [] for yarn in ("warp", "weft") for side in ("face", "back")}
    for pick in lifts.tolist():
        for up, run in groupby(pick):
            found["weft", "back" if up else "face"].append(len(list(run)))
    for end in lifts.T:
        for up, run in groupby(np.roll(end, -np.argmax(end != np.roll(end, 1))).tolist()):
            found["warp", "face" if up else "back"].append(len(list(run)))
    return found


def longest_float(lifts, yarn):
    found = floats(lifts)
    return max(found[yarn, "face"] + found[yarn, "back"])


def hangs_together(lifts):
    lies_over = bmat([[None, csr_array(~lifts)], [csr_array(lifts.T), None]])
    return connected_components(lies_over, connection="strong")[0] == 1


def catches_both_edges(lifts, wefts):
    """Whether each shuttle can be started so that it goes round the outermost end at every turn. From pick 1."""

    def from_side(edges, side):
        return all(edges[n, (n + side) % 2] != edges[n + 1, (n + side) % 2] for n in range(len(edges) - 1))

    edges = lifts[:, [0, -1]]
    return all(from_side(edges[wefts == weft], 0) or from_side(edges[wefts == weft], 1) for weft in set(wefts))


def rgb_of(colours):
    return np.array([list(bytes.fromhex(colour[1:])) for colour in colours], float)


def light_of(rgb):
    return np.where(rgb > 10.3, ((rgb / 255 + 0.055) / 1.055) ** 2.4, rgb / 255 / 12.92)


def rgb_from(light):
    return 255 * np.where(light > 0.0031, 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055, 12.92 * light)


def face_shares(name="job"):
    """By pass from the top, end and weft: each weft that lies over an end has an equal part of it. And the wefts."""
    wefts = list(dict.fromkeys(weft_colours(f"{name}.picks.csv").tolist()))
    over = ~black(f"{name}.liftplan.tif")
    over = over.reshape(-1, len(wefts), over.shape[1])[:, ::-1].swapaxes(1, 2)
    return over / np.maximum(over.sum(axis=2, keepdims=True), 1), wefts


def colour_error(seen, wanted):
    """CIEDE2000 between arrays of sRGB, by scikit-image."""
    from skimage.color import deltaE_ciede2000, rgb2lab

    return deltaE_ciede2000(rgb2lab(np.asarray(seen) / 255), rgb2lab(np.asarray(wanted) / 255))
