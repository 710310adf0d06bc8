"""A rule is a list of maplets, each giving the next state of one neighbourhood. Any other gives 0."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pipeline.base.arrays import Array, Bytes, Indices, Integers
from pipeline.base.errors import JobError
from pipeline.base.jit import kernel

MAX_RADIUS = 8
MAX_MAPLETS = 500_000
# Up to this many cases have a table entry each; a larger rule is searched instead.
_MAX_TABLE = 1 << 22
_STATE = r"[+-]?\d{1,6}"
_MAPLET = re.compile(rf"[\s;,]*[{{(\[]?\s*({_STATE}(?:\s*,\s*{_STATE})*)\s*[}})\]]?\s*(?::|->|→|=)\s*({_STATE})(?!\d)")


@dataclass(frozen=True, eq=False)
class Rule:
    """The state that follows each neighbourhood of states."""

    maplets: Indices
    """A row for each: the neighbourhood from left to right, then the next state."""

    @classmethod
    def parse(cls, text: str) -> Rule:
        """Read maplets such as `0,0,1:2` or `{0, 0, 1} -> 2`, apart by spaces, commas or lines."""
        text = text.replace("−", "-").replace("–", "-").rstrip(" \n;,.")
        results: dict[tuple[int, ...], int] = {}
        position = width = 0
        while position < len(text) or not results:
            if not (match := _MAPLET.match(text, position)):
                raise JobError(
                    f"'{text[position:].strip()[:30]}' cannot be read as a maplet.",
                    'Write them in quotes, like "0,0,1:2  0,1,0:-2".',
                )
            case, shown, position = tuple(map(int, match[1].split(","))), match[0].strip(" \n;,"), match.end()
            width = width or len(case)
            if len(case) != width or width % 2 == 0 or not 3 <= width <= 2 * MAX_RADIUS + 1:
                raise JobError(
                    f"The maplet {shown[:60]} looks at {len(case)} cells.",
                    f"Give every maplet the same odd number, from 3 to {2 * MAX_RADIUS + 1}.",
                )
            if results.setdefault(case, int(match[2])) != int(match[2]):
                raise JobError(f"The maplet {shown} contradicts an earlier one.", "Keep one of them.")
            require_maplets(len(results))
        return cls(np.array([(*case, result) for case, result in results.items()]))

    @classmethod
    def numbered(cls, number: int, states: int = 2, radius: int = 1) -> Rule:
        """Wolfram's numbering: the digits of the number, in base `states`, are the results."""
        cases = states ** (2 * radius + 1)
        require_maplets(cases)
        results, rest = np.zeros(cases, np.int64), number
        for case in range(cases):
            rest, results[case] = divmod(rest, states)
        if rest:
            raise JobError(
                f"With {states} states and radius {radius}, rules are numbered from 0 to {states**cases - 1}.",
                "Use one of those, or raise `states` or `radius`.",
            )
        return cls(np.column_stack([*np.unravel_index(np.arange(cases), (states,) * (2 * radius + 1)), results]))

    def __len__(self) -> int:
        return len(self.maplets)

    @property
    def width(self) -> int:
        return self.maplets.shape[1] - 1

    @property
    def states(self) -> Integers:
        """In rising order. The empty state, 0, is always one."""
        return np.union1d(self.maplets, [0])

    def written(self) -> list[str]:
        return [f"{','.join(map(str, case))}:{result}" for *case, result in self.maplets.tolist()]

    def codes(self) -> Indices:
        """Each neighbourhood as one number, whose digits are the places of its states in `states`."""
        return encode(np.searchsorted(self.states, self.maplets[:, :-1]), len(self.states))

    def mutated(self, count: int, random: np.random.Generator) -> Rule:
        """With random maplets added, among the cases that had none."""
        states, used = self.states, np.sort(self.codes())
        unused = len(states) ** self.width - len(self)
        if count > unused:
            remedy = f"Use at most {unused}." if unused else "Remove `mutations`, or try another rule."
            raise JobError(f"The rule leaves {unused} cases free for mutations.", remedy, key="mutations")
        ranks = np.sort(random.choice(unused, count, replace=False))
        codes = ranks + np.searchsorted(used - np.arange(len(used)), ranks, side="right")
        cases = states[np.column_stack(np.unravel_index(codes, (len(states),) * self.width))]
        # A maplet to 0 would change nothing, as that is what an unused case gives already.
        results = random.choice(states[states != 0] if len(states) > 1 else states, count)
        return Rule(np.vstack([self.maplets, np.column_stack([cases, results])]))

    def run(self, first_row: Indices, steps: int, shown: Array) -> Bytes:
        """Rows of bytes, the first included: `shown` has the byte for each of `states`."""
        states, codes = self.states, self.codes()
        results, empty = np.searchsorted(states, self.maplets[:, -1]), int(np.searchsorted(states, 0))
        if (cases := len(states) ** self.width) <= _MAX_TABLE:
            table = np.full(cases, empty)
            table[codes] = results
            codes = codes[:0]
        else:
            table, codes = np.append(results[np.argsort(codes)], empty), np.sort(codes)
        rows = np.empty((steps, len(first_row)), np.uint8)
        _run(np.searchsorted(states, first_row), self.width, codes, table, shown.astype(np.uint8), rows)
        return rows


def require_maplets(count: int) -> None:
    """Refuse a rule with more maplets than the limit."""
    if count > MAX_MAPLETS:
        raise JobError(f"The rule has more than {MAX_MAPLETS:,} maplets.", "Use fewer states or a smaller radius.")


def encode(digits: Indices, base: int) -> Indices:
    """Neighbourhoods of states as keys to look up."""
    width = digits.shape[-1]
    if base**width >= 2**62:
        raise JobError(f"{base:,} states are too many for a radius of {width // 2}.", "Use a smaller radius.")
    return digits @ base ** np.arange(width - 1, -1, -1, dtype=np.int64)


def in_lines(words: Iterable[str], each: int) -> list[str]:
    """Words in aligned columns."""
    words = list(words)
    column = max(map(len, words)) + 2
    return ["".join(word.ljust(column) for word in words[i : i + each]).rstrip() for i in range(0, len(words), each)]


@kernel
def _run(row: Indices, width: int, codes: Array, table: Indices, shown: Bytes, rows: Bytes) -> None:
    """Without `codes` the table has every case. With them it has their results, and last the default."""
    cells, base, radius = len(row), len(shown), width // 2
    ring, cases = np.empty(cells + width - 1, np.int64), np.empty(cells, np.int64)
    for step in range(len(rows)):
        for cell in range(cells):
            ring[cell + radius] = row[cell]
            rows[step, cell] = shown[np.uint64(row[cell])]
        for place in range(radius):
            ring[place], ring[cells + radius + place] = row[(place - radius) % cells], row[place % cells]
        cases[:] = 0
        for place in range(width):
            neighbours = ring[place : place + cells]
            for cell in range(cells):
                cases[cell] = cases[cell] * base + neighbours[cell]
        if len(codes):
            for cell in range(cells):
                found = min(np.searchsorted(codes, cases[cell]), len(codes) - 1)
                cases[cell] = found if codes[found] == cases[cell] else len(codes)
        for cell in range(cells):
            row[cell] = table[np.uint64(cases[cell])]
