"""The patterns that are generated."""

from __future__ import annotations

from itertools import islice, product
from math import isqrt
from string import ascii_lowercase

from benchmarks import oversize as make
from benchmarks.limits.job_files import BOX, CHECK, DISC, FRACTAL, job, listed
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import each


def _houndstooth(keys: str, repeats: int) -> Files:
    """A square of about so many repeats."""
    return job(f"{CHECK}, {keys}, repeat: [{isqrt(repeats) + 1}, {isqrt(repeats)}]")


def _weave(keys: str) -> Files:
    return job(f"type: colour-and-weave, {keys}")


def _warp_of_colours(count: int) -> Files:
    colours = each('"1 #{0:06X}", ', count)
    return _weave(f"warp: [{colours}]")


def _automaton(keys: str) -> Files:
    return job(f"type: automaton, {keys}")


def _many_states(maplets: int) -> Files:
    """Each of five neighbours has every state."""
    return _automaton(f"rule: 30, radius: 2, states: {int(maplets**0.2) + 1}")


def _grown_weave(cells: int) -> Files:
    side = isqrt(cells)
    return _automaton(f"grow: {{warp: [{side} red, 1 blue], weft: [{side} blue, 1 red]}}")


def _rule(rules: str, depth: int = 1, axiom: str = "F") -> Files:
    return job(f"type: lsystem, axiom: '{axiom}', depth: {depth}, rules: {{{rules}}}")


def _many_rules(count: int) -> Files:
    names = product(ascii_lowercase, repeat=2)
    return _rule("".join(f"F{first}{second}: F, " for first, second in islice(names, count)))


def _zigzag(keys: str, outline: str = BOX) -> Files:
    return job(f"type: zigzag, outline: a.svg, {keys}") | {"a.svg": make.svg(outline)}


def _tall_zigzag(steps: int) -> Files:
    outline = f'<rect width="9" height="{9 * steps / M}"/>'
    return _zigzag("lines: 1000, entry: [0, 0], exit: [9, 0], angle: 90", outline)


def _square_of_tiles(keys: str, tiles: int) -> Files:
    return job(f"{keys}, tile-size: 1, width: {isqrt(tiles)}, height: {isqrt(tiles)}")


def _wang_tiles(count: int) -> Files:
    return job(f"type: tiling, kind: wang, count: [{isqrt(count)}, {isqrt(count)}]")


def _rotation_as_lines(tiles: int) -> Files:
    return _square_of_tiles("type: inductive-rotation, vector: true", tiles)


def _mesh(faces: int) -> Files:
    """The 5-way method passes the limit after 7 iterations."""
    pattern = f"type: inductive-rotation, ways: 5, iterations: {faces.bit_length() * 2 // 5}"
    return job(pattern, output="machine: image, formats: [x3d]")


LIMITS = [
    Limit("font: bytes", 300 * M, lambda n: job("type: text, text: a, font: a.ttf") | {"a.ttf": n}, says="300 MB"),
    Limit("text: characters", 10 * K, lambda n: job(f"type: text, text: {'a' * n}")),
    Limit("shape: sides", K, lambda n: job(f"{DISC}, kind: star, sides: {n}"), far=M),
    Limit("fractal: segments", 5 * M, lambda n: job(f"{FRACTAL}, levels: [{isqrt(n // 4)}, 1]"), far=M),
    Limit("fractal: levels", 50, lambda n: job(f"{FRACTAL}, levels: {listed('1', n)}")),
    Limit("houndstooth: cells", 250 * M, lambda n: _houndstooth("n: 1", n // 16), far=100),
    Limit("houndstooth: segments", 5 * M, lambda n: _houndstooth("limit: true", n // 14), far=K),
    Limit("houndstooth: segments when traced", 5 * M, lambda n: _houndstooth("n: 1, width: 500", n // 12), far=25),
    Limit("weave: threads", 20 * K, lambda n: _weave(f"warp: [{n} black]"), far=K),
    Limit("weave: colours", 128, _warp_of_colours),
    Limit("weave: binding", 256, lambda n: _weave(f"binding: twill {n}/1"), far=K),
    Limit("weave: cells", 250 * M, lambda n: _weave(f"warp: [{isqrt(n)} red], weft: [{isqrt(n)} blue]"), far=1.5),
    Limit("automaton: cells", 250 * M, lambda n: _automaton(f"cells: {isqrt(n)}, steps: {isqrt(n)}"), far=K),
    Limit("automaton: radius", 8, lambda n: _automaton(f"rule: 30, radius: {n}")),
    Limit("automaton: maplets", 500 * K, _many_states, far=K),
    Limit("automaton: a repeat to grow", 65_536, _grown_weave),
    Limit("rules: segments", 5 * M, lambda n: _rule("F: 'F+F--F+F'", n.bit_length() // 2 + 1), far=M),
    Limit("rules: depth", 100, lambda n: _rule("F: F", n)),
    Limit("rules: count", 100, _many_rules, far=6),
    Limit("rules: characters of one", 100 * K, lambda n: _rule(f"F: {'F' * n}")),
    Limit("rules: characters of all levels", 2 * M, lambda n: _rule(f"X: {'X' * (n // 100)}", 100, "FX"), far=4.9),
    Limit("rules: brackets", 50, lambda n: _rule(f"F: '{'[' * n}F{']' * n}F'"), far=100),
    Limit("rules: a number", K * M, lambda n: _rule(f"F: 'F^{n}'"), far=M),
    Limit("rules: steps", 10**10, lambda n: _rule("F: FF", n.bit_length()), far=M),
    Limit("zigzag: lines", K, lambda n: _zigzag(f"lines: {n}")),
    Limit("zigzag: segments", 5 * M, lambda n: _zigzag(f"depth: {n.bit_length() // 2}"), far=M),
    Limit("zigzag: places", 2 * M, _tall_zigzag, says="steps"),
    Limit("zigzag: angle", 175, lambda n: _zigzag(f"angle: {n}")),
    Limit("tiling: tiles by depth", M, lambda n: job(f"type: tiling, depth: {n.bit_length() * 3 // 4}"), far=K),
    Limit("tiling: tiles by size", M, lambda n: _square_of_tiles("type: tiling", n), far=K),
    Limit("tiling: Wang tiles", 420 * K, _wang_tiles, far=K, says="limit"),
    Limit("tiling: a set", 256, lambda n: job(f"type: tiling, kind: wang, tiles: {listed('a.svg', n)}")),
    Limit("rotation: iterations", 40, lambda n: job(f"type: inductive-rotation, iterations: {n}")),
    Limit("rotation: vector tiles", 100 * K, _rotation_as_lines, far=K, says="limit"),
    Limit("rotation: faces", 2 * M, _mesh, far=M),
]
