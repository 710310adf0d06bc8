"""The image family's plan: its files, preview and figures."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from PIL import Image

from machines.image.bands import Raster
from machines.image.options import ImageSettings, PrinterTiming, PrintMaterial
from machines.image.page import Page
from machines.image.png import write_png
from machines.image.svg import HAIRLINE_MM, write_svg
from machines.image.tiff import write_tiff
from machines.image.x3d import rotation_in, write_texture, write_x3d
from pipeline.artwork import Design, Picture, View, to_picture
from pipeline.colour import BARE, on_paper
from pipeline.context import Swatch, Table
from pipeline.geometry import Array
from pipeline.machine import PREVIEW_PIXELS, Plan, Preview, Sight, Supply, Writer, preview
from pipeline.units import show_size

_FINEST_LINE_PIXELS = 1.5
_CLOSE_UP_PIXELS = 600


@dataclass(frozen=True, eq=False)
class ImagePlan(Plan):
    """An image that is painted only when its files are written."""

    design: Design
    page: Page
    material: PrintMaterial
    settings: ImageSettings

    @property
    def size(self) -> tuple[float, float]:
        return self.page.view.bounds.width, self.page.view.bounds.height

    @property
    def square_metres(self) -> float:
        return self.size[0] * self.size[1] / 1e6

    @property
    def has_pixels(self) -> bool:
        return bool({"png", "tiff"} & set(self.settings.formats))

    @cached_property
    def raster(self) -> Raster:
        return self._raster(self.page.view)

    def _raster(self, view: View) -> Raster:
        hairline = 0.0 if self.settings.line_width else max(_FINEST_LINE_PIXELS, HAIRLINE_MM / view.pixel_width)
        return Raster(to_picture(self.design, hairline).paint, view, self.page.dpi, self.page.background)

    def files(self, name: str) -> dict[str, Writer]:
        writers: dict[str, dict[str, Writer]] = {
            "png": {f"{name}.png": lambda path: write_png(path, self.raster)},
            "tiff": {f"{name}.tif": lambda path: write_tiff(path, self.raster)},
            "svg": {f"{name}.svg": partial(write_svg, design=self.design, page=self.page)},
        }
        if "x3d" in self.settings.formats:
            rotation, texture = rotation_in(self.design), f"{name}.texture.png"
            writers["x3d"] = {
                f"{name}.x3d": lambda path: write_x3d(path, rotation, texture, self.settings.layer_height),
                texture: partial(write_texture, rotation=rotation),
            }
        return {file: write for kind in self.settings.formats for file, write in writers[kind].items()}

    def previews(self) -> dict[str, Preview]:
        view = self.page.view
        pixels = max(preview.pixels_for(view.bounds), min(max(view.columns, view.rows), PREVIEW_PIXELS))
        whole = View.fitting(view.bounds, pixels)
        previews = {"preview.png": Preview("The whole image", partial(self._draw, whole))}
        if self.has_pixels and view.pixel_width < whole.pixel_width / 2:
            columns, rows = min(view.columns, _CLOSE_UP_PIXELS), min(view.rows, _CLOSE_UP_PIXELS)
            left = view.left + (view.columns - columns) // 2 * view.pixel_width
            top = view.top + (view.rows - rows) // 2 * view.pixel_height
            middle = replace(view, left=left, top=top, columns=columns, rows=rows)
            caption = f"The middle {show_size(middle.bounds.width, middle.bounds.height)}, pixel for pixel"
            previews["close-up.png"] = Preview(caption, partial(self._draw, middle))
        return previews

    def _draw(self, view: View) -> Image.Image:
        return on_paper(self._raster(view).paint(view), self.page.background or BARE)

    def sights(self) -> list[Sight]:
        view = self.page.view

        def paint(window: View) -> Array:
            return np.asarray(self._draw(window).convert("RGBA"))

        return [Sight("Image", lambda: Design((Picture(view.bounds, view.columns, view.rows, paint, has_size=True),)))]

    def times(self, timing: PrinterTiming) -> dict[str, float]:
        return {"printing": timing.start_s + timing.square_metre_s * self.square_metres}

    def supplies(self) -> list[Supply]:
        if not self.material.price_per_m2:
            return []
        return [Supply(self.material.title or "Material", self.square_metres, "m²", self.material.price_per_m2)]

    def figures(self) -> dict[str, Any]:
        figures: dict[str, Any] = {"area_m2": round(self.square_metres, 6)}
        if self.has_pixels:
            figures["pixels"] = [self.page.view.columns, self.page.view.rows]
            figures["dpi"] = [round(dpi, 4) for dpi in self.page.dpi]
        return figures

    def tables(self) -> list[Table]:
        view, background = self.page.view, self.page.background
        rows: list[list[str | Swatch]] = []
        if self.has_pixels:
            dpi = " × ".join(dict.fromkeys(f"{dpi:.5g}" for dpi in self.page.dpi))
            rows.append(["Pixels", f"{view.columns:,} × {view.rows:,} at {dpi} dpi, 8-bit sRGB"])
        rows.append(["Background", Swatch(background, background) if background else "Transparent"])
        note = f"Print at 100%, and check that the print software shows {show_size(*self.size)}."
        return [Table("The image", rows, note=note)]
