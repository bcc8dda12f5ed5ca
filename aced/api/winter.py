"""The public `WinterPlan`."""

import pandas as pd

from aced import workflow
from aced.api.arguments import DEMANDS, FilePath, one_of
from aced.files import write_atomically
from aced.report import notices, outlook, winter, winter_tables
from aced.report.briefing import winter_page
from aced.series import CENSUS
from aced.workflow import (
    BASELINE,
    NO_CHANGE,
)
from aced.workflow.asking import winter_like


class WinterPlan:
    """The beds that each month needs in several winters. Printing it gives the headline and any warnings.

    Example:
        >>> plan = fit.winter(capacity={"hospital": 400})
    """

    def __init__(self, plan: workflow.WinterPlan) -> None:
        self._plan = plan
        for scheme in plan.answer.request.scenarios:
            plan.require_usable(scheme)
        self._winters = {each.key: each for each in plan.winters}

    def __repr__(self) -> str:
        plan, series = self._plan, next(iter(self._plan.beds))
        told = [winter.headline(plan, series), *notices.warnings(plan.answer), *winter.cautions(plan, series)]
        return " ".join([f"{outlook.provenance(plan.answer)}:", *told])

    def table(self) -> pd.DataFrame:
        """Each winter's peak, as `aced winter --out` writes it.

        Returns:
            A row for each scenario, winter and kind of bed: the patients on the busiest day, when that is, the beds
            that are enough, and those to add.

        Example:
            >>> peaks = fit.winter().table()
        """
        return winter_tables.winter_figures(self._plan)

    def bridge(self) -> pd.DataFrame:
        """From the beds needed to what is left, as `aced winter --bridge` writes it.

        Returns:
            The columns winter, series, month, item and beds. The items are needed, open, gap, each scenario by its
            name, and left. The gap less the scenarios is what is left, and a figure below 0 is beds to spare.

        Example:
            >>> left = fit.winter(capacity={"hospital": 400}).bridge().query("item == 'left'")
        """
        return winter_tables.bridge_figures(self._plan)

    def costs(self) -> pd.DataFrame:
        """The staff and money that the scenarios take, in any winter.

        Returns:
            A row for each scenario and month: beds opened, nurses on each shift, whole-time posts and cost.

        Example:
            >>> ward = {"name": "Ward 9", "change": [{"what": "beds", "beds": 28}]}
            >>> cost = fit.winter(scenarios=[ward]).costs()["cost"].sum()
        """
        return winter_tables.cost_figures(self._plan)

    def paths(
        self,
        series: str = "hospital",
        winter: str | int = "typical",
        scenario: str = BASELINE,
        group: str | None = None,
    ) -> pd.DataFrame:
        """The patients who need a bed, whether or not there is one.

        Args:
            series: A kind of bed, such as "hospital" or "icu".
            winter: "mild", "typical", "severe", "early", "late", or one of `like`.
            scenario: A scenario's name. It is run alone and in full, however likely it is.
            group: One group's part of this winter. The groups add up to all patients, draw by draw.

        Returns:
            A row for each day after the data, and a column a draw. Draws differ only in how single days scatter.

        Example:
            >>> busiest = fit.winter().paths("icu", winter="severe").max().median()
        """
        plan, answer = self._plan, self._plan.answer
        scenarios = {each.name: each for each in (NO_CHANGE, *answer.request.scenarios)}
        key = winter_like(winter).key if str(winter)[:1].isdigit() else str(winter)
        kinds = [kind for kind in CENSUS if kind in answer.observed.series]
        draws = plan.paths(
            one_of(DEMANDS.get(series, series), kinds, "kind of bed"),
            self._winters[one_of(key, self._winters, "winter of this plan")],
            scenarios[one_of(scenario, scenarios, "scenario")],
            None if group is None else answer.site.one_of_several(group),
        )
        return pd.DataFrame(draws.astype(float), plan.dates).rename_axis(columns="draw")

    def save_page(self, path: FilePath) -> None:
        """Write the plan as one HTML page, to print or send.

        Args:
            path: The file to write.

        Example:
            >>> fit.winter().save_page("winter.html")
        """
        write_atomically(path, winter_page(self._plan))
