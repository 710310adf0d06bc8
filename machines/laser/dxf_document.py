"""All of a DXF file but its entities.

ezdxf makes it. Loading that takes a fifth of a small job's time, so each document is kept, with blanks for its size.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from pipeline.artwork import Layer
from pipeline.colour import BLACK, to_rgb
from pipeline.jit import kept_between_runs

# Numbers that hold the places of the sizes. They occur nowhere else.
_BLANKS = _WIDTH, _HEIGHT, _MIDDLE_X, _MIDDLE_Y, _VIEW = [98765432.5 + step for step in range(5)]
_ENTITIES = "  2\nENTITIES\n"


class OpenDxf(NamedTuple):
    """A file that is open at its entities section."""

    stream: BinaryIO
    owner: str
    """The handle of the model space."""
    colour_numbers: dict[str, int]
    """The nearest of AutoCAD's numbered colours to that of each layer."""


def colour_of(layer: Layer) -> str:
    """The one colour that a layer's entities are given."""
    return layer.stroke or layer.fill or BLACK


@contextmanager
def open_dxf(
    path: Path, version: str, layers: Sequence[Layer], size: tuple[float, float], last_handle: int
) -> Iterator[OpenDxf]:
    """The size is in mm. The handles up to `last_handle` are reserved."""
    table = {layer.name: colour_of(layer) for layer in layers}
    text, owner, colour_numbers = _document(version, table, sorted(set(map(colour_of, layers))))
    sizes = (*size, size[0] / 2, size[1] / 2, 1.1 * max(*size, 1))
    for blank, value in zip(_BLANKS, sizes, strict=True):
        text = text.replace(f"\n{blank}\n", f"\n{float(value)}\n")
    head, _, tail = re.sub(r"(\$HANDSEED\n  5\n).*", rf"\g<1>{last_handle:X}", text).partition(_ENTITIES)
    with path.open("wb") as stream:
        stream.write((head + _ENTITIES).encode("ascii"))
        yield OpenDxf(stream, owner, colour_numbers)
        stream.write(tail.encode("ascii"))


@kept_between_runs(library="ezdxf")
def _document(version: str, table: dict[str, str], colours: list[str]) -> tuple[str, str, dict[str, int]]:
    from ezdxf import units
    from ezdxf.document import Drawing

    document, numbers = Drawing.new(version), {colour: _colour_index(colour) for colour in colours}
    if version != "R12":  # R12 cannot state its units.
        document.units = units.MM
        document.header["$MEASUREMENT"] = 1
    for name, colour in table.items():
        entry = document.layers.add(name, color=numbers[colour])
        if version != "R12":
            entry.rgb = to_rgb(colour)
    space, size = document.modelspace(), (_WIDTH, _HEIGHT)
    space.dxf.extmin, space.dxf.extmax = (0, 0, 0), (*size, 0)
    space.dxf.limmin, space.dxf.limmax = (0, 0), size
    document.header["$EXTMIN"], document.header["$EXTMAX"] = (0, 0, 0), (*size, 0)
    document.set_modelspace_vport(_VIEW, (_MIDDLE_X, _MIDDLE_Y))
    if version == "R12":
        document.header["$HANDLING"] = 0
    text = io.StringIO()
    document.write(text)
    return _repeatable(text.getvalue()), space.layout_key, numbers


def _repeatable(text: str) -> str:
    """Fix what ezdxf takes from the clock, from chance or from the order of a set."""
    text = re.sub(r"(\$TDU?(?:CREATE|UPDATE)\n 40\n).*", r"\g<1>2451545.0", text)
    text = re.sub(r"(GUID\n  2\n).*", r"\g<1>{00000000-0000-0000-0000-000000000000}", text)
    text = re.sub(r" @ \d{4}-\d\d-\d\dT.*", "", text)
    return re.sub(r"(?:  0\nCLASS\n(?:.*\n.*\n)*?(?=  0\n))+", _sorted_classes, text)


def _sorted_classes(match: re.Match[str]) -> str:
    return "".join(f"  0\nCLASS\n{body}" for body in sorted(match[0].split("  0\nCLASS\n")[1:]))


def _colour_index(colour: str) -> int:
    from ezdxf.colors import aci2rgb

    if colour == BLACK:
        return 7  # Black on paper, white on a dark screen.
    return min(range(1, 256), key=lambda index: np.abs(np.subtract(aci2rgb(index), to_rgb(colour))).sum())
