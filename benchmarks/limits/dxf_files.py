"""DXF files, and the grade rules beside them."""

from __future__ import annotations

from benchmarks import oversize as make
from benchmarks.limits.job_files import imported
from benchmarks.limits.limit import Files, K, Limit, M
from benchmarks.oversize import each

_EDGE = "0|LINE|10|0|20|0|11|1|21|1|"
_HATCH = "0|HATCH|100|AcDbEntity|100|AcDbHatch|2|U|70|0|91|1|92|2|72|0|73|1|93|3|"
_CORNERS = "10|0|20|0|10|300|20|0|10|0|20|300|97|0|"


def _dxf(entities: str, blocks: str = "") -> Files:
    return imported("a.dxf", make.dxf(entities, blocks))


def _inserted(thousand: str, count: int) -> Files:
    """A block that holds a thousand of something, inserted often enough to make so many."""
    inserts = make.insert("a", K) * (count // M) + make.insert("a", count % M // K + 1)
    return _dxf(inserts, make.block("a", thousand))


def _nested_blocks(depth: int) -> Files:
    return _dxf(make.insert("b1"), each(make.block("b{0}", _EDGE + make.insert("b{1}")), depth + 1))


def _hatch(lines: int) -> Files:
    """A triangle of 300 mm, with level lines."""
    return _dxf(f"{_HATCH}{_CORNERS}75|0|76|0|52|0|41|1|77|0|78|1|53|0|43|0|44|0|45|0|46|{300 / lines}|79|0|")


def _names(characters: int) -> Files:
    return _dxf(each("0|TEXT|10|{x}|20|{y}|40|1|1|" + "Name {0:05}" * 5 + "|", characters // 50))


def _graded(pieces: int, rules: str | int) -> Files:
    return imported("a.dxf", make.garment(pieces, 1, 4), keys="order: {sizes: {S1: 1}}") | {"a.rul": rules}


LIMITS = [
    Limit("dxf: bytes", 100 * M, lambda n: imported("a.dxf", n), says="100 MB"),
    Limit("dxf: entities", M, lambda n: _dxf(_EDGE * n), far=3),
    Limit("dxf: entities by blocks", M, lambda n: _inserted(_EDGE * K, n), far=K),
    Limit("dxf: segments in one polyline", 5 * M, lambda n: _dxf(make.polyline(n)), far=1.9),
    Limit("dxf: segments in many polylines", 5 * M, lambda n: _dxf(make.polyline(100) * (n // 100)), far=1.9),
    Limit("dxf: segments by blocks", 5 * M, lambda n: _inserted(make.polyline(K), n), far=100),
    Limit("dxf: nesting", 200, _nested_blocks),
    Limit("dxf: a hatch", M, _hatch, far=K),
    Limit("dxf: live text", 200 * K, _names),
    Limit("grade rules: bytes", 10 * M, lambda n: _graded(1, n), says="10 MB"),
    Limit("grade rules: sizes", 200, lambda n: _graded(1, make.grade_rules(n)), far=K),
    Limit("grade rules: pieces", 20 * K, lambda n: _graded(n // 200 + 1, make.grade_rules(200)), far=3),
]
