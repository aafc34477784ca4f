"""The one path by which commands, the API and the page read files."""

from planloop._intake.documents import is_json, read_json
from planloop._intake.files import Source
from planloop._intake.options import ReadOptions
from planloop._intake.plant import PlantFiles, read_plant, read_whole_plant
from planloop._intake.tables import Tables, read_tables

__all__ = [
    "PlantFiles",
    "ReadOptions",
    "Source",
    "Tables",
    "is_json",
    "read_json",
    "read_plant",
    "read_tables",
    "read_whole_plant",
]
