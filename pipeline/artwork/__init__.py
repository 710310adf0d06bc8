"""The three kinds of artwork. All are in millimetres, x to the right and y down; a point is `x + yj`."""

from pipeline.artwork import png, svg
from pipeline.artwork.caption import single_line_text
from pipeline.artwork.clip import clip_layer
from pipeline.artwork.convert import TRACED_PIXELS, to_drawing, to_grid, to_picture
from pipeline.artwork.coverage import pixels_near
from pipeline.artwork.design import Artwork, Design
from pipeline.artwork.draft_grid import DraftGrid
from pipeline.artwork.drawing import HAIRLINE_MM, OPERATIONS, Drawing, Layer, Operation, Spacing, operation_of_stroke
from pipeline.artwork.grid import Grid
from pipeline.artwork.held import unbroken
from pipeline.artwork.logo import without_blends
from pipeline.artwork.needlework import SatinLayer, StitchLayer
from pipeline.artwork.numerals import fill_in, show
from pipeline.artwork.picture import Picture
from pipeline.artwork.piece import Hands, Piece, Placement
from pipeline.artwork.raster import Painter
from pipeline.artwork.relief import Mesh3D, Relief
from pipeline.artwork.sheet import Sheet
from pipeline.artwork.view import View
from pipeline.base.arrays import Array
from pipeline.base.limits import require_cells
from pipeline.geometry.paths import ARC, CUBIC, LINE, Paths
from pipeline.geometry.plane import Affine, Bounds

__all__ = [
    "ARC",
    "CUBIC",
    "HAIRLINE_MM",
    "LINE",
    "OPERATIONS",
    "TRACED_PIXELS",
    "Affine",
    "Array",
    "Artwork",
    "Bounds",
    "Design",
    "DraftGrid",
    "Drawing",
    "Grid",
    "Hands",
    "Layer",
    "Mesh3D",
    "Operation",
    "Painter",
    "Paths",
    "Picture",
    "Piece",
    "Placement",
    "Relief",
    "SatinLayer",
    "Sheet",
    "Spacing",
    "StitchLayer",
    "View",
    "clip_layer",
    "fill_in",
    "operation_of_stroke",
    "pixels_near",
    "png",
    "require_cells",
    "show",
    "single_line_text",
    "svg",
    "to_drawing",
    "to_grid",
    "to_picture",
    "unbroken",
    "without_blends",
]
