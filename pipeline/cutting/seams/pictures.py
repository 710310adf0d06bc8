"""Pictures of seams: a garment laid flat as it is sewn, and each piece with its corners and notches numbered."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from anyascii import anyascii
from PIL import Image, ImageDraw, ImageFont

from pipeline.artwork import Artwork, Design, Drawing, Layer, Piece, View, to_picture
from pipeline.artwork.clip import clip_layer, clip_picture
from pipeline.colour import BARE
from pipeline.cutting.seams.garment import Garment
from pipeline.cutting.seams.joins import Hand
from pipeline.cutting.seams.landmarks import SewLine
from pipeline.geometry import curves
from pipeline.geometry.paths import Paths
from pipeline.geometry.plane import Affine, Bounds, to_xy

_SEAM_COLOUR, _CORNER_COLOUR, _NOTCH_COLOUR, _INK = "#E8590C", "#1C5FB8", "#C2255C", "#1F2933"
_CELL_PIXELS, _BADGE_PIXELS = 1000, 19


def as_sewn(garment: Garment) -> Design:
    """The pieces seam to seam, without their allowances. Groups that no seam joins lie side by side."""
    flat, left = garment.flat, 0.0
    parts: list[Artwork] = []
    for group in dict.fromkeys(flat.groups.values()):
        hands = sorted(
            (hand for hand, own in flat.groups.items() if own == group), key=lambda hand: hand in flat.beneath
        )
        design = Design.of(
            part.transformed(flat.places[hand]) for hand in hands for part in _inside_seams(garment, hand)
        )
        box = design.bounds
        parts += design.transformed(Affine.move(left - box.origin)).parts
        left += box.width + 0.05 * max(box.width, box.height)
    return Design.of(parts)


def _inside_seams(garment: Garment, hand: Hand) -> Iterator[Artwork]:
    line = garment.lines[hand.name]
    shows = shapely.make_valid(shapely.Polygon(line.line), method="structure")
    yield Drawing((Layer(line.path, stroke=None, fill=BARE),))
    for part in garment.dressed(hand).artwork:
        if isinstance(part, Drawing):
            markings = (layer for layer in part.layers if not layer.role)
            yield Drawing(tuple(clipped for layer in markings for clipped in clip_layer(layer, shows)))
        else:
            yield clip_picture(to_picture(part), shows)
    yield Drawing((Layer(line.path, stroke=_SEAM_COLOUR),))


def numbered(pieces: Sequence[Piece]) -> Image.Image:
    """Each piece in a cell of its own, with corners in blue discs and notches in red squares."""
    columns = min(len(pieces), max(2, math.ceil(math.sqrt(len(pieces)))), 4)
    image = Image.new("RGB", (columns * _CELL_PIXELS, math.ceil(len(pieces) / columns) * _CELL_PIXELS), BARE)
    for index, piece in enumerate(pieces):
        image.paste(_cell(piece), (index % columns * _CELL_PIXELS, index // columns * _CELL_PIXELS))
    return image.reduce(2)


def _cell(piece: Piece) -> Image.Image:
    line, box = SewLine(piece), piece.bounds
    view = View.fitting(Bounds.of(np.array([box.centre])).grown(0.66 * max(box.width, box.height, 1)), _CELL_PIXELS)
    image = Image.new("RGB", (_CELL_PIXELS, _CELL_PIXELS), BARE)
    pen, font = ImageDraw.Draw(image), ImageFont.load_default(1.3 * _BADGE_PIXELS)
    for paths, colour in (
        (line.path, _SEAM_COLOUR),
        (Paths.concatenate([piece.outline, piece.holes, piece.notches]), _INK),
    ):
        vertices, offsets = curves.flatten(paths, view.pixel_width / 2)
        for own in np.split(view.to_pixels(vertices), offsets[1:-1]):
            pen.line(to_xy(own).ravel().tolist(), colour, 3)
    pen.text((_CELL_PIXELS / 2, 30), anyascii(piece.name)[:40], _INK, ImageFont.load_default(40), anchor="mm")
    # Corners are numbered outside the line and notches inside, so that a notch at a corner hides nothing.
    badges: list[complex] = []
    for stations, colour, side in ((line.corners, _CORNER_COLOUR, 1), (line.notches, _NOTCH_COLOUR, -1)):
        step = 4 * view.pixel_width
        along = np.exp(1j * np.angle(line.at(stations + step) - line.at(stations - step)))
        outwards = along * (-1j if line.is_clockwise else 1j)
        for number, (at, way) in enumerate(zip(view.to_pixels(line.at(stations)), outwards, strict=True), 1):
            badges.append(centre := _free_place(at, side * way, badges))
            pen.line([at.real, at.imag, centre.real, centre.imag], colour, 3)
            pen.rounded_rectangle(
                Bounds.of(np.array([centre])).grown(_BADGE_PIXELS), _BADGE_PIXELS if side > 0 else 3, colour
            )
            pen.text((centre.real, centre.imag), str(number), BARE, font, anchor="mm")
    return image


def _free_place(point: complex, way: complex, badges: list[complex]) -> complex:
    """Where a point's badge hides no other: straight out from the line if it can, or else aslant or further."""
    places = [point + _BADGE_PIXELS * way * step for step in (2.6, 2.6 + 2.3j, 2.6 - 2.3j, 4.9, -2.6)]
    return next((at for at in places if all(abs(at - other) > 2.2 * _BADGE_PIXELS for other in badges)), places[0])
