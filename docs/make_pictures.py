"""Make the manual's pictures, by running the samples that they show."""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterable
from pathlib import Path

from PIL import Image, ImageOps

import pipeline
from benchmarks.lettering import font_file
from pipeline.shop import samples

FOLDER = Path(__file__).with_name("images")
_TILE, _GAP = 420, 16
_ALPHABET = "ABCDEFGHIJK\nLMNOPQRSTU\nVWXYZ&abcde\nfghijklmnopqrs\ntuvwxyz012345"

STRIPS = {
    "fractals": ("job", "zigzag-fish", "lsystem-dragon"),
    "weaves": ("weave-houndstooth", "sew-automaton", "weave-grown-herringbone"),
    "rotation": ("rotation-print", "rotation-cut", "rotation-layers"),
    "tilings": ("tiling-kites", "tiling-lace", "tiling-wang"),
}


def preview(sample: str | Path) -> Image.Image:
    with tempfile.TemporaryDirectory() as folder:
        report = pipeline.run(samples.paths()[sample] if isinstance(sample, str) else sample, folder)
        with Image.open(Path(folder) / report["outputs"][0]["previews"][0]) as picture:
            return picture.convert("RGB")


def strip(previews: Iterable[Image.Image], whole: bool = False) -> Image.Image:
    """Previews side by side. One that is far from square is cropped, so that its detail shows."""
    tiles = []
    for picture in previews:
        size, smooth = (_TILE, _TILE), Image.Resampling.LANCZOS
        is_long = not whole and max(picture.size) > 1.6 * min(picture.size)
        tiles.append(ImageOps.fit(picture, size, smooth) if is_long else ImageOps.pad(picture, size, smooth, "white"))
    return row(tiles, _TILE)


def row(pictures: list[Image.Image], height: int) -> Image.Image:
    """Pictures side by side, each whole and `height` pixels tall."""
    widths = [round(picture.width * height / picture.height) for picture in pictures]
    page, left = Image.new("RGB", (sum(widths) + (len(widths) - 1) * _GAP, height), "white"), 0
    for picture, width in zip(pictures, widths, strict=True):
        page.paste(picture.resize((width, height), Image.Resampling.LANCZOS), (left, 0))
        left += width + _GAP
    return page


def job_on(page: str, number: int, folder: Path) -> Path:
    """Save a job that a page shows, counted from 1, beside the samples' artwork."""
    text = FOLDER.with_name(f"{page}.md").read_text("utf-8").split("```yaml\n")[number].partition("```")[0]
    shutil.copytree(samples.FOLDER / "artwork", folder / "artwork", dirs_exist_ok=True)
    job = folder / f"{page}.yaml"
    job.write_text(textwrap.dedent(text), "utf-8")
    return job


def swatch(folder: Path) -> Image.Image:
    """The swatch of "Set up a machine"."""
    grid = ["--operation", "cut", "--power", "20 35 50", "--speed", "2 5 10"]
    subprocess.run(
        [sys.executable, "-m", "pipeline", "swatch", "trotec-speedy-300", *grid, "--out", folder], check=True
    )
    with Image.open(next(folder.glob("*/preview.png"))) as picture:
        return picture.convert("RGB")


def save(picture: Image.Image, name: str, longest: int = 1300) -> None:
    picture.thumbnail((longest, longest), Image.Resampling.LANCZOS)
    if name.endswith(".jpg"):
        picture.save(FOLDER / name, quality=78, subsampling=0)
    else:
        picture.quantize(64, Image.Quantize.FASTOCTREE).save(FOLDER / name, optimize=True)


def make_all(scratch: Path) -> None:
    for name, shown in STRIPS.items():
        save(strip(map(preview, shown)), f"{name}.jpg")
    lettered = ("name-tag", "coasters", job_on("names-and-shapes", 2, scratch))
    save(strip(map(preview, lettered), whole=True), "names.png")
    save(preview("garment"), "garment.png", 1000)
    (FOLDER / "cutting-map.svg").write_text(cutting_map(samples.paths()["cut-order"]), "utf-8")
    (FOLDER / "offcut.svg").write_text(cutting_map(job_on("markers", 1, scratch)), "utf-8")
    make_everyday(scratch)
    make_embroidery(scratch)


def make_embroidery(scratch: Path) -> None:
    text = {"type": "text", "text": _ALPHABET, "font": font_file("serif"), "height": 15, "colour": "#C8372D"}
    output = {"machine": "tajima-300", "sew-through": 0, "cloth": "#F4EFE4"}
    job = {"pattern": text | {"spacing": 1, "line-spacing": 0.8}, "outputs": [output]}
    with Image.open(scratch / "sewn" / pipeline.run(job, scratch / "sewn")["outputs"][0]["previews"][0]) as picture:
        save(picture.convert("RGB"), "embroidery-alphabet.jpg", 1500)
    report = pipeline.run(samples.paths()["sew-patch"], scratch / "patch")
    with Image.open(scratch / "patch" / report["outputs"][1]["previews"][0]) as picture:
        save(picture.convert("RGB"), "embroidery-patch.jpg", 560)


def make_everyday(scratch: Path) -> None:
    sewn, woven = preview(job_on("sew-a-logo", 1, scratch)), preview("weave-sunset")
    with Image.open(samples.FOLDER / "artwork" / "weave-sunset.jpg") as source:
        save(row([source.convert("RGB"), woven], 300), "weave-a-picture.jpg")
    save(row([preview("jacket"), sewn, woven], 320), "everyday.jpg")
    save(sewn, "sew-a-logo.jpg", _TILE)
    save(swatch(scratch / "swatch"), "swatch.png", _TILE)


def cutting_map(job: Path) -> str:
    """The first map on a job's sheet, as an SVG file."""
    with tempfile.TemporaryDirectory() as folder:
        pipeline.run(job, folder)
        page = (Path(folder) / "report.html").read_text("utf-8")
    style = " ".join(re.findall(r"\.map ((?:use|\.cloth|text) \{.*?\})", page))
    drawing = page[page.index("<svg", page.index('class="table map"')) :].partition("</svg>")[0]
    root = '<svg xmlns="http://www.w3.org/2000/svg" width="560" font-family="sans-serif"'
    return f"{drawing.replace('<svg', root, 1)}<style>{style}</style></svg>\n"


def woven_photograph() -> Image.Image:
    """The picture, and its cloth from afar and from near."""
    job, wide = samples.paths()["weave-photograph"], 3 * _TILE // 2
    page = Image.new("RGB", (2 * (wide + _GAP) + _TILE, _TILE), "white")
    with tempfile.TemporaryDirectory() as folder:
        far, near = (Path(folder) / name for name in pipeline.run(job, folder)["outputs"][0]["previews"][:2])
        for index, path in enumerate((job.parent / "artwork" / "weave-fruit.jpg", far, near)):
            with Image.open(path) as picture:
                page.paste(
                    ImageOps.contain(picture, (wide, _TILE), Image.Resampling.LANCZOS), (index * (wide + _GAP), 0)
                )
    return page


if __name__ == "__main__":
    woven_photograph().save(FOLDER / "woven-photograph.jpg", quality=80)
    with tempfile.TemporaryDirectory() as temporary:
        make_all(Path(temporary))
