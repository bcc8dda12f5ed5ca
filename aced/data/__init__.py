"""Files as people have them -> one checked table of daily counts."""

from aced.data.admissions import AdmissionsTable, read_admissions
from aced.data.cells import parse_dates, parse_numbers, read_table
from aced.data.dataset import Dataset, tidy_csv
from aced.data.findings import ColumnNote, Finding
from aced.data.questions import AmbiguityError, Option
from aced.data.read import OpenData, Site, open_data, read_data
from aced.data.reading import Correction, Reading
from aced.data.source import Data, Source

__all__ = [
    "AdmissionsTable",
    "AmbiguityError",
    "ColumnNote",
    "Correction",
    "Data",
    "Dataset",
    "Finding",
    "OpenData",
    "Option",
    "Reading",
    "Site",
    "Source",
    "open_data",
    "parse_dates",
    "parse_numbers",
    "read_admissions",
    "read_data",
    "read_table",
    "tidy_csv",
]
