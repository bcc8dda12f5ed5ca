"""The synthetic examples that ship with ACED."""

from dataclasses import replace
from functools import cache

from aced import data
from aced.data import Dataset
from aced.files import bundled
from aced.project.project import Project
from aced.project.project_file import read_project

EXAMPLES = {"region": "Example region", "hospital": "Example hospital", "small_hospital": "Example small hospital"}


def example_dataset(key: str) -> Dataset:
    dataset = data.read_data(bundled("sample_data") / f"synthetic_{key}.csv")
    return replace(dataset, site=EXAMPLES[key], synthetic=True)


@cache
def example_project() -> Project:
    """The region, already fitted."""
    return read_project(bundled("sample_data") / "synthetic_region.aced")
