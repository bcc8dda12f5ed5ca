"""The sites in order of urgency, as the index page and as a table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from urllib.parse import quote

import pandas as pd

from aced import __version__
from aced.batch.folder import SITES
from aced.batch.standing import LEAST_CHANCE, RISE_PATIENTS, RISE_SHARE, Standing
from aced.batch.task import BRIEFING
from aced.reading.meaning.sites import Site
from aced.report import words
from aced.report.briefing import LIMITS, templates
from aced.series import LABELS
from aced.workflow import CONFIDENCE

MOST_DAYS_BEHIND = 7  # a site whose data end earlier than this is not ranked with the others
EVEN_CHANCE = 0.5
RISE = f"a rise of over {RISE_SHARE:.0%} and over {RISE_PATIENTS} patients"


@dataclass(frozen=True)
class Entry:
    """A site with neither a standing nor a failure is still waiting."""

    site: Site
    stem: str
    standing: Standing | None = None
    failure: str = ""

    @property
    def link(self) -> str:
        return f"{SITES}/{quote(self.stem)}{BRIEFING}"


Done = list[tuple[Entry, Standing]]


@dataclass(frozen=True)
class Ranking:
    with_capacity: Done
    without_capacity: Done
    behind: Done
    failed: list[Entry]
    waiting: list[Entry]

    @property
    def current(self) -> Done:
        return self.with_capacity + self.without_capacity

    @property
    def newest(self) -> date | None:
        return max((standing.last_day for _, standing in self.current), default=None)

    @property
    def shared_cautions(self) -> list[str]:
        """Those that hold at every site, and so are said once."""
        uses = Counter(caution for _, standing in self.current for caution in standing.cautions)
        return [caution for caution, sites in uses.items() if sites == len(self.current)]

    @property
    def capacity_notes(self) -> list[str]:
        return list(dict.fromkeys(standing.capacity_note for _, standing in self.with_capacity))


def rank(entries: Sequence[Entry]) -> Ranking:
    done = [(entry, entry.standing) for entry in entries if entry.standing]
    done.sort(key=lambda pair: pair[1].urgency, reverse=True)
    newest = max((standing.last_day for _, standing in done), default=None)
    ranking = Ranking([], [], [], [], [])
    for entry, standing in done:
        if newest and (newest - standing.last_day).days > MOST_DAYS_BEHIND:
            ranking.behind.append((entry, standing))
        else:
            (ranking.with_capacity if standing.has_capacity else ranking.without_capacity).append((entry, standing))
    for entry in (entry for entry in entries if not entry.standing):
        (ranking.failed if entry.failure else ranking.waiting).append(entry)
    return ranking


def headline(ranking: Ranking) -> str:
    if ranking.waiting:
        return f"This run has not finished, with {words.plural(len(ranking.waiting), 'site')} still to do."
    if not ranking.current:
        return "No site could be forecast."
    ranked = ranking.with_capacity or ranking.without_capacity
    first, top = ranked[0]
    until = words.day(max(standing.until for _, standing in ranked))
    above = sum(standing.already_above for _, standing in ranked)
    likely = sum(not standing.already_above and standing.chance > EVEN_CHANCE for _, standing in ranked)

    def are(number: int, more: str = "") -> str:
        return f"{f'{number:,}' if number else 'no' if more else 'none'}{more} {'are' if number > 1 else 'is'}"

    sites = words.plural(len(ranked), "site")
    if ranking.with_capacity and ranking.without_capacity:
        sites += " with a capacity"
    capacity = "it" if ranking.without_capacity else "capacity"
    if top.percent not in (None, 100) and all(standing.percent == top.percent for _, standing in ranked):
        capacity = f"{top.percent:g}% of the beds open"
    if not ranking.with_capacity:
        counted = f"Of {sites}, {are(likely)} likely to see {RISE} by {until}."
    elif above:
        others = are(likely, " more" if likely else " other")
        counted = f"Of {sites}, {are(above)} already above {capacity}, and {others} likely to follow by {until}."
    else:
        counted = f"Of {sites}, {are(likely)} likely to pass {capacity} by {until}."
    if top.already_above or len(ranked) == 1 or top.chance < LEAST_CHANCE:
        return counted
    return f"{counted} The highest chance is at {first.site.label}: {words.chance(top.chance)}."


def index_page(ranking: Ranking, notes: Sequence[str], tables: Sequence[str] = ()) -> str:
    now = datetime.now().astimezone()
    premises = Counter(text for _, standing in ranking.current for text in standing.premises)
    page = templates().get_template("batch.html")
    return page.render(
        ranking=ranking,
        headline=headline(ranking),
        newest=ranking.newest,
        made=f"{words.full_day(now)} at {now:%H:%M %Z}",
        shared_cautions=ranking.shared_cautions,
        # One that a site has to itself is in its briefing.
        notes=[*(text for text, sites in premises.items() if sites > len(ranking.current) / 2), *notes],
        tables=tables,
        rise=RISE,
        days_behind=MOST_DAYS_BEHIND,
        confidence=f"{CONFIDENCE:.0%}",
        limits=LIMITS,
        labels=LABELS,
        words=words,
        version=__version__,
    )


def ranking_table(ranking: Ranking) -> pd.DataFrame:
    """A row a site, in the order of the page. Where a site has no capacity, the columns about it are empty."""

    def row(entry: Entry, status: str, standing: Standing | None = None) -> dict[str, object]:
        cells: dict[str, object] = {"site": entry.site.key or entry.site.label, "name": entry.site.label}
        cells |= {"status": status, "message": entry.failure}
        if standing:
            cells |= standing.model_dump(include={"last_day", "series", "latest"})
            cells |= {"fit": standing.grade, "briefing": f"{SITES}/{entry.stem}{BRIEFING}"}
            cells |= {"message": " ".join([standing.headline, *standing.cautions])}
            if standing.has_capacity:
                cells |= standing.model_dump(include={"beds", "already_above", "chance", "beds_to_add"})
                cells |= {"fullest": round(standing.fullest, 3)}
            else:
                cells |= {"chance_of_rise": standing.chance}
        return cells

    rows = [
        *(row(entry, "done", standing) for entry, standing in ranking.current),
        *(row(entry, "behind", standing) for entry, standing in ranking.behind),
        *(row(entry, "failed") for entry in ranking.failed),
    ]
    columns = ["site", "name", "status", "last_day", "series", "latest", "beds", "already_above", "chance"]
    columns += ["chance_of_rise", "fit", "briefing", "message", "fullest", "beds_to_add"]
    return pd.DataFrame(rows, columns=columns).astype({"beds": "Int64", "beds_to_add": "Int64"})
