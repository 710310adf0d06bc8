"""What a pattern, stage or machine may know of its surroundings, and how it speaks to the user."""

from pipeline.base.notices import Notice
from pipeline.context.surroundings import Context, Tool
from pipeline.context.tables import Swatch, Table

__all__ = ["Context", "Notice", "Swatch", "Table", "Tool"]
