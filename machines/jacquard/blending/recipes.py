"""The shares of some inks that come nearest to a wanted colour."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from machines.jacquard.blending.mixing import Mixing
from pipeline.colour import ciede2000, to_lab
from pipeline.geometry import Colours, Floats, Indices, Mask

GRAIN = 0.035
"""What a mix is charged for the contrast within it. Of mixes that look alike from afar, the calmest is taken."""
_TABLE_STEPS = 64
"""A table of recipes has this many steps along each of red, green and blue."""

_SOLVED_STEPS = 16
_ROUNDS = 4
_KNEE = 2.5
"""In units of lightness: how gradually tones that are too dark or too light are brought in."""
_TRACE = 0.012
_PAIRS = list(combinations(range(3), 2))
_PROBES = np.vstack([np.eye(3), [np.eye(3)[one] + np.eye(3)[other] for one, other in _PAIRS]])


def recipes(wanted: Floats, mixing: Mixing, start: Floats | None = None, rounds: int = _ROUNDS) -> Floats:
    """For each CIELAB colour, the share of the *view* that each ink should take, by Gauss and Newton's method.

    With `start`, it goes on from earlier shares.
    """
    contrast = grain(wanted, mixing)
    shares = np.eye(len(mixing.inks))[contrast.argmin(axis=1)] if start is None else start
    for _ in range(rounds):
        mixed = shares @ mixing.inks
        lab = mixing.lab(mixed)
        slopes = np.stack([mixing.lab(mixed + step) - lab for step in 1e-5 * np.eye(3)], axis=1) / 1e-5
        offsets = (lab - wanted)[:, None] + (mixing.inks - mixed[:, None]) @ slopes
        products = offsets @ _metric((lab + wanted) / 2) @ offsets.swapaxes(1, 2)
        shares = _least_on_simplex(products + contrast[:, :, None] * contrast[:, None], shares > 0)
    return shares


def grain(wanted: Floats, mixing: Mixing) -> Floats:
    """The charge for each ink in each wanted colour, in units of CIEDE2000. Specks of lightness show most."""
    apart = (mixing.lab(mixing.inks) - wanted[:, None]) * (1, 0.5, 0.5)
    return GRAIN / 50 * (apart**2).sum(axis=2)


def _metric(lab: Floats) -> Floats:
    """CIEDE2000 close to each colour, as the matrix of a quadratic form."""
    squares = ciede2000(lab[:, None] - 0.05 * _PROBES, lab[:, None] + 0.05 * _PROBES) ** 2 * 100
    metric = squares[:, :3, None] * np.eye(3)
    for probe, (one, other) in enumerate(_PAIRS, 3):
        most = 0.95 * np.sqrt(squares[:, one] * squares[:, other])
        cross = (squares[:, probe] - squares[:, one] - squares[:, other]) / 2
        metric[:, one, other] = metric[:, other, one] = cross.clip(-most, most)
    return metric


def _least_on_simplex(products: Floats, used: Mask) -> Floats:
    """For each matrix P, the shares w that make wPw least, by Murty's pivoting from a guess at those in use."""
    count, inks = used.shape
    matrices = products + 1 + 1e-3 * np.eye(inks)
    shares, open_ = np.zeros((count, inks)), np.arange(count)
    for _ in range(12 * inks):
        own, matrix = used[open_], matrices[open_]
        reduced = np.where(own[:, :, None] & own[:, None], matrix, np.eye(inks))
        shares[open_] = found = np.linalg.solve(reduced, own[..., None].astype(float))[..., 0]
        is_wrong = np.where(own, found < 0, (matrix @ found[..., None])[..., 0] < 1 - 1e-9)
        unsettled = is_wrong.any(axis=1)
        open_ = open_[unsettled]
        if not len(open_):
            break
        used[open_, is_wrong[unsettled].argmax(axis=1)] ^= True
    shares = np.where(shares.max(axis=1, keepdims=True) > 0, shares.clip(0), 1)
    return shares / shares.sum(axis=1, keepdims=True)


def brought_in(wanted: Floats, mixing: Mixing) -> Floats:
    """CIELAB colours eased into the range of lightness of the inks, so that shadows and highlights keep some drawing.

    The deepest shadows take the tint of the darkest ink, which only specks of lighter yarn could cancel.
    """
    inks = mixing.lab(mixing.inks)
    darkest, lightest = inks[inks[:, 0].argmin()], inks[:, 0].max()
    tone = darkest[0] + _KNEE * np.logaddexp(0, (wanted[:, 0] - darkest[0]) / _KNEE)
    tone = lightest - _KNEE * np.logaddexp(0, (lightest - tone) / _KNEE)
    depth = np.clip((darkest[0] + 2 * _KNEE - wanted[:, :1]) / (4 * _KNEE), 0, 1)
    # A shadow that has a strong colour of its own keeps it.
    is_neutral = np.exp(-((wanted[:, 1:] - darkest[1:] / 2) ** 2).sum(axis=1, keepdims=True) / 15**2)
    return np.column_stack([tone, wanted[:, 1:] + (darkest[1:] - wanted[:, 1:]) * depth * is_neutral])


def recipe_table(mixing: Mixing, keeps_detail: bool = True) -> Floats:
    """The share of the *crossings* for each ink, in a row for each of the `recipe_numbers`.

    With `keeps_detail`, colours are `brought_in` first.
    """
    levels = np.linspace(0, 255, _SOLVED_STEPS + 1)
    wanted = to_lab(np.stack(np.meshgrid(levels, levels, levels, indexing="ij"), axis=-1).reshape(-1, 3)).astype(float)
    wanted = brought_in(wanted, mixing) if keeps_detail else wanted
    table = (recipes(wanted, mixing) / mixing.cover).reshape(*[len(levels)] * 3, -1)
    table = (table / table.sum(axis=-1, keepdims=True)).astype(np.float32)
    # A trace of a yarn would show as stray specks in a plain area.
    table[table < _TRACE] = 0
    table /= table.sum(axis=-1, keepdims=True)
    places = np.linspace(0, _SOLVED_STEPS, _TABLE_STEPS + 1)
    between = np.maximum(1 - abs(places[:, None] - np.arange(len(levels))), 0).astype(np.float32)
    for _ in range(3):
        table = np.tensordot(between, table, (1, 2))
    return table.reshape(-1, len(mixing.inks))


def recipe_numbers(pixels: Colours) -> Indices:
    """For each RGB pixel, its row in a `recipe_table`."""
    step = 256 // _TABLE_STEPS
    red, green, blue = ((pixels[..., channel] + np.uint16(step // 2)) // step for channel in range(3))
    return (red * (_TABLE_STEPS + 1) + green).astype(np.int32) * (_TABLE_STEPS + 1) + blue
