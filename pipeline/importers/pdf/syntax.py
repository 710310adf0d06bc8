"""Splitting a PDF's content stream into instructions."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

PATH, INLINE_IMAGE = "path", "inline image"
"""Operators of our own: a whole run of path instructions as text, and a picture with its data."""

_NUMBER = rb"[-+]?+(?:\d++\.?+\d*+|\.\d++)"
_ENDS = rb"(?![^\s\0()<>\[\]/%])"
# Nearly all of a drawing is runs of path instructions, and numbers followed by an operator. Each is one match.
_TOKEN = re.compile(
    rb"[\s\0]*+(?:(?P<path>(?:(?:" + _NUMBER + rb"\s*+){0,6}+(?:[mlcvyh]|re)" + _ENDS + rb"\s*+)++)"
    rb"|(?P<numbers>(?:" + _NUMBER + rb"\s++)*+)(?P<operator>[A-Za-z'\"][A-Za-z*01]{0,4}+)" + _ENDS + rb"|"
    rb"(?P<number>" + _NUMBER + rb")|/(?P<name>[^\s\0()<>\[\]{}/%]*+)|(?P<open>\[|<<)|(?P<close>\]|>>)"
    rb"|<(?P<hex>[0-9A-Fa-f\s]*+)>|(?P<string>\()|(?P<comment>%[^\r\n]*+)|(?P<other>[^\s\0]|\Z))",
)
_IN_STRING = re.compile(rb"\\.|[()]", re.S)
_ESCAPE = re.compile(rb"\\([0-7]{1,3}|\r\n|.)", re.S)
_ESCAPES = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"b": b"\b", b"f": b"\f", b"\n": b"", b"\r": b"", b"\r\n": b""}
_IMAGE_END = re.compile(rb"(?<![A-Za-z0-9])EI(?=\s[\s -~]{8}|\s[\s -~]*\Z|\Z)")
_WORDS = {"true": True, "false": False, "null": None}
_DEEPEST_ARRAY = 32
_MOST_OPERANDS = 100_000


class Instruction(NamedTuple):
    """Numbers are floats, names are text that begins with `/`, and strings are bytes."""

    operator: str
    operands: list[Any]


def instructions_in(data: bytes) -> list[Instruction]:
    """Raises ValueError if the stream cannot be a page's."""
    found: list[Instruction] = []
    operands: list[Any] = []
    outer: list[list[Any]] = []
    at, image_start = 0, 0
    while at < len(data) and (token := _TOKEN.match(data, at)):
        at, kind = token.end(), token.lastgroup
        if kind == "path":
            found.append(Instruction(PATH, [token[kind].decode()]))
        elif kind == "operator":
            operands += map(float, token["numbers"].split())
            if (operator := token[kind].decode()) in _WORDS:
                operands.append(_WORDS[operator])
                continue
            if operator == "BI":
                image_start = token.start()
            elif operator == "ID":
                if not (end := _IMAGE_END.search(data, at)):
                    raise ValueError("a picture has no end")
                operator, operands, at = INLINE_IMAGE, [_as_mapping(operands), data[image_start : end.end()]], end.end()
            found.append(Instruction(operator, operands))
            operands, outer = [], []
        elif kind == "string":
            text, at = _string(data, at)
            operands.append(text)
        elif kind == "open":
            outer.append(operands)
            operands = []
        elif kind == "close" and outer:
            inner, operands = operands, outer.pop()
            operands.append(inner if token[kind] == b"]" else _as_mapping(inner))
        elif kind in ("number", "name", "hex"):
            operands.append(_operand(kind, token[kind]))
        elif kind == "other" and token[kind] not in b"-{}":
            raise ValueError(f"{token[kind]!r} is out of place")
        if len(outer) > _DEEPEST_ARRAY or len(operands) > _MOST_OPERANDS:
            raise ValueError("an instruction has no end")
    return found


def _operand(kind: str, text: bytes) -> float | str | bytes:
    if kind == "number":
        return float(text)
    if kind == "hex":
        digits = b"".join(text.split())
        return bytes.fromhex((digits + b"0" * (len(digits) % 2)).decode())
    from pypdf.generic import NameObject

    name = NameObject.unnumber(text) if b"#" in text else text
    for encoding in NameObject.CHARSETS:
        try:
            return "/" + name.decode(encoding)
        except UnicodeError:
            continue
    return "/" + name.decode("latin-1")


def _as_mapping(items: list[Any]) -> dict[str, Any]:
    return {str(key): value for key, value in zip(items[::2], items[1::2], strict=False)}


def _string(data: bytes, start: int) -> tuple[bytes, int]:
    """The string that begins here, after its bracket, and where it ends."""
    depth = 1
    for mark in _IN_STRING.finditer(data, start):
        depth += (mark[0] == b"(") - (mark[0] == b")")
        if not depth:
            return _ESCAPE.sub(_unescaped, data[start : mark.start()]), mark.end()
    raise ValueError("a text has no end")


def _unescaped(escape: re.Match[bytes]) -> bytes:
    code = escape[1]
    return bytes([int(code, 8) & 255]) if code[:1] in b"01234567" else _ESCAPES.get(code, code)
