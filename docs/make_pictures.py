"""Make the manual's pictures, by running the samples that they show."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

from PIL import Image, ImageOps

import pipeline
from pipeline.shop import samples

FOLDER = Path(__file__).with_name("images")
_TILE, _GAP = 420, 16

STRIPS = {
    "machines": ("fractal", "sew-badge", "rotation-weave"),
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


def strip(names: tuple[str | Path, ...], whole: bool = False) -> Image.Image:
    """Previews side by side. One that is far from square is cropped, so that its detail shows."""
    page = Image.new("RGB", (len(names) * (_TILE + _GAP) - _GAP, _TILE), "white")
    for index, picture in enumerate(map(preview, names)):
        size, smooth = (_TILE, _TILE), Image.Resampling.LANCZOS
        is_long = not whole and max(picture.size) > 1.6 * min(picture.size)
        tile = ImageOps.fit(picture, size, smooth) if is_long else ImageOps.pad(picture, size, smooth, "white")
        page.paste(tile, (index * (_TILE + _GAP), 0))
    return page


def lettered() -> Image.Image:
    """The two samples, and the badge from the page that they are shown on."""
    page = FOLDER.with_name("names-and-shapes.md").read_text("utf-8")
    with tempfile.TemporaryDirectory() as folder:
        badge = Path(folder) / "badge.yaml"
        badge.write_text(page.split("```yaml\n")[2].partition("```")[0], "utf-8")
        return strip(("name-tag", "coasters", badge), whole=True).quantize(64, Image.Quantize.FASTOCTREE)


def cutting_map() -> str:
    """The first map on the job sheet of the sample order, as an SVG file."""
    with tempfile.TemporaryDirectory() as folder:
        pipeline.run(samples.paths()["cut-order"], folder)
        page = (Path(folder) / "report.html").read_text("utf-8")
    style = " ".join(re.findall(r"\.map ((?:use|\.cloth|text) \{.*?\})", page))
    drawing = page[page.index("<svg", page.index('class="table map"')) :].partition("</svg>")[0]
    root = '<svg xmlns="http://www.w3.org/2000/svg" width="560" font-family="sans-serif"'
    return f"{drawing.replace('<svg', root, 1)}<style>{style}</style></svg>\n"


if __name__ == "__main__":
    for name, shown in STRIPS.items():
        strip(shown).save(FOLDER / f"{name}.jpg", quality=78, subsampling=0)
    lettered().save(FOLDER / "names.png", optimize=True)
    (FOLDER / "cutting-map.svg").write_text(cutting_map(), "utf-8")
    garment = preview("garment")
    garment.thumbnail((1000, 1000), Image.Resampling.LANCZOS)
    garment.quantize(64, Image.Quantize.FASTOCTREE).save(FOLDER / "garment.png", optimize=True)
