"""From the pieces stacked on each cell to antialiased pixels."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from pipeline.artwork import View
from pipeline.base.arrays import Colours, Floats, Indices
from pipeline.base.jit import kernel
from pipeline.geometry.plane import to_xy
from pipeline.patterns.inductive_rotation.cells import Stacks
from pipeline.patterns.inductive_rotation.methods import Method

SPOTS = np.array([(0, 0), (-7, -3), (-5, 3), (-3, -7), (-1, -1), (1, 5), (3, -5), (5, 1), (7, 7)]) / 16
"""Within a pixel: its centre, then eight samples for when an edge crosses it, no two in one row or column."""


class Look(NamedTuple):
    """What each piece looks like."""

    texture: Colours
    """Premultiplied RGBA."""
    maps: Floats
    """For each piece, texel coordinates: of its cell's lattice point, and of a step in a and in b."""
    magnified: tuple[float, float]
    """Pixels to a texel, and at least 1."""
    ends_at_box: bool

    @classmethod
    def of_texture(cls, method: Method, texture: Colours, view: View, sprites: bool) -> Look:
        pieces = method.box_pieces if sprites else method.shape_pieces
        texels = View.of(method.box, texture.shape[1], texture.shape[0])
        corners = method.place(pieces.a[:, None] + np.array([0, 1, 0]), pieces.b[:, None] + np.array([0, 0, 1]))
        maps = texels.to_pixels(corners / method.rotations[pieces.turn, None])
        maps[:, 1:] -= maps[:, :1]
        pixel = min(view.pixel_width, view.pixel_height)
        magnified = max(texels.pixel_width / pixel, 1.0), max(texels.pixel_height / pixel, 1.0)
        return cls(texture, to_xy(maps), magnified, sprites and method.halves == 2)

    @classmethod
    def of_colours(cls, colours: Colours) -> Look:
        """Piece `i` is plain, in colour `i`."""
        maps = np.zeros((len(colours), 3, 2))
        maps[:, 0, 0] = np.arange(len(colours)) + 0.5
        return cls(colours[None], maps, (1.0, 1.0), False)


def paint(method: Method, stacks: Stacks, look: Look, view: View) -> Colours:
    """The view's pixels as 8-bit RGBA, each blended from the pieces on its cell. `stacks` must cover the view."""
    to_lattice = method.to_plane.inverse() @ view.to_pixels.inverse()
    lattice = to_xy(np.array([to_lattice(0.5 + 0.5j) - complex(*stacks.first), to_lattice.across, to_lattice.down]))
    texels, pixels = look.texture.view("<u4")[..., 0], np.zeros((view.rows, view.columns), "<u4")
    _paint(stacks.pieces, lattice, texels, look.maps, *look.magnified, look.ends_at_box, SPOTS, pixels)
    return pixels[..., None].view(np.uint8)


@kernel
def _paint(
    stacks: Indices,
    lattice: Floats,
    texels: Indices,
    maps: Floats,
    zoom_u: float,
    zoom_v: float,
    ends_at_box: bool,
    spots: Floats,
    pixels: Indices,
) -> None:
    """Blend each pixel's pieces from the front until it is opaque. One sample will do unless an edge is near."""
    has_halves, height, width = stacks.shape[2] == 2, texels.shape[0], texels.shape[1]
    a0, b0, a_across, a_down, b_down = lattice[0, 0], lattice[0, 1], lattice[1, 0], lattice[2, 0], lattice[2, 1]
    # Half a pixel, less a little, so that an edge which runs between two pixels crosses neither.
    near_a, near_b = 0.49 * (a_across + abs(a_down)), 0.49 * b_down
    near_diagonal = 0.49 * (a_across + abs(a_down + b_down)) if has_halves else 0.0
    for row in range(pixels.shape[0]):
        for column in range(pixels.shape[1]):
            a, b = a0 + column * a_across + row * a_down, b0 + row * b_down
            a, b = a - int(a), b - int(b)
            on_edge = min(a, 1 - a) < near_a or min(b, 1 - b) < near_b or abs(a + b - 1) < near_diagonal
            spot, red, green, blue, alpha = _index(on_edge), 0.0, 0.0, 0.0, 0.0
            while spot < (len(spots) if on_edge else 1):
                x, y = column + spots[spot, 0], row + spots[spot, 1]
                a, b = a0 + x * a_across + y * a_down, b0 + y * b_down
                cell_a, cell_b = int(a), int(b)
                a, b = a - cell_a, b - cell_b
                half, clear = _index(has_halves and a + b >= 1), 1.0
                for place in range(stacks.shape[3]):
                    if stacks[_index(cell_b), _index(cell_a), half, place] < 0 or clear < 0.002:
                        break
                    piece = _index(stacks[_index(cell_b), _index(cell_a), half, place])
                    u = maps[piece, 0, 0] + a * maps[piece, 1, 0] + b * maps[piece, 2, 0]
                    v = maps[piece, 0, 1] + a * maps[piece, 1, 1] + b * maps[piece, 2, 1]
                    if ends_at_box:
                        inside = min(min(u, width - u) * zoom_u, min(v, height - v) * zoom_v)
                        if spot == 0 and abs(inside) < 0.6:  # Start again, with all the samples.
                            on_edge, red, green, blue, alpha = True, 0.0, 0.0, 0.0, 0.0
                            break
                        if inside < 0:
                            continue
                    (left, right), (top, bottom) = _texels_around(u, width), _texels_around(v, height)
                    first, second = texels[top, left], texels[top, right]
                    third, fourth = texels[bottom, left], texels[bottom, right]
                    if (first | second | third | fourth) == 0:
                        continue
                    lanes = _spread(first)
                    if (first ^ second) | (first ^ third) | (first ^ fourth):
                        across, down = _share(u, zoom_u), _share(v, zoom_v)
                        upper = _mix(lanes, _spread(second), across)
                        lanes = _mix(upper, _mix(_spread(third), _spread(fourth), across), down)
                    red, blue = red + clear * (lanes & 255), blue + clear * (lanes >> 16 & 255)
                    green, seen = green + clear * (lanes >> 32 & 255), clear * (lanes >> 48)
                    alpha, clear = alpha + seen, clear - seen * (1 / 255)
                spot = _index(spot + 1)
            if alpha > 0:
                straight, opacity = 255 / alpha, alpha * (1 / (len(spots) - 1) if on_edge else 1)
                colour = int(red * straight + 0.5) | int(green * straight + 0.5) << 8 | int(blue * straight + 0.5) << 16
                pixels[row, column] = colour | min(int(opacity + 0.51), 255) << 24


@kernel
def _index(value: int) -> Any:
    """Unsigned, which spares the test for a negative index each time it is used."""
    return np.uint32(value)


@kernel
def _texels_around(at: float, count: int) -> tuple[Any, Any]:
    second = min(int(at + 0.5), count)
    return _index(max(second - 1, 0)), _index(min(second, count - 1))


@kernel
def _share(at: float, zoom: float) -> int:
    """Of the second texel, in 256ths. Texels blend over one pixel only, so that enlarged ones keep their colours."""
    return int(min(max((at - int(at + 0.5)) * zoom + 0.5, 0.0), 1.0) * 256 + 0.5)


@kernel
def _spread(texel: int) -> int:
    """Red, blue, green and alpha 16 bits apart, so that one multiplication weighs all four."""
    return int(np.int64(texel) & 0x00FF00FF | (np.int64(texel) & 0xFF00FF00) << 24)


@kernel
def _mix(first: int, second: int, share: int) -> int:
    return (first * (256 - share) + second * share + 0x0080008000800080) >> 8 & 0x00FF00FF00FF00FF
