"""Embroidery machines: DST, PES and other stitch files."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from machines.embroidery.machine import Embroidery

__all__ = ["Embroidery"]


def __getattr__(name: str) -> Any:
    """Every job that imports a file loads `importer` from here, and most have no use for the machine."""
    if name != "Embroidery":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from machines.embroidery.machine import Embroidery

    return Embroidery
