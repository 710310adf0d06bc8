"""SVG to look at: in the design's own colours, with strokes wide enough to see."""

from __future__ import annotations

import base64
import io
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from machines.image.bands import Raster
from machines.image.page import Page
from machines.image.png import stream_png
from pipeline.artwork import Affine, Design, Drawing, Grid, Layer, Picture, View, show, svg, to_drawing, to_picture

HAIRLINE_MM = 0.2
MOST_TRACED_CELLS = 250_000

# A large page is seen from further away: its lines stay about a pixel wide when it fills a screen.
_SCREEN_PIXELS = 1200
# XML parsers refuse an attribute over 10 MB, which this many pixels of noise stay under.
_STRIP_PIXELS = 1_700_000


def is_embedded(part: Drawing | Grid | Picture) -> bool:
    """Whether this part goes into the file as pixels."""
    return isinstance(part, Picture) or (isinstance(part, Grid) and part.cells.size > MOST_TRACED_CELLS)


def write_svg(path: Path, design: Design, page: Page) -> None:
    """Write the design as SVG at its true size."""
    box = page.view.bounds
    hairline = max(HAIRLINE_MM, max(box.width, box.height) / _SCREEN_PIXELS)
    with svg.document(path, box.width, box.height, path.stem) as stream:
        if page.background:
            size = f'width="{show(box.width)}" height="{show(box.height)}"'
            stream.write(f'<rect {size} fill="{page.background}"/>\n'.encode())
        for part in design.transformed(Affine.move(-box.origin)).parts:
            if is_embedded(part):
                _embed(stream, part, page)
                continue
            is_grid = isinstance(part, Grid)
            style = 'shape-rendering="crispEdges"' if is_grid else 'stroke-linejoin="round" stroke-linecap="round"'
            stream.write(f"<g {style}>\n".encode())
            for layer in to_drawing(replace(part, background=None) if isinstance(part, Grid) else part).layers:
                svg.write_layer(stream, _visible(layer, hairline))
            stream.write(b"</g>\n")


def _visible(layer: Layer, hairline: float) -> Layer:
    if layer.spacing:  # Any wider, and a dense line would close its own gaps.
        hairline = min(hairline, layer.spacing.pitch / 2)
    # Files drawn for a laser give their hairlines a width, but one that no screen or printer shows.
    return replace(layer, stroke_width=hairline) if layer.stroke_width < min(hairline, HAIRLINE_MM / 2) else layer


def _embed(stream: BinaryIO, part: Drawing | Grid | Picture, page: Page) -> None:
    picture = to_picture(part)
    box, view = picture.bounds, picture.view
    if not isinstance(part, Grid):
        columns, rows = box.width / page.view.pixel_width, box.height / page.view.pixel_height
        view = View.of(box, max(1, round(columns)), max(1, round(rows)))
    for strip in view.bands(_STRIP_PIXELS):
        png = io.BytesIO()
        stream_png(png, Raster(picture.paint, strip, page.dpi))
        place = strip.bounds
        sharp = ' image-rendering="optimizeSpeed"' if isinstance(part, Grid) else ""
        stream.write(
            f'<image x="{show(place.left)}" y="{show(place.top)}" width="{show(place.width)}" '
            f'height="{show(place.height)}" preserveAspectRatio="none"{sharp} '
            'xlink:href="data:image/png;base64,'.encode()
        )
        stream.write(base64.b64encode(png.getbuffer()) + b'"/>\n')
