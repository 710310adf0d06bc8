"""Reading SVG path data: the `d` of every path in a file at once, with no Python step for each segment."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from pipeline.base.arrays import Floats, Indices, Integers, Mask, Points
from pipeline.geometry.paths import ARC, CUBIC, Paths, offsets_of, spread
from pipeline.importers.shapes import Shapes, require_affordable, transform_each
from pipeline.importers.svg.values import NUMBER

LARGEST_NUMBER = 1e12

ARGUMENTS = {"M": 2, "L": 2, "H": 1, "V": 1, "C": 6, "S": 4, "Q": 4, "T": 2, "A": 7, "Z": 0}
_M, _L, _H, _V, _C, _S, _Q, _T, _A, _Z = map(ord, ARGUMENTS)
ARITY = np.zeros(256, np.int64)
"""How many numbers a command takes, by the byte of its capital letter."""
ARITY[list(map(ord, ARGUMENTS))] = list(ARGUMENTS.values())
_LOWER_CASE = 0x20

# XML text cannot hold this character, so it safely marks where each path starts.
_NEXT = "\0"
_LETTERS = _NEXT + "".join(ARGUMENTS) + "".join(ARGUMENTS).lower()
_NAN_FOR_LETTERS = dict.fromkeys(_LETTERS, "nan")
_OTHER_BYTES = bytes(set(range(256)) - set(_LETTERS.encode()))
_PLAIN_BYTES = _LETTERS.encode() + b"0123456789+-.eE, \t\r\n"
_SIMPLIFIED = bytes.maketrans(_LETTERS.encode() + b",", b"!" * len(_LETTERS) + b" ")
_TOKEN = re.compile(rf"{NUMBER}|[^\s,]")
_ARC_RUN = re.compile(r"(?<=[Aa])[-+\d.eE\s,]+")
_ARC = re.compile(r"[\s,]*+".join(["", *[f"({NUMBER})"] * 3, "([01])", "([01])", *[f"({NUMBER})"] * 2]))
_BATCH_CHARACTERS = 1 << 19


class DamagedPath(Exception):
    """Path data that cannot be read. `index` says which of the paths that were parsed together."""

    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index
        self.cause = cause


class _Steps(NamedTuple):
    """One row for each command, with the repeats that the text leaves implicit written out."""

    commands: Integers
    is_relative: Mask
    numbers: Floats
    """Seven a step, aligned at the right so that the end point is always the last two."""
    owners: Indices


def parse_paths(texts: list[str]) -> Shapes:
    """A shape for each text, in the file's units."""
    batches, segments = [], 0
    for first, stop in _batches(texts):
        try:
            batches.append(_shapes(_steps(texts[first:stop]), stop - first))
        except DamagedPath as error:
            raise DamagedPath(first + error.index, error.cause) from None
        segments += batches[-1].paths.segment_count
        require_affordable(segments)
    counts = np.concatenate([np.empty(0, np.int64), *(batch.counts for batch in batches)])
    return Shapes(Paths.concatenate(batch.paths for batch in batches), offsets_of(counts))


def _batches(texts: list[str]) -> Iterator[tuple[int, int]]:
    first = size = 0
    for index, text in enumerate(texts, 1):
        size += len(text)
        if size >= _BATCH_CHARACTERS or index == len(texts):
            yield first, index
            first, size = index, 0


def _spaced_arcs(run: re.Match[str]) -> str:
    """An arc's two flags are single digits that need no separator: `a5 5 0 0110 0`."""
    parts: list[str] = []
    end = 0
    while arc := _ARC.match(run[0], end):
        parts += arc.groups()
        end = arc.end()
    return " ".join([*parts, run[0][end:]])


def _values(text: str) -> Floats:
    """The numbers, with NaN for each command."""
    data = text.encode()
    if not data.translate(None, _PLAIN_BYTES):
        # Most programs put something between all their numbers, and then no pattern need be matched.
        with suppress(ValueError):
            return np.array(data.translate(_SIMPLIFIED).replace(b"!", b" nan ").split(), float)
    tokens = _TOKEN.findall(text)
    try:
        return np.array([float(_NAN_FOR_LETTERS.get(token, token)) for token in tokens])
    except ValueError:
        place = next(i for i, token in enumerate(tokens) if token not in _LETTERS and not re.match(NUMBER, token))
        raise DamagedPath(tokens[:place].count(_NEXT) - 1, f"'{tokens[place]}' is not a command or a number") from None


def _steps(texts: list[str]) -> _Steps:
    text = _NEXT + _NEXT.join(texts)
    letters = np.frombuffer(text.encode().translate(None, _OTHER_BYTES), np.uint8)
    values = _values(_ARC_RUN.sub(_spaced_arcs, text) if "a" in text or "A" in text else text)
    places = np.flatnonzero(np.isnan(values))
    commands, owners = letters & (0x7F - _LOWER_CASE), np.cumsum(letters == 0) - 1
    given, arity = np.diff(places, append=len(values)) - 1, ARITY[commands]

    def require(is_sound: Mask, cause: str) -> None:
        if not is_sound.all():
            raise DamagedPath(int(owners[is_sound.argmin()]), cause)

    require((np.roll(letters, 1) != 0) | np.isin(commands, (0, _M)), "it does not begin with M")
    require(
        np.where(arity, (given % arity.clip(1) == 0) & ((given > 0) | (commands != _M)), given == 0),
        "a number is missing or extra",
    )
    values[places] = 0
    require(np.maximum.reduceat(np.abs(values), places) < LARGEST_NUMBER, "a number is far too large")

    repeats = np.where(arity, given // arity.clip(1), commands == _Z)
    require_affordable(repeats[commands != _M].sum())
    letter, repeat = spread(repeats)
    ends = places[letter] + (repeat + 1) * arity[letter]
    numbers = values[(ends[:, None] + np.arange(-6, 1)).clip(0)]
    commands = np.where((commands[letter] == _M) & (repeat > 0), _L, commands[letter])
    return _Steps(commands, letters[letter] >= ord("a"), numbers, owners[letter])


def _positions(steps: _Steps) -> Points:
    """Where the pen is after each step."""
    commands, index = steps.commands, np.arange(len(steps.commands))
    previous = np.where(np.diff(steps.owners, prepend=-1) > 0, -1, index - 1)
    last_move = np.maximum.accumulate(np.where(commands == _M, index, 0))
    x = np.where(commands == _H, steps.numbers[:, 6], steps.numbers[:, 5])
    axes = []
    for given, keeps in ((x, commands == _V), (steps.numbers[:, 6], commands == _H)):
        base = np.where(commands == _Z, last_move, np.where(steps.is_relative | keeps, previous, -1))
        axes.append(_summed_along(base, np.where(keeps | (commands == _Z), 0, given)))
    positions = axes[0] + 1j * axes[1]
    return np.where(commands == _Z, positions[last_move], positions)


def _summed_along(base: Indices, amounts: Floats) -> Floats:
    """Add to each amount the total of the step that it is based on (-1 for none), halving the chains each round."""
    waiting = np.flatnonzero(base >= 0)
    while len(waiting):
        amounts[waiting] += amounts[base[waiting]]
        base[waiting] = base[base[waiting]]
        waiting = waiting[base[waiting] >= 0]
    return amounts


def _shapes(steps: _Steps, count: int) -> Shapes:
    commands, ends = steps.commands, _positions(steps)
    starts = np.roll(ends, 1)
    paths = Paths.from_segments(starts, ends)
    _bend_beziers(paths, steps)
    frames = _bend_arcs(paths, steps)

    drawn = np.flatnonzero(commands != _M)
    before = commands[drawn - 1]
    # Closing a path that is closed already draws nothing, unless that is all the path does.
    is_idle = (commands[drawn] == _Z) & (before != _M) & (np.abs(ends - starts)[drawn] < 1e-9)
    drawn, before = drawn[~is_idle], before[~is_idle]
    begins = np.flatnonzero((before == _M) | (before == _Z))
    paths = transform_each(paths.pick(drawn, offsets=np.append(begins, len(drawn))), *frames[:, drawn])
    return Shapes(paths, offsets_of(np.bincount(steps.owners[drawn[begins]], minlength=count)))


def _bend_beziers(paths: Paths, steps: _Steps) -> None:
    commands, points = steps.commands, paths.points
    starts, ends, before = points[:, 0], points[:, 3], np.roll(commands, 1)
    origin = np.where(steps.is_relative, starts, 0)
    first, second = (steps.numbers[:, x] + 1j * steps.numbers[:, x + 1] + origin for x in (1, 3))

    smooth = np.flatnonzero(commands == _S)
    first[smooth] = np.where(np.isin(before[smooth], (_C, _S)), 2 * starts[smooth] - second[smooth - 1], starts[smooth])
    for step in np.flatnonzero(commands == _T):
        second[step] = 2 * starts[step] - second[step - 1] if before[step] in (_Q, _T) else starts[step]

    cubic, quadratic = np.isin(commands, (_C, _S)), np.isin(commands, (_Q, _T))
    points[cubic, 1], points[cubic, 2] = first[cubic], second[cubic]
    points[quadratic, 1] = (starts + 2 * second)[quadratic] / 3
    points[quadratic, 2] = (ends + 2 * second)[quadratic] / 3
    paths.kinds[cubic | quadratic] = CUBIC


def _bend_arcs(paths: Paths, steps: _Steps) -> Points:
    """Make each arc circular in a frame of its own. Returns, for every step, the transform out of its frame."""
    frames = np.repeat(np.array([[1], [1j], [0]]), len(steps.commands), axis=1)
    chords = paths.points[:, 3] - paths.points[:, 0]
    has_size = (np.abs(steps.numbers[:, :2]).min(axis=1) > 1e-12) & (np.abs(chords) > 1e-12)
    arcs = np.flatnonzero((steps.commands == _A) & has_size)
    radius_x, radius_y, degrees, is_large, is_clockwise = steps.numbers[arcs, :5].T
    squash = np.abs(radius_y / radius_x)
    axis = np.where(squash == 1, 1, np.exp(1j * np.radians(degrees)))
    chord = chords[arcs] / axis
    chord = chord.real + 1j * chord.imag / squash

    # Radii that are too small for the chord grow until they make half a turn.
    sine = np.abs(chord / (2 * radius_x))
    half_sweep = np.arcsin(np.where(sine > 1 - 1e-10, 1, sine))
    bulges = np.tan(half_sweep / 2) ** np.where(is_large, -1, 1)
    paths.bulges[arcs], paths.kinds[arcs] = np.where(is_clockwise, bulges, -bulges), ARC

    oval = squash != 1
    frames[:, arcs[oval]] = axis[oval], (1j * axis * squash)[oval], paths.points[arcs[oval], 0]
    paths.points[arcs[oval]] = chord[oval, None] * np.linspace(0, 1, 4)
    return frames
