"""Names that must stay text wherever they are shown."""

from dataclasses import replace

from aced.decisions.capacity import Capacity
from aced.forecast.scenario import Change, Scenario
from aced.project.project import Project

NAMES = ["<script>alert(1)</script>", "**x**", "=1+1", "../x", "{=1+1}", "<a href='x'>$y$</a> :red[z] :smile:"]


def named(project, site):
    """The project with every name that users choose set to one of NAMES."""
    fit = replace(project.fit, counts=replace(project.counts, site=site))
    return replace(
        Project.of(fit),
        capacity=tuple(Capacity(series="icu", name=name, beds=110 + 25 * number) for number, name in enumerate(NAMES)),
        scenarios=tuple(Scenario(name=name, changes=(Change(what="admissions", percent=-10),)) for name in NAMES),
    )
