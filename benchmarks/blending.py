"""The colours and the cost of blended cloth. Run with `python -m benchmarks.blending`.

Colours are judged from the written lift plan and picks file alone, with scikit-image's CIEDE2000. In each pass an end
shows the wefts that lie over it in equal parts, or else the warp, and squares of about 10 mm are averaged in linear
light.
"""

from __future__ import annotations

import csv
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageColor

from benchmarks.harness import FABRICATE, run, show

STOCK = ["#F5F5F0", "#C81E1E", "#F0D228", "#2E7D4F", "#1F3A9F"]
"""White, red, yellow, green and blue, on the black warp."""
PHOTOGRAPHS = ("astronaut", "coffee", "chelsea", "rocket")
SQUARE_MM = 10


def pictures() -> dict[str, np.ndarray]:
    from skimage import data

    stops = np.array([[40, 60, 130], [190, 70, 90], [240, 200, 90], [90, 150, 110]])
    along = np.stack([np.interp(np.linspace(0, 3, 600), range(4), channel) for channel in stops.T], axis=1)
    paler = np.linspace(0, 0.6, 300)[:, None, None]
    gradient = (along + (235 - along) * paler).round().astype(np.uint8)
    return {name: getattr(data, name)() for name in PHOTOGRAPHS} | {"gradient": gradient}


def light(rgb: Any) -> np.ndarray:
    shares = np.asarray(rgb, np.float32) / 255
    return np.where(shares > 0.04045, ((shares + 0.055) / 1.055) ** 2.4, shares / 12.92)


def face(lift_plan: Path, picks_file: Path) -> np.ndarray:
    """The light of each end in each pass, from the top, on a black warp."""
    with Image.open(lift_plan) as image:
        is_weft_over = np.array(image)
    with picks_file.open(newline="") as stream:
        rows = list(csv.DictReader(stream))[::-1]
    wefts = len({row["weft"] for row in rows})
    colours = light([ImageColor.getrgb(row["colour"]) for row in rows]).reshape(-1, wefts, 3)
    over = is_weft_over.reshape(len(colours), wefts, -1).swapaxes(1, 2)
    return over @ colours / np.maximum(over.sum(axis=2, keepdims=True), 1)


def in_squares(lights: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    from skimage.color import xyz2lab
    from skimage.color.colorconv import xyz_from_rgb

    channels = [Image.fromarray(np.float32(lights[..., n])).resize(size, Image.Resampling.BOX) for n in range(3)]
    return xyz2lab(np.dstack(channels) @ xyz_from_rgb.T)


def mean_error(pixels: np.ndarray, folder: Path, **keys: object) -> float:
    from skimage.color import deltaE_ciede2000

    from pipeline import runner
    from pipeline.job import load_job

    Image.fromarray(pixels).save(folder / "picture.png")
    pattern = {"type": "import", "file": str(folder / "picture.png")}
    (result,) = runner.plan(load_job({"pattern": pattern, "outputs": [{"machine": "tc2-1320", **keys}]}))
    for name in ("job.liftplan.tif", "job.picks.csv"):
        result.plan.files("job")[name](folder / name)
    figures = result.plan.figures()
    (panel,), first = figures["panels"], figures["first_design_end"] - 1
    woven = face(folder / "job.liftplan.tif", folder / "job.picks.csv")[:, first : first + panel["cells"][0]]
    across, down = (round(side / SQUARE_MM) for side in panel["size_mm"])
    # On the same grid as the cloth, so that both are cut into the very same squares.
    wanted = light(Image.fromarray(pixels).resize(woven.shape[1::-1], Image.Resampling.NEAREST))
    return float(deltaE_ciede2000(in_squares(woven, (across, down)), in_squares(wanted, (across, down))).mean())


def colours(folder: Path) -> None:
    ways: list[tuple[str, dict[str, object], float | None]] = [
        ("the nearest of five stock colours", {"wefts": STOCK, "structure": "satin 8"}, None),
        ("five stock colours, blended", {"wefts": STOCK, "structure": "blend"}, 4.5),
        ("yarns chosen for the picture, blended", {"structure": "blend"}, 3),
    ]
    for way, keys, target in ways:
        errors = {name: mean_error(pixels, folder, **keys) for name, pixels in pictures().items()}
        detail = ", ".join(f"{name} {error:.2f}" for name, error in errors.items())
        show(f"Mean CIEDE2000 on a TC2, {way}", float(np.mean(list(errors.values()))), detail, at_most=target)


def mill_metre(folder: Path) -> None:
    """A photograph over the whole width of the mill loom and a metre long, with every default file and preview."""
    Image.fromarray(pictures()["coffee"]).resize((3000, 2014), Image.Resampling.LANCZOS).save(folder / "metre.png")
    runs = {}
    ways = {"flat": {"wefts": STOCK}, "stock": {"wefts": STOCK, "structure": "blend"}, "chosen": {"structure": "blend"}}
    for name, keys in ways.items():
        job = {"pattern": {"type": "import", "file": "metre.png"}, "outputs": [{"machine": "jacquard-150", **keys}]}
        (folder / f"{name}.yaml").write_text(json.dumps(job))
        runs[name] = run(*FABRICATE, "run", folder / f"{name}.yaml", "--out", folder / name, repeats=2)
    for name in ("stock", "chosen"):
        blended, flat = runs[name].cpu_seconds, runs["flat"].cpu_seconds
        detail = f"{blended:.1f} s against {flat:.1f} s"
        show(f"A mill metre blended in {name} yarns / unblended, processor time", blended / flat, detail, at_most=3)
        show("  its peak memory, MB", runs[name].megabytes, at_most=500)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        colours(Path(folder))
        mill_metre(Path(folder))


if __name__ == "__main__":
    main()
