"""The synthetic examples that ship with ACED."""

from dataclasses import replace
from functools import cache

from aced.counts.choices import Reading
from aced.counts.counts import Counts
from aced.files import bundled
from aced.storage.project import Project
from aced.storage.project_file import read_project

EXAMPLES = {
    "winter": "Example hospital group",
    "region": "Example region",
    "hospital": "Example hospital",
    "small_hospital": "Example small hospital",
}


def example_groups(key: str) -> tuple[Counts, ...]:
    from aced.reading.read import read_groups  # late, since opening a project needs none of the reader

    groups = read_groups(bundled("sample_data") / f"synthetic_{key}.csv", Reading())
    return tuple(replace(counts, site=EXAMPLES[key], synthetic=True) for counts in groups)


def example_counts(key: str) -> Counts:
    """Of an example with one group."""
    (counts,) = example_groups(key)
    return counts


@cache
def example_project(key: str = "winter") -> Project:
    """Already fitted: a whole hospital in December, or the region with its one disease."""
    return read_project(bundled("sample_data") / f"synthetic_{key}.aced")
