"""The groups of patients that the files tell apart, by a column, by their headers or by their publisher's word."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations

from aced.counts.choices import Reading
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.meaning.measures import IndexedTable, Measure
from aced.reading.meaning.patients import Patients, age_span, group_name, patients_named, same_group
from aced.reading.publishers import Columns, Publisher, spelled_as
from aced.reading.questions import AmbiguityError, Option, flag
from aced.reading.rows.table import Column
from aced.reading.spelling import key, says_total, words
from aced.reading.vocabulary import DISEASES
from aced.series import CENSUS, COLUMNS, EVERYONE, Disease, Role, group_label

_MOST_UNASKED = 8
_MOST_AGE_BANDS = 20
_TOTAL = "total"
_STEADY_NAMES = re.compile(r"planned|emergency|medical|medicine|surgical|surgery|maternity|obstetrics?")
_WITHOUT_THE_VIRUS = re.compile(r"\b(non|not|no|without) ?(covid|flu|influenza|rsv)")


@dataclass(frozen=True, eq=False)
class Group:
    name: str  # what `--group` takes; empty for the one group of a file that names none
    patients: Patients
    measures: tuple[Measure, ...]  # that may be about it
    columns: Columns = field(default_factory=dict)  # its publisher's
    rows: Mapping[Column, tuple[int, ...]] = field(default_factory=dict)  # the values whose rows are its own
    usual: bool = True  # whether it may be read unasked
    is_total: bool = False  # of other groups, without being everyone
    has_open_beds: bool = True  # whether the beds open are open to it alone
    holds_the_rest: bool = False  # of the groups that are read with it, as children hold children with influenza

    @property
    def label(self) -> str:
        return group_label(self.name)

    def overlaps(self, other: "Group") -> bool:
        """Everyone is known to include the rest, and is never added to them."""
        if EVERYONE in (self.name, other.name):
            return False
        return self.is_total or other.is_total or self.patients.overlaps(other.patients)


def offered_groups(measures: list[Measure], reading: Reading, publisher: Publisher | None) -> list[Group]:
    tables = list(dict.fromkeys(measure.within for measure in measures))
    if any(table.keys.group for table in tables):
        groups = _by_column(tables, measures, reading, publisher.columns if publisher else {})
    elif publisher:
        groups = _by_publisher(publisher, measures)
    else:
        groups = _by_headers(measures, reading)
    by_age = [] if any(group.patients.ages for group in groups) else [*_by_age(groups), *_by_age_in_headers(groups)]
    return [*groups, *by_age]


def choose_groups(offered: list[Group], reading: Reading, place: str) -> list[Group]:
    """Those asked for, or else as many as there are without any patient in two."""
    chosen = list(dict.fromkeys(_find(name, offered, reading, place) for name in reading.groups))
    chosen = [replace(group, holds_the_rest=_holds_the_rest(group, chosen)) for group in chosen]
    chosen = chosen or _unasked(offered, reading, place)
    for name in reading.roles:
        if name:
            _find(name, offered, reading, place)
        elif len(chosen) > 1:
            raise InputError(f"{place}: holds {len(chosen)} groups, so name the one whose role is given: GROUP=ROLE.")
    if len(chosen) > 1 and any(
        each.name == EVERYONE and role_given(each, reading) not in (None, "total") for each in chosen
    ):
        raise InputError(f'{place}: the group "{EVERYONE}" includes the others, so its role must be total.')
    for one, other in combinations(chosen, 2):
        if one.overlaps(other) and "total" not in (role_given(one, reading), role_given(other, reading)):
            raise InputError(
                f"{place}: the groups {quote([one.name])} and {quote([other.name])} overlap, so some patients would "
                "be counted twice. Keep one of them."
            )
    return chosen


def ages_together(chosen: list[Group], reading: Reading) -> Group | None:
    """Rows of several ages as one group, if nothing else tells them apart and none was asked for."""
    if (
        reading.groups
        or len(chosen) < 2
        or not all(g.rows and g.patients.ages and not g.patients.virus for g in chosen)
    ):
        return None
    columns = dict.fromkeys(column for group in chosen for column in group.rows)
    rows = {column: tuple(code for group in chosen for code in group.rows.get(column, ())) for column in columns}
    return replace(chosen[0], name="", patients=Patients(), measures=_every_measure(chosen), rows=rows)


def role_given(group: Group, reading: Reading) -> Role | None:
    """By the user, or by her choice of groups. A file's only group answers to any name that would ask for it."""
    named = (role for name, role in reading.roles.items() if not (name and group.name) or same_group(name, group.name))
    return next(named, "total" if group.holds_the_rest else None)


def nature_of(group: Group, offered: list[Group], reading: Reading) -> tuple[Role | None, Disease]:
    """Its role, unless only the counts can tell, and its disease."""
    said = reading.disease if len(reading.groups) == 1 or not group.patients.virus else None
    disease = "all" if group.name == EVERYONE else said or group.patients.virus or _virus_in(group.measures, reading)
    beside_everyone = any(other.name == EVERYONE for other in offered) and group.patients.ages
    role: Role | None = None
    if disease == "all":
        role = "total" if group.name in ("", EVERYONE) else "steady"
    elif disease:
        role = "wave"
    elif beside_everyone or _STEADY_NAMES.fullmatch(words(group.name)):
        role = "steady"
    role = role_given(group, reading) or role
    return role, disease if disease and disease != "all" and role == "wave" else "other"


def which_group(question: str, groups: Iterable[Group]) -> AmbiguityError:
    options = [Option(group.label, flag("group", group.name), {"groups": (group.name,)}) for group in groups]
    return AmbiguityError(question, options, "groups")


def _holds_the_rest(group: Group, chosen: list[Group]) -> bool:
    """Whether it is all the patients of some ages, and each other group is those of them who have some illness."""
    who, rest = group.patients, [each.patients for each in chosen if each is not group]
    is_everyone = who.ages is not None and not (who.causes or who.rest)
    return is_everyone and bool(rest) and all(each.causes and each.ages == who.ages for each in rest)


def _unasked(offered: list[Group], reading: Reading, place: str) -> list[Group]:
    if reading.disease and (named := [group for group in offered if group.name == reading.disease]):
        return named
    if named := _of_chosen_columns(offered, reading):
        return named

    def precedence(group: Group) -> tuple[bool, bool, bool, int]:
        who = group.patients
        return not who.virus, who.ages is not None, bool(who.rest), who.ages[0] - who.ages[1] if who.ages else 0

    usual = [group for group in offered if group.usual] or offered[:1]
    kept: list[Group] = []
    for group in sorted(usual, key=lambda group: (group.is_total, *precedence(group))):
        if not any(group.overlaps(other) for other in kept):
            kept.append(group)
    if len(kept) > _MOST_UNASKED:
        raise which_group(f"{place} holds {len(kept):,} groups of patients.", offered)
    if len(usual) == 1 and not usual[0].rows:  # its name is only needed beside others
        return [replace(usual[0], name="")] if usual[0].name != EVERYONE else usual
    return [group for group in usual if group in kept]


def _of_chosen_columns(offered: list[Group], reading: Reading) -> list[Group]:
    """A column that the user names is one group's, unless the groups are rows."""
    headers = {key(part) for series in COLUMNS for part in reading.columns.get(series, "").split("+") if part}
    if not headers or any(group.rows and group.usual for group in offered):
        return []

    def own(group: Group) -> int:
        keys = {key(measure.header) for measure in group.measures}
        known = {part for header, _ in group.columns.values() for part in spelled_as(header, keys)}
        return len(headers & (known or keys))

    usual = [group for group in offered if group.usual]
    best = max(usual if len(usual) == 1 else offered, key=own)
    return [replace(best, name="") if own(best) else Group("", Patients(), _every_measure(offered))]


def _every_measure(groups: list[Group]) -> tuple[Measure, ...]:
    return tuple(dict.fromkeys(measure for group in groups for measure in group.measures))


def _find(name: str, offered: list[Group], reading: Reading, place: str) -> Group:
    exact = [group for group in offered if group.name == name]
    alike = [group for group in offered if same_group(group.name, name) or (group.is_total and says_total(name))]
    if exact or alike:
        return (exact or alike)[0]
    if named := [group for group in offered if group.name and (offered[0].name or len(reading.groups) > 1)]:
        raise which_group(f"{place} has no group {quote([name])}.", named)
    if len(reading.groups) > 1 or not name.strip():
        raise InputError(f'{place}: names no groups of patients. Leave the groups out, or add a column "group".')
    return replace(offered[0], name=group_name(name), patients=patients_named(name))  # the user names the table


def _virus_in(measures: Iterable[Measure], reading: Reading) -> Disease | None:
    """The one virus that the headers of counts, or the rows that the user keeps, speak of."""
    chosen = {key(header) for header in reading.columns.values()}
    counts = [measure for measure in measures if measure.meaning.scores or key(measure.header) in chosen]
    kept = [value for values in reading.where.values() for value in ([values] if isinstance(values, str) else values)]
    viruses = {virus for measure in counts for virus in measure.viruses}
    viruses = {virus for value in kept for virus in patients_named(value).causes & DISEASES} or viruses
    return Patients(frozenset(viruses)).virus


def _by_publisher(publisher: Publisher, measures: list[Measure]) -> list[Group]:
    keys, every = {key(measure.name) for measure in measures}, tuple(measures)
    groups = []
    if publisher.columns:
        virus = publisher.disease or ""
        groups.append(Group(virus, patients_named(virus) if virus else Patients(), every, publisher.columns))
    for name, columns in publisher.groups.items():
        if any(spelled_as(header, keys) for series, (header, _) in columns.items() if series in COLUMNS):
            groups.append(Group(name, patients_named(name), every, columns, usual=not publisher.columns))
    if any(group.usual and not group.patients.ages for group in groups):
        groups = [replace(group, usual=False) if group.patients.ages else group for group in groups]
    return groups or [Group("", Patients(), every)]


def _by_headers(measures: list[Measure], reading: Reading) -> list[Group]:
    counts = [measure for measure in measures if measure.meaning.scores]
    viruses = [virus for virus in ("flu", "covid", "rsv") if any(m.viruses == {virus} for m in counts)]
    if not viruses:
        return [Group("", Patients(), tuple(measures))]
    unnamed = tuple(measure for measure in measures if not measure.viruses)

    def series_in(some: Iterable[Measure]) -> set[str]:
        return {max(m.meaning.scores, key=m.meaning.scores.__getitem__) for m in some if m.meaning.scores}

    # Beds that name no virus are everyone's where the virus has a column of its own for them.
    plain_beds = series_in(m for m in unnamed if not m.meaning.unknown and "subset" not in m.meaning.ideas)
    rivalled = series_in(m for m in counts if m.viruses) if len(viruses) == 1 else set(CENSUS)
    has_everyone = bool(plain_beds & rivalled & {"hospital", "ward"})
    alone = _read_alone(counts, viruses)
    groups = []
    for virus in viruses:
        shares = len(viruses) == 1 or virus == alone
        own = tuple(m for m in measures if m.viruses == {virus} or (shares and not m.viruses))
        usual = alone in (None, virus)
        has_others = has_everyone or any(_WITHOUT_THE_VIRUS.search(words(measure.name)) for measure in measures)
        only = len(viruses) == 1 and not has_others
        groups.append(Group(virus, patients_named(virus), own, usual=usual, has_open_beds=only))
    if has_everyone:
        groups.append(Group(EVERYONE, Patients(), unnamed, usual=alone is None))
    return groups


def _read_alone(counts: list[Measure], viruses: list[str]) -> str | None:
    """The virus of a file that was read as one disease before there were groups, and so still is."""
    best = {
        virus: max(
            m.meaning.scores.get("admissions", 0)
            for m in counts
            if m.viruses <= {virus} and (m.viruses or len(viruses) == 1)
        )
        for virus in viruses
    }
    leader = viruses[0] if len(viruses) == 1 else "covid"
    leads = all(best.get(leader, 0) > score for virus, score in best.items() if virus != leader)
    return leader if leads and best.get(leader) else None


def _by_column(tables: list[IndexedTable], measures: list[Measure], reading: Reading, columns: Columns) -> list[Group]:
    rows: dict[str, dict[Column, tuple[int, ...]]] = {}
    totals = set()
    is_one_disease = reading.disease not in (None, "all") or _virus_in(measures, reading)
    for table in tables:
        if (column := table.keys.group) is None:
            continue
        names = [group_name(text) for text in column.texts]
        names_viruses = any(patients_named(name).virus for name in names)
        everyone = [code for code, name in enumerate(names) if name == EVERYONE]
        total = table.sum_of_others(column, but=everyone)
        for code, name in enumerate(names):
            if says_total(name) or not name:
                is_part = (is_one_disease and not names_viruses) or (code == total and names_viruses)
                name = _TOTAL if is_part or (everyone and code not in everyone) else EVERYONE if name else "(no name)"
            if name == _TOTAL or (code == total and name != EVERYONE):
                totals.add(name)
            name = next((known for known in rows if known.casefold() == name.casefold()), name)
            rows[name] = rows.get(name, {}) | {column: (*rows.get(name, {}).get(column, ()), code)}

    def is_about(measure: Measure, name: str) -> bool:
        if measure.within.keys.group:
            return measure.within.keys.group in rows[name]
        return len(rows) == 1 or (measure.viruses == {name} if measure.viruses else name == EVERYONE)

    order = sorted(rows, key=lambda name: (name == EVERYONE, name != "flu", name not in DISEASES))
    return [
        Group(
            name,
            patients_named(name),
            tuple(measure for measure in measures if is_about(measure, name)),
            columns,
            rows[name],
            is_total=name in totals,
        )
        for name in order
    ]


def _by_age(groups: list[Group]) -> Iterator[Group]:
    """Ages are added up unless they are asked for."""
    for group in groups:
        bands: dict[str, dict[Column, tuple[int, ...]]] = {}
        for table in dict.fromkeys(measure.within for measure in group.measures):
            for column in table.keys.breakdowns:
                ages = {text: code for code, text in enumerate(column.texts[: _MOST_AGE_BANDS + 1]) if age_span(text)}
                if 1 < len(ages) <= _MOST_AGE_BANDS and key(column.name) not in map(key, table.reading.where):
                    for text, code in ages.items():
                        bands.setdefault(text, {})[column] = (code,)
        for text, rows in bands.items():
            yield replace(
                group,
                name=_part_name(group, text, groups),
                patients=replace(group.patients, ages=age_span(text)),
                measures=tuple(m for m in group.measures if rows.keys() & set(m.within.keys.breakdowns)),
                rows={**group.rows, **rows},
                usual=False,
            )


def _by_age_in_headers(groups: list[Group]) -> Iterator[Group]:
    for group in (group for group in groups if not group.columns):
        counts = [measure for measure in group.measures if measure.meaning.scores]
        parts = {
            name: tuple(m for m in counts if age_span(m.name) == age_span(name)) for name in ("adults", "children")
        }
        for name, own in parts.items() if all(parts.values()) else ():
            patients = replace(group.patients, ages=age_span(name))
            yield replace(group, name=_part_name(group, name, groups), patients=patients, measures=own, usual=False)


def _part_name(group: Group, part: str, groups: list[Group]) -> str:
    return f"{group.name}_{part}" if group.name not in ("", EVERYONE) and len(groups) > 1 else part
