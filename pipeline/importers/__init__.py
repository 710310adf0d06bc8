"""Reading the shop's own artwork. Each format is an `Importer`, found through `fabricate.importers`."""

from pipeline.base.files import read_bytes, read_text
from pipeline.base.spreadsheet import Row, Spreadsheet, read_spreadsheet
from pipeline.importers.base import Importer
from pipeline.importers.cones import Cone, read_cones, typed_colour
from pipeline.importers.reading import read_artwork
from pipeline.importers.registry import importer_of
from pipeline.importers.source import Source

__all__ = [
    "Cone",
    "Importer",
    "Row",
    "Source",
    "Spreadsheet",
    "importer_of",
    "read_artwork",
    "read_bytes",
    "read_cones",
    "read_spreadsheet",
    "read_text",
    "typed_colour",
]
