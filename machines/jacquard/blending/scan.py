"""Finding a sample blanket in a scan or photograph, whichever way up it lies, and reading its patches."""

from __future__ import annotations

from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image

from machines.jacquard.blending.blanket import PITCH, Blanket
from pipeline.artwork import Picture
from pipeline.colour import from_linear, linear_to_lab, on_white, to_linear
from pipeline.context import Context
from pipeline.errors import JobError
from pipeline.geometry import Floats, Points
from pipeline.importers import read_artwork

_READ_PIXELS, _SEARCH_PIXELS = 900, 160
_LEAST_LIKENESS = 0.8
_SMALLEST_SHARE = 0.3
"""Of the scan's longer side, for the blanket's."""
_STARTS, _ROUNDS, _TRIES = 8, 24, 120
# As shares of the distance between patches: points near their edges settle the fit, and only their middles are read.
_TO_FIT, _TO_READ = np.linspace(-0.36, 0.36, 3), np.linspace(-0.28, 0.28, 40)


def read_scan(path: Path, blanket: Blanket, expected: Floats) -> Floats:
    """The CIELAB colour of each patch. `expected` is their sRGB, by which the blanket is recognised."""
    picture = read_artwork(path, Context())
    if not isinstance(picture, Picture):
        raise JobError("This is not a scan or a photograph.", "Give a PNG, TIFF or JPEG.", file=path)
    light = _in_linear_light(picture)
    factor = -(-max(light.shape) // _SEARCH_PIXELS)
    small = from_linear(_reduced(light, factor)).astype(np.float32)
    starts = _rough_places(small, blanket, expected)
    likeness, corners = max((_refined(start, small, blanket, expected) for start in starts), key=lambda fit: fit[0])
    if likeness < _LEAST_LIKENESS:
        raise JobError(
            "The blanket of this table cannot be found in the scan.",
            "Scan all of its face, flat and square, and crop the scan to it.",
            file=path,
        )
    return linear_to_lab(_sampled(light, factor * corners[None], _weights(blanket, _TO_READ))[0].mean(axis=1))


def _in_linear_light(picture: Picture) -> Floats:
    """Threads are averaged as the eye does it, which a picture editor's resizing would not."""
    factor = -(-max(picture.columns, picture.rows) // _READ_PIXELS)
    levels = to_linear(np.arange(256))
    strips = picture.view.bands(32 * factor * picture.columns)
    return np.vstack([_reduced(levels[on_white(picture.paint(strip))], factor) for strip in strips])


def _reduced(light: Floats, factor: int) -> Floats:
    return np.dstack([np.asarray(Image.fromarray(light[..., channel]).reduce(factor)) for channel in range(3)])


def _weights(blanket: Blanket, offsets: Floats) -> Floats:
    """For each patch and each point in it, the weights of the blanket's four corners, in reading order."""
    points = blanket.centres[:, None] + (offsets * PITCH.real + 1j * offsets[:, None] * PITCH.imag).ravel()
    x, y = points.real / blanket.bounds.width, points.imag / blanket.bounds.height
    return np.stack([(1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y], axis=-1)


def _sampled(image: Floats, corners: Points, weights: Floats) -> Floats:
    """By placing, patch, point and channel."""
    at = np.tensordot(corners, weights, (1, 2))
    return image[at.imag.astype(int).clip(0, len(image) - 1), at.real.astype(int).clip(0, image.shape[1] - 1)]


def _likeness(image: Floats, corners: Points, weights: Floats, expected: Floats) -> Floats:
    """For each placing of the corners, how well the scan there correlates with the expected colours."""
    seen = _sampled(image, corners, weights)
    seen, wanted = seen - seen.mean(axis=(1, 2), keepdims=True), expected - expected.mean(axis=0)
    spread = np.sqrt((seen**2).sum(axis=(1, 2, 3)) * (wanted**2).sum() * weights.shape[1])
    return np.einsum("tpkc,pc->t", seen, wanted) / (spread + 1e-6)


def _rough_places(image: Floats, blanket: Blanket, expected: Floats) -> list[Points]:
    """The likeliest few of all upright, turned and mirrored placings. Cloth may have woven longer or shorter."""
    box, weights, found = blanket.bounds, _weights(blanket, np.zeros(1)), []
    unit = np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j]) / 2
    sizes = max(image.shape) / max(box.width, box.height) * np.geomspace(_SMALLEST_SHARE, 1.15, 12)
    for size, stretch, quarter, mirror in product(sizes, (0.72, 0.85, 1, 1.18, 1.4), range(4), (1, -1)):
        shape = size * (mirror * unit.real * box.width + 1j * unit.imag * box.height * stretch) * 1j**quarter
        step, half = 0.6 * size * PITCH.real, 0.8 * complex(shape.real.max(), shape.imag.max())
        x, y = (
            np.arange(half.real, image.shape[1] - half.real, step),
            np.arange(half.imag, len(image) - half.imag, step),
        )
        if len(corners := (x + 1j * y[:, None]).reshape(-1, 1) + shape):
            likeness = _likeness(image, corners, weights, expected)
            found.append((likeness.max(), corners[likeness.argmax()]))
    return [corners for _, corners in sorted(found, key=lambda fit: -fit[0])[:_STARTS]] or [unit]


def _refined(corners: Points, image: Floats, blanket: Blanket, expected: Floats) -> tuple[float, Points]:
    """Move the corners to the mean of the best of many random tries, ever more finely."""
    weights, random = _weights(blanket, _TO_FIT), np.random.default_rng(0)
    for reach in abs(corners[1] - corners[0]) * np.geomspace(0.07, 0.006, _ROUNDS):
        tries = corners + reach * (random.normal(size=(_TRIES, 4)) + 1j * random.normal(size=(_TRIES, 4)))
        corners = tries[np.argsort(-_likeness(image, tries, weights, expected))[: _TRIES // 10]].mean(axis=0)
    return float(_likeness(image, corners[None], weights, expected)[0]), corners
