"""Writing small files, importing them as a job would, and comparing the result with a renderer's."""

import io

import ezdxf
import font_roboto
import numpy as np
import resvg_py
from PIL import Image
from scipy import ndimage

from pipeline.artwork import Drawing, Paths, View
from pipeline.artwork.raster import Painter
from pipeline.colour import on_white
from pipeline.context import Context
from pipeline.geometry import areas, curves
from pipeline.patterns.imported import Import

NAMESPACES = (
    'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
    'xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape"'
)
PAGE = 'width="100mm" height="100mm" viewBox="0 0 100 100"'


def svg(body, page=PAGE, before=""):
    return f"{before}<svg {NAMESPACES} {page}>{body}</svg>"


def dxf(units=4, version="R2010"):
    document = ezdxf.new(version, setup=["linetypes"], units=units)
    return document, document.modelspace()


def imported(path, **keys):
    """The artwork, and the warnings as one text."""
    context = Context(path.parent)
    artwork = Import.model_validate({"file": path.name, **keys}).build(context)
    return artwork, "\n".join(context.warnings)


def paths_of(drawing):
    return Paths.concatenate(layer.paths for layer in drawing.layers)


def size_of(artwork):
    return artwork.bounds.width, artwork.bounds.height


def length_of(drawing):
    return curves.lengths(paths_of(drawing)).sum()


def area_of(layer):
    return areas.region(layer.paths).area


def rendered(path, width, dpi=96):
    fonts = {"skip_system_fonts": True, "font_dirs": [str(font_roboto.font_directory)], "languages": ["en"]}
    png = resvg_py.svg_to_bytes(svg_path=str(path), width=width, dpi=dpi, background="white", font_size=16, **fonts)
    return np.asarray(Image.open(io.BytesIO(bytes(png))).convert("RGB"))


def pixels_unlike_resvg(path, drawing, page, width=400, dpi=96):
    return pixels_unlike(rendered(path, width, dpi), drawing, page)


def pixels_unlike(theirs, artwork, page):
    """How many pixels differ, apart from the fringes of edges, which two renderers never shade alike."""
    paint = Painter(artwork, hairline_pixels=0) if isinstance(artwork, Drawing) else artwork.paint
    ours, theirs = on_white(paint(View.of(page, theirs.shape[1], theirs.shape[0]))).astype(int), theirs.astype(int)
    unlike = np.zeros(theirs.shape, bool)
    for one, other in ((ours, theirs), (theirs, ours)):
        low, high = ndimage.minimum_filter(other, (3, 3, 1)), ndimage.maximum_filter(other, (3, 3, 1))
        unlike |= (one < low - 70) | (one > high + 70)
    return int(unlike.any(axis=2).sum())
