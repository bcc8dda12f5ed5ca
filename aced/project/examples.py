"""The synthetic examples that ship with ACED."""

from dataclasses import replace
from functools import cache

from aced.counts.counts import Counts
from aced.files import bundled
from aced.project.project import Project
from aced.project.project_file import read_project

EXAMPLES = {"region": "Example region", "hospital": "Example hospital", "small_hospital": "Example small hospital"}


def example_counts(key: str) -> Counts:
    from aced.reading.read import read_data  # late, since opening a project needs none of the reader

    counts = read_data(bundled("sample_data") / f"synthetic_{key}.csv")
    return replace(counts, site=EXAMPLES[key], synthetic=True)


@cache
def example_project() -> Project:
    """The region, already fitted."""
    return read_project(bundled("sample_data") / "synthetic_region.aced")
