"""Names that must stay text wherever they are shown."""

from dataclasses import replace

from aced.workflow import Capacity, Scenario, project_of
from tests.asking import change

NAMES = ["<script>alert(1)</script>", "**x**", "=1+1", "../x", "{=1+1}", "<a href='x'>$y$</a> :red[z] :smile:"]


def named(project, site):
    """The project with every name that users choose set to one of NAMES."""
    fit = replace(project.fit, counts=replace(project.counts, site=site))
    return replace(
        project_of(fit),
        capacity=tuple(Capacity(series="icu", name=name, beds=110 + 25 * number) for number, name in enumerate(NAMES)),
        scenarios=tuple(Scenario(name=name, changes=(change(what="admissions", percent=-10),)) for name in NAMES),
    )
