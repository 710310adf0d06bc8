"""Every stated limit, just past it and far past it: is the whole command refused in 2 s, under a cap of 4 GB?

Give words as arguments to try only the limits whose names hold one of them, and to see the messages.
"""

# A limit to a line keeps the table easy to scan.
# ruff: noqa: E501

from __future__ import annotations

import gzip
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from math import isqrt
from pathlib import Path
from typing import NamedTuple

from benchmarks import harness
from benchmarks import oversize as make
from benchmarks.oversize import LINE, each

TARGET_S, CAP_BYTES, GIVE_UP_S = 2.0, 4 << 30, 20
K, M = 1000, 1_000_000
LASER, SEW, LOOM = "machine: trotec-speedy-400", "machine: tajima-300", "machine: jacquard-150"
DISC, CHECK = "type: shape, width: 9", "type: pied-de-poule"
FRACTAL = "type: fractal-pied-de-poule"

Files = dict[str, str | bytes | int]
"""By name. A number stands for so many bytes. `command` holds the arguments, if they are not `run job.yaml`."""


class Limit(NamedTuple):
    name: str
    most: int
    files: Callable[[int], Files]
    """An input of this size."""
    far: float = 10
    """Times the limit. It is less than ten where the file would otherwise be refused for its bytes."""
    says: str = ""
    """What the message must hold, if not the limit itself."""

    @property
    def just_past(self) -> int:
        return self.most + self.most // 50 + 1

    def is_named_in(self, message: str) -> bool:
        return (self.says or str(self.most)) in message.replace(",", "")


def job(pattern: str = DISC, keys: str = "", output: str = LASER) -> Files:
    return {"job.yaml": f"pattern: {{{pattern}}}\n{keys}\noutputs: [{{{output}}}]\n"}


def layers(*entries: str, keys: str = "", output: str = LASER) -> Files:
    return {"job.yaml": f"layers: [{', '.join(entries)}]\n{keys}\noutputs: [{{{output}}}]\n"}


def imported(name: str, content: str | bytes | int, own: str = "", keys: str = "", output: str = LASER) -> Files:
    return job(f"type: import, file: {name}, {own}", keys, output) | {name: content}


def svg(body: str, own: str = "", keys: str = "", output: str = LASER) -> Files:
    return imported("a.svg", make.svg(body), own, keys, output)


def dxf(entities: str, blocks: str = "") -> Files:
    return imported("a.dxf", make.dxf(entities, blocks))


def pdf(*contents: str) -> Files:
    return imported("a.pdf", make.pdf(*contents))


def wif(*parts: str) -> Files:
    return imported("a.wif", make.wif(*parts), output=LOOM)


def graded(pieces: int, rules: str | int) -> Files:
    return imported("a.dxf", make.garment(pieces, 1, 4), keys="order: {sizes: {S1: 1}}") | {"a.rul": rules}


def batch(name: str, content: str | bytes | int, flags: str = "", keys: str = "") -> Files:
    return job(keys=keys) | {name: content, "command": f"batch job.yaml {name} {flags}"}


def rule(rules: str, depth: int = 1, axiom: str = "F") -> Files:
    return job(f"type: lsystem, axiom: '{axiom}', depth: {depth}, rules: {{{rules}}}")


def filled(fill: str, keys: str = "", size: int = 40, output: str = LASER) -> Files:
    piece = f"{{name: a, pattern: {{type: shape, width: {size}}}}}"
    return layers(piece, f"{{fill: a, pattern: {{{fill}}}}}", keys=keys, output=output)


def colours(count: int, template: str = '"1 #{0:06X}", ') -> str:
    return each(template, count)


def listed(item: str, count: int) -> str:
    return f"[{', '.join([item] * count)}]"


def extending(count: int) -> Files:
    chain = {f"{n}.yaml": f"extends: {n + 1}.yaml" for n in range(count)} | {f"{count}.yaml": "extends: image"}
    return job(output="machine: 0.yaml") | chain


def clones(shape: str, count: int) -> str:
    thousand = '<g id="k">' + '<use href="#a"/>' * K + "</g>"
    return f'<defs><g id="a">{shape}</g>{thousand}</defs>' + '<use href="#k"/>' * (count // K + 1)


def path(segments: int) -> str:
    return f'<path {LINE} d="M0 0{"L1 2 3 1" * (segments // 2 + 1)}"/>'


BOX, EDGE = '<rect width="9" height="9"/>', "0|LINE|10|0|20|0|11|1|21|1|"
SQUARE = f'<rect {LINE} x="{{x}}" y="{{y}}" width="0.5" height="0.5"/>'
ROW = '<row r="{1}"><c r="A{1}"><v>{0}</v></c></row>'
HATCH = "0|HATCH|100|AcDbEntity|100|AcDbHatch|2|U|70|0|91|1|92|2|72|0|73|1|93|3|10|0|20|0|10|300|20|0|10|0|20|300|97|0|"
STARS, RIBBON = "type: shape, kind: star, sides: 125, width: 4", "type: shape, kind: rectangle, filled: true"
AVOID = "stages: [{avoid-touch: {clearance: 0.05}}]"

# fmt: off
LIMITS = [
    Limit("job: bytes", 2 * M, lambda n: {"job.yaml": n}, says="2 MB"),
    Limit("job: values", 200 * K, lambda n: job(keys=f"notes: {listed('1', n)}"), 3),
    Limit("job: values by aliases", 200 * K, lambda n: job(keys=f"a: &a {listed('1', K)}\nb: {listed('*a', n // K + 1)}")),
    Limit("job: nesting", 30, lambda n: job(keys=f"notes: {'[' * n}{']' * n}"), 10 * K),
    Limit("job: parts of a --set key", 30, lambda n: job() | {"command": f"run job.yaml --set {'a.' * n}a=1"}, K),
    Limit("job: extends", 10, extending, 100),
    Limit("job: layers", 100, lambda n: layers(*[f"{{pattern: {{{DISC}}}}}"] * n), 30),
    Limit("job: outputs", 50, lambda n: job(output="}, {".join([LASER] * n)), 100),
    Limit("job: stages", 50, lambda n: job(keys=f"stages: {listed('optimise-travel', n)}"), 100),
    Limit("job: notes", 200, lambda n: job(keys=f"notes: {{{each('n{0}: a, ', n)}}}")),
    Limit("job: seams", 200, lambda n: job(keys=f"seams: {listed('{piece: a, onto: b, at: [1, 1]}', n)}")),
    Limit("job: a length", M, lambda n: job(f"type: shape, width: {n}"), M, "a kilometre"),
    Limit("job: quantity", 10 * M, lambda n: job(keys=f"quantity: {n}"), M),
    Limit("job: a customer's name", 300, lambda n: job(keys=f"quote: {{customer: {'a' * n}}}"), K),
    Limit("svg: bytes", 100 * M, lambda n: imported("a.svg", n), says="100 MB"),
    Limit("svg: bytes unpacked", 100 * M, lambda n: imported("a.svgz", gzip.compress(make.svg(" " * n).encode(), 1)), 5, "100 MB"),
    Limit("svg: elements", M, lambda n: svg("<g/>" * n), 20),
    Limit("svg: elements by clones", M, lambda n: svg(clones(BOX, n // 3)), K),
    Limit("svg: segments in one path", 5 * M, lambda n: svg(path(n)), 4.9),
    Limit("svg: segments in one polyline", 5 * M, lambda n: svg(f'<polyline {LINE} points="{"1,2 3,1 " * (n // 2)}"/>'), 4.9),
    Limit("svg: segments in many paths", 5 * M, lambda n: svg("".join(path(100).replace("M0", f"M{k}") for k in range(n // 100))), 4),
    Limit("svg: segments by clones", 5 * M, lambda n: svg(clones(path(100), n // 100)), 6),
    Limit("svg: path text by clones", 500 * M, lambda n: svg(clones(path(10 * K), n // 40_000)), says="500 MB"),
    Limit("svg: nesting", 200, lambda n: svg("<g>" * n + BOX + "</g>" * n), K),
    Limit("svg: nesting of clones", 200, lambda n: svg(each('<use id="a{0}" href="#a{1}"/>', n)), K),
    Limit("svg: nesting of clips", 20, lambda n: svg(each(f'<clipPath id="c{{0}}" clip-path="url(#c{{1}})">{BOX}</clipPath>', n + 1) + f'<g clip-path="url(#c1)">{BOX}</g>'), K),
    Limit("svg: uses of markers", 25 * K, lambda n: svg(f'<marker id="m">{BOX}</marker><g marker-mid="url(#m)">{path(n)}</g>'), 100, "limit"),
    Limit("svg: entities", 10 * M, lambda n: imported("a.svg", f'<!DOCTYPE svg [<!ENTITY a "{"a" * 10 * K}">]>' + make.svg("&a;" * (n // 10_000))), K, "five times"),
    Limit("svg: CSS rules", 50 * K, lambda n: svg(f"<style>{each('.a{0}{{fill:red}}', n)}</style>{BOX}")),
    Limit("svg: CSS trials", 1100 * K, lambda n: svg(f"<style>{each(':not(g):empty:nth-child({0}){{fill:red}}', 1200)}</style>{BOX * (n // K)}"), says="trials"),
    Limit("svg: crossings of a fill", 500 * K, lambda n: svg(f'<path d="{make.scribble(isqrt(9 * n))}"/>'), 10 * K, "400000"),
    Limit("svg: dashes", 500 * K, lambda n: svg(f'<path {LINE} stroke-dasharray="0.5" d="M0 0{"H250H0" * (n // 500 + 1)}"/>'), 100),
    Limit("svg: a pattern fill", M, lambda n: svg(f'<pattern id="p" width="1" height="1" patternUnits="userSpaceOnUse"><rect width=".5" height=".5"/></pattern><rect fill="url(#p)" width="{isqrt(n // 4)}" height="{isqrt(n // 4)}"/>'), K),
    Limit("svg: live text in one element", 200 * K, lambda n: svg(f"<text>{'a' * n}</text>"), 100),
    Limit("svg: live text in many", 200 * K, lambda n: svg(each('<text x="{x}" y="{y}">Name {0:05}</text>', n // 10))),
    Limit("svg: pictures", 2 * K, lambda n: svg(make.images(make.png(2, 2, note=k) for k in range(n))), 6),
    Limit("svg: pixels of all pictures", 120 * M, lambda n: svg(make.images(make.png(3 * K, 2 * K, note=k) for k in range(n // 6_000_000 + 1)))),
    Limit("svg: a number", 10**12, lambda n: svg(f'<path {LINE} d="M0 0H{n}"/>'), M, "too large"),
    Limit("sewing pattern: lines", 20 * K, lambda n: svg(each(SQUARE, n), "sewing: true")),
    Limit("sewing pattern: segments", 200 * K, lambda n: svg(path(n), "sewing: true")),
    Limit("dxf: bytes", 100 * M, lambda n: imported("a.dxf", n), says="100 MB"),
    Limit("dxf: entities", M, lambda n: dxf(EDGE * n), 3),
    Limit("dxf: entities by blocks", M, lambda n: dxf(_insert_thousands(n), make.block("a", EDGE * K)), K),
    Limit("dxf: segments in one polyline", 5 * M, lambda n: dxf(make.polyline(n)), 1.9),
    Limit("dxf: segments in many polylines", 5 * M, lambda n: dxf(make.polyline(100) * (n // 100)), 1.9),
    Limit("dxf: segments by blocks", 5 * M, lambda n: dxf(_insert_thousands(n), make.block("a", make.polyline(K))), 100),
    Limit("dxf: nesting", 200, lambda n: dxf(make.insert("b1"), each(make.block("b{0}", EDGE + make.insert("b{1}")), n + 1))),
    Limit("dxf: a hatch", M, lambda n: dxf(f"{HATCH}75|0|76|0|52|0|41|1|77|0|78|1|53|0|43|0|44|0|45|0|46|{300 / n}|79|0|"), K),
    Limit("dxf: live text", 200 * K, lambda n: dxf(each("0|TEXT|10|{x}|20|{y}|40|1|1|" + "Name {0:05}" * 5 + "|", n // 50))),
    Limit("grade rules: bytes", 10 * M, lambda n: graded(1, n), says="10 MB"),
    Limit("grade rules: sizes", 200, lambda n: graded(1, make.grade_rules(n)), K),
    Limit("grade rules: pieces", 20 * K, lambda n: graded(n // 200 + 1, make.grade_rules(200)), 3),
    Limit("pdf: bytes", 300 * M, lambda n: imported("a.pdf", n), says="300 MB"),
    Limit("pdf: bytes unpacked", 70 * M, lambda n: pdf(" " * n), 7, "70 MB"),
    Limit("pdf: shapes", M, lambda n: pdf("0 0 m 1 1 l S\n" * n), 4),
    Limit("pdf: shapes by forms", M, lambda n: pdf("/F Do\n" * (n // K + 1), "0 0 m 1 1 l S\n" * K), K),
    Limit("pdf: instructions", 10 * M, lambda n: pdf("q Q\n" * (n // 2)), 3),
    Limit("pdf: segments", 5 * M, lambda n: pdf("0 0 m " + "1 1 l 2 0 l\n" * (n // 2) + "S"), 1.9),
    Limit("pdf: nesting", 50, lambda n: pdf(*["/F Do"] * (n + 1), "0 0 m 1 1 l S"), 100),
    Limit("plot: bytes", 50 * M, lambda n: imported("a.plt", n), says="50 MB"),
    Limit("plot: lines", M, lambda n: imported("a.plt", "IN;SP1;" + "PU1,1;PD9,9;" * n), 4),
    Limit("plot: segments", 5 * M, lambda n: imported("a.plt", "IN;SP1;" + "PD1,1,9,9;" * (n // 2)), 1.9),
    Limit("plot: segments, encoded", 5 * M, lambda n: imported("a.plt", "IN;SP1;PE7" + "aabb" * (n // 2) + ";"), 4),
    Limit("picture: pixels", 120 * M, lambda n: imported("a.png", make.png(isqrt(n), isqrt(n))), 100),
    Limit("picture: a side", M, lambda n: imported("a.png", make.png(n, 1)), 100),
    Limit("wif: bytes", 500 * M, lambda n: imported("a.wif", n), says="500 MB"),
    Limit("wif: threads", M, lambda n: wif(each("{0}=1\n", n)), 5),
    Limit("wif: shafts", M, lambda n: wif(f"1={n}\n"), 100),
    Limit("wif: crossings", 250 * M, lambda n: wif(each("{0}=1\n", isqrt(n)), each("{0}=1\n", isqrt(n))), 100),
    Limit("wif: colours", 256, lambda n: wif(each("{0}=1\n", n), "1=1\n", f"[WARP COLORS]\n{each('{0}={0}' + chr(10), n)}[COLOR TABLE]\n" + "".join(f"{k}={k % 256},{k // 256},9\n" for k in range(1, n + 1))), 100),
    Limit("stitch file: bytes", 20 * M, lambda n: imported("a.dst", n, output=SEW), says="20 MB"),
    Limit("stitch file: stitches", 3 * M, lambda n: imported("a.dst", make.dst(n), output=SEW), 2.2),
    Limit("lift plan: pixels", K * M, lambda n: {"a.png": make.png(9600, n // 9600, 1), "command": "inspect a.png --machine jacquard-150"}),
    Limit("lift plan: bytes of its picks", 200 * M, lambda n: {"a.liftplan.png": make.png(1320, 99, 1), "a.picks.csv": n, "command": "inspect a.liftplan.png --machine tc2-1320"}, says="200 MB"),
    Limit("font: bytes", 300 * M, lambda n: job("type: text, text: a, font: a.ttf") | {"a.ttf": n}, says="300 MB"),
    Limit("list: bytes", 50 * M, lambda n: batch("a.csv", n), says="50 MB"),
    Limit("list: rows of CSV", 100 * K, lambda n: batch("a.csv", "Name\n" + each("N{0}\n", n)), 50),
    Limit("list: columns", K, lambda n: batch("a.csv", f"Name,{each('c{0},', n)}\na"), 100),
    Limit("list: rows of XLSX", 100 * K, lambda n: batch("a.xlsx", make.xlsx(each(ROW, n)))),
    Limit("list: bytes unpacked", 200 * M, lambda n: batch("a.xlsx", make.xlsx(" " * n)), 3, "200 MB"),
    Limit("list: cells of XLSX", 10 * M, lambda n: batch("a.xlsx", make.xlsx(f'<row><c r="XFD{n // 16384 + 1}"><v>1</v></c></row>')), K),
    Limit("list: cells of ODS", 10 * M, lambda n: batch("a.ods", make.ods(n // K, K)), 100),
    Limit("list: pieces together", 10 * K, lambda n: batch("a.csv", "Name,Quantity\n" + each("N{0},10\n", n // 10), "--together")),
    Limit("list: yarns", 5 * K, lambda n: imported("a.png", make.png(99, 99), output=f"{LOOM}, cones: a.csv") | {"a.csv": "Colour\n" + colours(n, "#{0:06X}\n")}),
    Limit("list: threads in a palette", 20 * K, lambda n: job(output=f"{SEW}, threads: a.gpl") | {"a.gpl": "GIMP Palette\n" + each("1 2 3 T {0}\n", n)}),
    Limit("list: timed runs", 200, lambda n: {"a.csv": "Job,Seconds\n" + "a,1\n" * n, "command": "calibrate trotec-speedy-400 --times a.csv"}, 100),
    Limit("text: characters", 10 * K, lambda n: job(f"type: text, text: {'a' * n}")),
    Limit("shape: sides", K, lambda n: job(f"{DISC}, kind: star, sides: {n}"), M),
    Limit("fractal: segments", 5 * M, lambda n: job(f"{FRACTAL}, levels: [{isqrt(n // 4)}, 1]"), M),
    Limit("fractal: levels", 50, lambda n: job(f"{FRACTAL}, levels: {listed('1', n)}")),
    Limit("houndstooth: cells", 250 * M, lambda n: job(f"{CHECK}, n: 1, repeat: [{isqrt(n // 16) + 1}, {isqrt(n // 16)}]"), 100),
    Limit("houndstooth: segments", 5 * M, lambda n: job(f"{CHECK}, limit: true, repeat: [{isqrt(n // 14) + 1}, {isqrt(n // 14)}]"), K),
    Limit("houndstooth: segments when traced", 5 * M, lambda n: job(f"{CHECK}, n: 1, width: 500, repeat: [{isqrt(n // 12)}, {isqrt(n // 12)}]"), 25),
    Limit("weave: threads", 20 * K, lambda n: job(f"type: colour-and-weave, warp: [{n} black]"), K),
    Limit("weave: colours", 128, lambda n: job(f"type: colour-and-weave, warp: [{colours(n)}]")),
    Limit("weave: binding", 256, lambda n: job(f"type: colour-and-weave, binding: twill {n}/1"), K),
    Limit("weave: cells", 250 * M, lambda n: job(f"type: colour-and-weave, warp: [{isqrt(n)} red], weft: [{isqrt(n)} blue]"), 1.5),
    Limit("automaton: cells", 250 * M, lambda n: job(f"type: automaton, cells: {isqrt(n)}, steps: {isqrt(n)}"), K),
    Limit("automaton: radius", 8, lambda n: job(f"type: automaton, rule: 30, radius: {n}")),
    Limit("automaton: maplets", 500 * K, lambda n: job(f"type: automaton, rule: 30, radius: 2, states: {int(n**0.2) + 1}"), K),
    Limit("automaton: a repeat to grow", 65_536, lambda n: job(f"type: automaton, grow: {{warp: [{isqrt(n)} red, 1 blue], weft: [{isqrt(n)} blue, 1 red]}}"), 10),
    Limit("rules: segments", 5 * M, lambda n: rule("F: 'F+F--F+F'", n.bit_length() // 2 + 1), M),
    Limit("rules: depth", 100, lambda n: rule("F: F", n)),
    Limit("rules: count", 100, lambda n: rule("".join(f"F{chr(97 + k % 26)}{chr(97 + k // 26)}: F, " for k in range(n))), 6),
    Limit("rules: characters of one", 100 * K, lambda n: rule(f"F: {'F' * n}")),
    Limit("rules: characters of all levels", 2 * M, lambda n: rule(f"X: {'X' * (n // 100)}", 100, "FX"), 4.9),
    Limit("rules: brackets", 50, lambda n: rule(f"F: '{'[' * n}F{']' * n}F'"), 100),
    Limit("rules: a number", K * M, lambda n: rule(f"F: 'F^{n}'"), M),
    Limit("rules: steps", 10**10, lambda n: rule("F: FF", n.bit_length()), M),
    Limit("zigzag: lines", K, lambda n: job(f"type: zigzag, outline: a.svg, lines: {n}") | {"a.svg": make.svg(BOX)}),
    Limit("zigzag: segments", 5 * M, lambda n: job(f"type: zigzag, outline: a.svg, depth: {n.bit_length() // 2}") | {"a.svg": make.svg(BOX)}, M),
    Limit("zigzag: places", 2 * M, lambda n: job("type: zigzag, outline: a.svg, lines: 1000, entry: [0, 0], exit: [9, 0], angle: 90") | {"a.svg": make.svg(f'<rect width="9" height="{9 * n / M}"/>')}, says="steps"),
    Limit("tiling: tiles by depth", M, lambda n: job(f"type: tiling, depth: {n.bit_length() * 3 // 4}"), K),
    Limit("tiling: tiles by size", M, lambda n: job(f"type: tiling, tile-size: 1, width: {isqrt(n)}, height: {isqrt(n)}"), K),
    Limit("tiling: Wang tiles", 420 * K, lambda n: job(f"type: tiling, kind: wang, count: [{isqrt(n)}, {isqrt(n)}]"), K, "limit"),
    Limit("tiling: a set", 256, lambda n: job(f"type: tiling, kind: wang, tiles: {listed('a.svg', n)}")),
    Limit("rotation: iterations", 40, lambda n: job(f"type: inductive-rotation, iterations: {n}")),
    Limit("rotation: vector tiles", 100 * K, lambda n: job(f"type: inductive-rotation, vector: true, tile-size: 1, width: {isqrt(n)}, height: {isqrt(n)}"), K, "limit"),
    Limit("rotation: faces", 2 * M, lambda n: job(f"type: inductive-rotation, ways: 5, iterations: {n.bit_length() * 2 // 5}", output="machine: image, formats: [x3d]"), M),
    Limit("layers: segments of all", 10 * M, lambda n: layers(*[f"{{pattern: {{{STARS}}}, repeat: [100, 100]}}"] * (n // 2_500_000 + 1)), 20),
    Limit("layers: cells of all", 500 * M, lambda n: layers(*[f"{{pattern: {{{CHECK}, n: 1, repeat: [2500, 2500]}}}}"] * (n // (100 * M) + 1), output="machine: image, pixels: 100"), 15),
    Limit("repeat: copies", M, lambda n: layers(f"{{pattern: {{{DISC}}}, repeat: [{n // K + 1}, 1000]}}"), 50),
    Limit("repeat: segments", 5 * M, lambda n: layers(f"{{pattern: {{{DISC}, kind: star, sides: 500}}, repeat: [{n // 100_000 + 1}, 100]}}"), 100),
    Limit("fill: copies", M, lambda n: filled("type: shape, width: 0.1", size=isqrt(n) // 10 + 1), K),
    Limit("fill: segments", 5 * M, lambda n: filled("type: shape, kind: star, sides: 500, width: 1", size=isqrt(n // 700)), 100),
    Limit("fill: copies of a picture", 20 * K, lambda n: filled("type: inductive-rotation, iterations: 1, width: 1", size=isqrt(n) + 1)),
    Limit("order: pieces", 10 * K, lambda n: job(keys=f"order: {n}")),
    Limit("order: pieces drawn", 10 * K, lambda n: svg(each(SQUARE, n), keys="arrange: true")),
    Limit("order: pieces by repeat", 10 * K, lambda n: layers(f"{{pattern: {{{DISC}}}, repeat: [{n // 100 + 1}, 100]}}", keys="arrange: true"), 50),
    Limit("order: segments on a roll", 5 * M, lambda n: filled(STARS, f"order: {n // 4000}", 20, "machine: conveyor-1600"), 7),
    Limit("order: segments on a bed", 5 * M, lambda n: filled(STARS, f"order: {n // 4000}", 20), 7),
    Limit("order: offcuts", K, lambda n: job(keys=f"arrange: {{stock: {listed('{size: [50, 50], count: 100}', n // 100 + 1)}}}")),
    Limit("order: lines of an offcut", 2 * K, lambda n: job(keys="arrange: {stock: [a.svg]}") | {"a.svg": make.svg(each(SQUARE, n))}),
    Limit("order: turns", 72, lambda n: job(keys=f"arrange: {{turns: [{each('{0}, ', n)}]}}")),
    Limit("laser: panels", 200, lambda n: job(f"type: shape, width: {100 * isqrt(n) + 100}", output=f"{LASER}, panels: {{size: [100, 100]}}"), 100 * K),
    Limit("avoid-touch: points", 12 * M, lambda n: svg(each(f'<circle {LINE} cx="{{x}}" cy="{{y}}" r="100"/>', n // 14_000), keys=AVOID.replace("0.05", "0.0001")), 3),
    Limit("avoid-touch: near pairs", 20 * M, lambda n: svg(f'<path {LINE} d="{make.scribble(isqrt(3 * n), 0.2)}"/>', keys=AVOID), 100),
    Limit("avoid-touch: points along curves", 60 * M, lambda n: svg(each(f'<circle {LINE} cx="{{x}}" cy="{{y}}" r="100"/>', n // 150_000), keys=AVOID.replace("0.05", "0.000001"))),
    Limit("embroidery: stitches", 3 * M, lambda n: svg(f'<path {LINE} stroke-width="0.1" d="M0 0{"H250H0" * (n // 200)}"/>', output=SEW)),
    Limit("embroidery: colour blocks of a PES", 255, lambda n: imported("a.dst", make.dst(200, n), output=f"{SEW}, formats: [pes]"), 3.9),
    Limit("embroidery: styles", 200, lambda n: job(output=f"{SEW}, styles: {listed('{colour: red}', n)}")),
    Limit("embroidery: colour blocks", 255, lambda n: imported("a.dst", make.dst(200, n), output="machine: {extends: tajima-300, most-colour-blocks: 255}"), 3.9),
    Limit("stitch file: colour blocks", K, lambda n: imported("a.dst", make.dst(10, n), output=SEW)),
    Limit("loom: picks", 5 * M, lambda n: job(f"{RIBBON}, width: 50, height: {n // 50}", output="machine: tc2-1320, warp-ends: 100, picks-per-cm: 500"), 9),
    Limit("loom: crossings", 4 * K * M, lambda n: job(f"{RIBBON}, width: 1400, height: {n // 96_000}", output=f"{LOOM}, picks-per-cm: 100"), says="416666"),
    Limit("loom: cells of a blend", 250 * M, lambda n: imported("a.png", make.png(100, n // 390_000), output=f"{LOOM}, structure: blend, wefts: [red, blue]"), 2),
    Limit("loom: wefts", 32, lambda n: job(CHECK, output=f"{LOOM}, wefts: {n}")),
    Limit("loom: shafts by picks of a WIF", 100 * M, lambda n: job(f"type: automaton, cells: 2000, steps: {n // 8000}, start: random", output=f"{LOOM}, formats: [wif], ends-per-cell: 1, passes-per-cell: 1"), 4, "As WIF"),
    Limit("image: pixels", 4 * K * M, lambda n: job(output=f"machine: image, pixels: {isqrt(n)}"), 100),
    Limit("image: a side", M, lambda n: job("type: shape, kind: rectangle, width: 9000, height: 1", output=f"machine: image, pixels: {n}"), K),
]
# fmt: on


def _insert_thousands(count: int) -> str:
    return make.insert("a", K) * (count // M) + make.insert("a", count % M // K + 1)


def attempt(files: Files, seconds: int = GIVE_UP_S) -> harness.Ending:
    """Run the command in a new folder that holds the files."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content.encode() if isinstance(content, str) else _opening(name, content))
            if isinstance(content, int):
                os.truncate(Path(folder, name), content)
        arguments = str(files.get("command", "run job.yaml")).split()
        return harness.run_capped(*harness.FABRICATE, *arguments, folder=folder, memory=CAP_BYTES, seconds=seconds)


def _opening(name: str, content: bytes | int) -> bytes:
    """A file that is only large still begins as its kind does."""
    if isinstance(content, bytes):
        return content
    kinds = {
        "svg": "<svg>",
        "dxf": make.dxf(""),
        "pdf": "%PDF-1.4",
        "plt": "IN;PU;PD1,1;",
        "wif": "[WIF]",
        "dst": "LA:",
    }
    return kinds.get(name[-3:], "").ljust(100 * K).encode()


def _endings(limit: Limit) -> Iterator[tuple[harness.Ending, str]]:
    for size in (limit.just_past, int(limit.most * limit.far)):
        ending = attempt(limit.files(size))
        is_told = "Error:" in ending.said and limit.is_named_in(ending.said)
        yield ending, "NOT REFUSED" if not is_told else "SLOW" if ending.cpu_seconds > TARGET_S else ""


def main() -> None:
    words = sys.argv[1:]
    chosen = [limit for limit in LIMITS if any(word in limit.name for word in words or [""])]
    attempt(job(keys="order: 2"))  # The kernels are compiled only once.
    print(f"{'':<36}{'limit':>18}{'just past':>19}{'far past':>19}")
    missed = 0
    for limit in chosen:
        endings, verdicts = zip(*_endings(limit), strict=True)
        figures = "".join(f"{each.cpu_seconds:>8.2f} s{each.megabytes:>6.0f} MB" for each in endings)
        print(f"{limit.name:<36}{limit.most:>18,}{figures}  {', '.join(filter(None, verdicts))}", flush=True)
        for ending, verdict in zip(endings, verdicts, strict=True):
            if verdict == "NOT REFUSED" or (words and ending is endings[0]):
                print(f"    {' '.join(ending.said.split())[-230:]}")
        missed += any(verdicts)
    harness.show(f"Of {len(chosen)} limits, those not refused within {TARGET_S:g} s", missed, at_most=0)


if __name__ == "__main__":
    main()
