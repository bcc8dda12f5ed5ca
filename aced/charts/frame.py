"""What every chart of the days ahead is drawn in: the counts so far, the capacity, and an axis that suits them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from aced.charts import style
from aced.charts.data import figures
from aced.charts.labels import Annotation, Label, at_line_ends, note
from aced.charts.style import ALARM, BAND_QUANTILES, NEUTRAL, Trace
from aced.series import CENSUS, LABELS, OTHERS
from aced.workflow import USUAL_NAME, Advice, Capacity, Prediction

MOST_PAST_DAYS = 42
PUT_OFF = "#8E5BB5"
TITLES = {
    "hospital": "Patients in hospital",
    "ward": "Patients on the ward",
    "icu": "Patients in ICU",
    "icu_off_vent": "Patients in ICU, not ventilated",
    "ventilator": "Patients on a ventilator",
}


@dataclass(frozen=True)
class Size:
    height: int = 360
    font: int = 14


USUAL_SIZE = Size()


@dataclass(eq=False)
class Frame:
    """Add traces, labels, notes and shapes, and then ask for the figure. The axis depends on `answer` alone."""

    answer: Prediction
    series: str
    size: Size = USUAL_SIZE
    spare: float = 0  # room on the axis for what a change may bring, as a share of the highest line
    must_show: Sequence[float] = ()  # the axis gives way to these only where they would fall outside it
    ahead: str = "Forecast →"  # what the days ahead are called
    shows_groups: bool = False
    in_percent: bool = False  # whether the axis is marked in percent of the beds open today
    traces: list[Trace] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    notes: list[Annotation] = field(default_factory=list)
    shapes: list[dict[str, Any]] = field(default_factory=list)

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        """The days ahead get half of the width or more."""
        answer = self.answer
        past = min(max(answer.request.outlook.days, 7), MOST_PAST_DAYS) - 1
        first = min(answer.last_day - pd.Timedelta(days=past), answer.course.dates[0] - pd.Timedelta(days=3))
        return pd.date_range(first, answer.until)

    @cached_property
    def counts(self) -> pd.Series:
        return self.answer.observed.of(self.series).reindex(self.dates).dropna()

    @cached_property
    def own_capacities(self) -> list[Capacity]:
        """A level that is a step on call is drawn as one."""
        on_call = {each.step.name for each in self.own_steps}
        own = (each for each in self.answer.capacities if each.series == self.series and each.name not in on_call)
        return sorted(own, key=lambda each: each.beds)

    @cached_property
    def own_steps(self) -> list[Advice]:
        """Those that are to be opened, or else the first on call."""
        on_call = [each for each in self.answer.advice if each.step.series == self.series and each.is_on_call]
        return on_call[: max(sum(each.what == "open" for each in on_call), 1)]

    @cached_property
    def demand(self) -> pd.Series | None:
        """The middle estimate with those who wait or are put off, if there are any."""
        paths = self.answer.course
        if paths.demand is None or self.series not in paths.walled:
            return None
        demand = paths.demand.quantiles(self.series, [0.5])[0.5]
        return demand if (demand - self.quantiles[0.5]).max() >= max(0.003 * demand.max(), 1) else None

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        return continued(self.answer, self.series)

    @cached_property
    def y_range(self) -> tuple[float, float]:
        """Room for the counts, the lines and any capacity in reach. The band gets what can be spared."""
        shown = [*self.counts, *self.quantiles[0.5]]
        lines = max(*shown, 1)
        beds = [each.on(self.dates) for each in self.own_capacities if each.beds <= 4 * lines]
        needed = max([lines, *(min(each.max(), 4 * lines) for each in beds)])
        bottom = self._bottom(min(*shown, self.quantiles[0.05].min(), *(each.min() for each in beds)), needed)
        top = min(self.quantiles[0.95].max(), needed + 0.6 * (needed - bottom))
        above = [self.with_step(each).max() for each in self.own_steps[:1]]
        above += [] if self.demand is None else [self.demand.max()]
        needed = max(needed, self.answer.busiest(self.series).median, *(min(each, 1.15 * needed) for each in above))
        top = max(top, needed + 0.12 * (needed - bottom), lines + self.spare * (lines - bottom))
        top = max(top + 0.06 * (top - bottom), 2)
        if self.must_show and min(self.must_show) < bottom:
            bottom = round_down(0.9 * min(self.must_show), top - bottom)
        return bottom, max([top, *(1.05 * each for each in self.must_show if each > top)])

    def _bottom(self, lowest: float, top: float) -> float:
        """From 0, unless that would press all that moves into a strip, as other patients do."""
        if not self.answer.has_others or self.series not in CENSUS:
            return 0
        if self.shows_groups:
            lowest = min(lowest, np.median(self.answer.course.of(self.series, OTHERS), axis=1).min())
        bottom = lowest - max(0.08 * (top - lowest), 0.1 * self.spare * lowest, 1)
        return round_down(bottom, (top - bottom) / 2) if bottom > 0.45 * top else 0

    def add_counts(self, colour: str) -> None:
        counts, period = self.counts, self.answer.observed.periods[self.series]
        is_past = counts.index <= self.answer.last_day
        for part, name in ((counts[is_past], "Counted"), (counts[~is_past], "What followed")):
            if len(part):
                self.traces.append(figures(part, period, name, colour, hollow=name != "Counted"))
        if not is_past.all():
            self.labels.append(Label("◇ What followed", counts.iloc[-1]))

    def add_capacities(self, changed: Prediction | None = None) -> None:
        """With any beds that a scenario opens. A line is named where it begins, or at its end if that is crowded."""
        (bottom, top), named_at = self.y_range, -math.inf
        for capacity in self.own_capacities:
            beds = pd.Series(capacity.on(self.dates), self.dates)
            if changed is not None:
                beds[changed.course.dates] = changed.beds_on(capacity)
            place: Annotation = {"xref": "paper", "x": 0}
            if self._add_earlier_line(capacity):
                beds, place = beds[self.answer.last_day :], {"x": f"{self.answer.last_day}"}
            name = "Capacity" if capacity.name == USUAL_NAME else capacity.name[:1].upper() + capacity.name[1:]
            first, last = beds.iloc[0], beds.iloc[-1]
            trace = style.line(beds, style.text(name), ALARM, width=2, hoverinfo="skip")
            self.traces.append(trace | {"line": trace["line"] | {"shape": "hv"}})
            room = (top - bottom) * 1.6 * self.size.font / self._plot_height
            if named_at + room < first < top - room and len(name) <= 20:
                place |= {"xanchor": "left", "y": first, "yanchor": "bottom", "yshift": 1}
                self.notes.append(self.note(style.text(f"{name}: {first:,.0f}"), ALARM, bold=True) | place)
                named_at = first
                if last == first:
                    continue
            self.labels.append(Label(f"{name}: {last:,.0f}{' ↑' if last > top else ''}", last, ALARM, bold=True))

    def _add_earlier_line(self, capacity: Capacity) -> bool:
        """Past counts are set against the beds that were open then, if those were not today's."""
        earlier = self.answer.earlier_lines(capacity)
        if earlier is None or (earlier := earlier[self.dates[0] :]).nunique() < 2:
            return False
        self.traces.append(style.line(earlier, "Capacity on that day", ALARM, width=1))
        return True

    def with_step(self, advice: Advice) -> pd.Series:
        risk = self.answer.risk(self.series)
        return advice.without + round(advice.step.beds * (risk.capacity.share if risk else 1))

    def add_steps(self) -> None:
        for advice in self.own_steps:
            beds, name = self.with_step(advice).iloc[advice.step.notice_days :], f"With {advice.step.name}"
            if beds.empty:
                continue
            trace = style.line(beds, style.text(name), ALARM, "dot", 1.3, hoverinfo="skip")
            self.traces.append(trace | {"line": trace["line"] | {"shape": "hv"}})
            if beds.iloc[-1] <= self.y_range[1]:
                self.labels.append(Label(name, beds.iloc[-1], ALARM))

    def add_put_off(self, changed: Prediction | None = None) -> None:
        """Hatched, on top of the middle estimate."""
        own = self if changed is None else Frame(changed, self.series)
        if (demand := own.demand) is None:
            return
        in_bed, name = own.quantiles[0.5][demand.index], "Waiting or put off"
        hatched = {"shape": "/", "size": 6, "solidity": 0.3, "fgcolor": PUT_OFF, "bgcolor": "rgba(0,0,0,0)"}
        self.traces.append(style.line(in_bed, "", PUT_OFF, width=0, hoverinfo="skip"))
        hover: Trace = {"customdata": (demand - in_bed).tolist(), "hovertemplate": "%{customdata:,.0f} (an estimate)"}
        self.traces.append(style.line(demand, name, PUT_OFF, width=1, fill="tonexty", fillpattern=hatched, **hover))
        middle = (min(demand.iloc[-1], self.y_range[1]) + in_bed.iloc[-1]) / 2
        self.labels.append(Label(name + (" ↑" if demand.max() > self.y_range[1] else ""), middle, PUT_OFF, bold=True))

    def _percent_ticks(self) -> tuple[dict[str, Any], str]:
        """The ticks, and what the heading says of them."""
        if not self.in_percent or (risk := self.answer.risk(self.series)) is None:
            return {}, ""
        beds = max(risk.capacity.open_on(pd.DatetimeIndex([self.answer.last_day]))[0], 1)
        bottom, top = (100 * each / beds for each in self.y_range)
        step = next((step for step in (1, 2, 5, 10, 20, 50) if (top - bottom) / step <= 7), 100)
        percents = np.arange(math.ceil(bottom / step) * step, top, step)
        ticks = {"tickmode": "array", "tickvals": (percents * beds / 100).tolist()}
        return ticks | {"ticktext": [f"{each:.0f}%" for each in percents]}, f", in percent of {beds:,.0f} beds"

    def label_range(self, upper_edge: pd.Series, words: str = "90% range") -> None:
        is_cut = upper_edge.max() > self.y_range[1]
        self.labels.append(Label(f"{words} ↑" if is_cut else words, upper_edge.iloc[-1]))

    def note(self, markup: str, colour: str | None = None, bold: bool = False) -> Annotation:
        return note(markup, self.size.font - 1, colour, bold)

    def pixels(self, patients: float) -> float:
        return patients / (self.y_range[1] - self.y_range[0]) * self._plot_height

    @property
    def _margins(self) -> dict[str, int]:
        return {"t": 2 * self.size.font, "b": 2 * self.size.font + 6}

    @property
    def _plot_height(self) -> int:
        return self.size.height - sum(self._margins.values())

    def figure(self, letters: int = 15) -> go.Figure:
        (bottom, top), font, origin = self.y_range, self.size.font, f"{self.answer.last_day:%Y-%m-%d}"
        names, right = at_line_ends(self.labels, self.y_range, self._plot_height, font - 1, letters)
        title = TITLES.get(self.series, f"{LABELS[self.series]} a day")
        percents, unit = self._percent_ticks()
        title += unit or (f" (axis starts at {bottom:,.0f})" if bottom else "")
        left = round(len("100% " if percents else f"{top:,.0f}") * 0.6 * font) + 8
        heading = {"xref": "paper", "x": 0, "xanchor": "left", "xshift": 2 - left, "yref": "paper", "y": 1}
        divider = {"type": "line", "x0": origin, "x1": origin, "yref": "paper", "y0": 0, "y1": 1}
        ahead = {"x": origin, "xanchor": "left", "xshift": 5, "yref": "paper", "y": 0, "yanchor": "bottom", "yshift": 3}
        return style.figure(
            self.traces,
            y_title="",
            height=self.size.height,
            legend=False,
            font={"size": font},
            margin=self._margins | {"l": left, "r": right, "pad": 2},
            xaxis={"range": [f"{self.dates[0] - pd.Timedelta(hours=12)}", f"{self.dates[-1] + pd.Timedelta(hours=4)}"]}
            | {"tickfont": {"size": font - 1}, "nticks": 0, "ticks": "outside", "ticklen": 4, "tickcolor": NEUTRAL},
            yaxis={"range": [bottom, top], "tickfont": {"size": font - 1}, "tickformat": ",~f", "nticks": 7}
            | {"automargin": False, "title": None}
            | style.whole_ticks(top)
            | percents,
            shapes=[*self.shapes, divider | {"line": {"color": NEUTRAL, "width": 1, "dash": "dot"}}],
            annotations=[
                self.note(title, bold=True) | heading | {"yanchor": "bottom", "yshift": 8},
                self.note(self.ahead) | ahead,
                *self.notes,
                *names,
            ],
        )


def continued(answer: Prediction, series: str) -> pd.DataFrame:
    """The quantiles, starting from the census of the day before where there is one."""
    quantiles, before = answer.course.quantiles(series, BAND_QUANTILES), answer.course.dates[0] - pd.Timedelta(days=1)
    count = answer.observed.of(series).get(before)
    if series not in CENSUS or count is None or pd.isna(count) or answer.observed.periods[series] > 1:
        return quantiles
    return pd.concat([pd.DataFrame(count, pd.DatetimeIndex([before]), quantiles.columns), quantiles])


def round_down(value: float, span: float) -> float:
    step = 10 ** math.floor(math.log10(max(span / 2, 1)))
    return max(value // step * step, 0)
