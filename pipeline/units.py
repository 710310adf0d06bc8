"""For plug-ins: numbers and lengths as people type them, and as the job sheet shows them."""

from pipeline.base.files import printable
from pipeline.base.units import (
    MM_PER_UNIT,
    Length,
    Number,
    PositiveLength,
    parse_length,
    parse_number,
    show_count,
    show_length,
    show_limit,
    show_list,
    show_size,
    show_time,
    split_size,
)

__all__ = [
    "MM_PER_UNIT",
    "Length",
    "Number",
    "PositiveLength",
    "parse_length",
    "parse_number",
    "printable",
    "show_count",
    "show_length",
    "show_limit",
    "show_list",
    "show_size",
    "show_time",
    "split_size",
]
