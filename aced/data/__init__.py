"""Files as people have them -> one checked table of daily counts."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from aced.data.admissions import AdmissionsTable
from aced.data.dataset import Dataset, tidy_csv
from aced.data.findings import ColumnNote, Finding
from aced.data.questions import AmbiguityError, Option
from aced.data.reading import Correction, Reading
from aced.data.source import Data, Source

if TYPE_CHECKING:
    from aced.data.cells import parse_dates, parse_estimates, parse_numbers, read_table
    from aced.data.read import OpenData, open_data, read_data
    from aced.data.sites import Site
    from aced.data.supplied import read_admissions
    from aced.data.template import template_workbook
    from aced.data.update import Update, read_newer

# Opening a project needs none of the reader, so that is imported when first asked for.
_LATE = {
    "cells": ("parse_dates", "parse_estimates", "parse_numbers", "read_table"),
    "read": ("OpenData", "open_data", "read_data"),
    "sites": ("Site",),
    "supplied": ("read_admissions",),
    "template": ("template_workbook",),
    "update": ("Update", "read_newer"),
}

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
    "Update",
    "open_data",
    "parse_dates",
    "parse_estimates",
    "parse_numbers",
    "read_admissions",
    "read_data",
    "read_newer",
    "read_table",
    "template_workbook",
    "tidy_csv",
]


def __getattr__(name: str) -> Any:
    for module, names in _LATE.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
