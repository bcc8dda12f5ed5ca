"""The public `Forecast`."""

import pandas as pd
import plotly.graph_objects as go

from aced.api.arguments import DEMANDS, FilePath, one_of
from aced.charts import style
from aced.charts.forecast import forecast_chart
from aced.charts.what_if import scenarios_chart
from aced.files import write_atomically
from aced.report import exports, notices, outlook
from aced.report.briefing import briefing
from aced.workflow import (
    BASELINE,
    Answer,
)


class Forecast:
    """The baseline and any scenarios. Printing it gives the headline and any warnings.

    Example:
        >>> forecast = fit.forecast(days=14, capacity={"icu": 120})
    """

    def __init__(self, answer: Answer) -> None:
        self._answer = answer
        answer.side_by_side()  # so that a scenario that cannot be run is refused here

    def __repr__(self) -> str:
        answer = self._answer
        told = [outlook.headline(answer), outlook.if_growth_continues(answer), *notices.warnings(answer)]
        return " ".join([f"{outlook.provenance(answer)}:", *filter(None, told), *notices.cautions(answer)])

    def _of(self, group: str | None) -> Answer:
        return self._answer if group is None else self._answer.of(group)

    def table(self, *, weekly: bool = False, group: str | None = None) -> pd.DataFrame:
        """Every series, as `aced forecast` writes it.

        Args:
            weekly: A row for each seven days after the data, dated by the last: flows summed, censuses averaged.
            group: One group, such as "flu" or "others". By default, all together.

        Returns:
            A row for each scenario, series and date, with the mean and the quantiles q0.01 to q0.99.

        Example:
            >>> table = fit.forecast().table().query("series == 'icu'")
        """
        return exports.forecast_table(self._of(group), weekly=weekly)

    def paths(self, series: str = "hospital", scenario: str = BASELINE, group: str | None = None) -> pd.DataFrame:
        """The draws themselves, for any question that quantiles cannot answer.

        Args:
            series: Such as "admissions", "hospital" or "icu". Beds count the patients in them, whom a full hospital
                limits. "demand" and "icu_demand" also count those who wait or are put off.
            scenario: A scenario's name. Draws are paired between scenarios, so they can be subtracted.
            group: One group. By default, all together; the groups add up to that, draw by draw.

        Returns:
            A row a date and a column a draw.

        Example:
            >>> busiest_day = fit.forecast().paths("icu").idxmax()
        """
        by_name = {each.scenario.name: each for each in self._of(group).side_by_side()}
        result = by_name[one_of(scenario, by_name, "scenario")]
        known = [*result.observed.series, *(name for name, beds in DEMANDS.items() if beds in result.observed.series)]
        paths = result.course
        draws = (
            (paths.demand or paths).of(DEMANDS[series])
            if one_of(series, known, "series") in DEMANDS
            else paths.of(series)
        )
        return pd.DataFrame(draws, paths.dates).rename_axis(columns="draw")

    def capacity(self) -> pd.DataFrame:
        """The risk of passing each capacity.

        Returns:
            A row for each scenario and capacity: the chance of passing it, when, for how long and by how much.

        Example:
            >>> chance = fit.forecast(capacity={"icu": 120}).capacity()["chance"]
        """
        return exports.risk_table(self._answer)

    def steps(self) -> pd.DataFrame:
        """Which steps of escalation to open, and when.

        Returns:
            A row for each scenario, step and week: the chance that the step is needed, with the advice and its dates.

        Example:
            >>> ward = {"name": "Ward 9", "series": "icu", "beds": 8, "notice_days": 3}
            >>> advice = fit.forecast(capacity={"icu": 120}, steps=[ward]).steps()
        """
        return exports.steps_table(self._answer)

    def figures(self) -> pd.DataFrame:
        """The main figures, as the pages and the briefing give them.

        Returns:
            A row for each scenario, kind of bed and figure, with its value and, for an estimate, its 90% range.

        Example:
            >>> busiest = fit.forecast().figures().query("figure == 'busiest_day'")
        """
        return exports.figures_table(self._answer)

    def figure(self, series: str | None = None) -> go.Figure:
        """Draw the bands of one series, or with scenarios their middle estimates side by side.

        Args:
            series: By default, the one that the headline is about.

        Returns:
            A Plotly figure.

        Example:
            >>> figure = fit.forecast().figure("icu")
        """
        answer = self._answer
        series = one_of(series or answer.lead_series, answer.observed.series, "series")
        chart = (scenarios_chart if answer.scenarios else forecast_chart)(answer, series)
        title = style.text(outlook.provenance(answer))
        return go.Figure(chart.to_dict()).update_layout(title=title, margin={"t": 50}, template="plotly_white")

    def save_briefing(self, path: FilePath) -> None:
        """Write the HTML briefing. Its forecast is always the anchored one.

        Args:
            path: The file to write.

        Example:
            >>> fit.forecast().save_briefing("briefing.html")
        """
        write_atomically(path, briefing(self._answer.asking(model_only=False)))
