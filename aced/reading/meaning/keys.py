"""What tells apart the rows of one date: a site, a measure, or a breakdown such as sex or age."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aced.counts.choices import Reading
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.meaning.patients import group_name
from aced.reading.rows.stack import ORIGIN
from aced.reading.rows.table import VALUE, Column, Table
from aced.reading.spelling import key, plain, says_total, words
from aced.reading.vocabulary import DISEASES, kind_of_bed, names_units, series_named, understand

_FEWEST_TOLD_APART = 3  # rows; fewer are slips
_SITE = re.compile(
    r"\b(sites?|hospital|facility|trust|provider|org\w*|state|regi\w+|provin\w+|county|district|area|location|country"
    r"|nation|board|dep|departe?ment\w*|canton|kanton|\w*land|\w*kreis|city|jurisdiction|geo\w*|prefecture|name|nom"
    r"|nombre|ccaa|comun\w+|municip\w+|estado|uf|kraj|ort|standort|klinik\w*|krankenhaus|ziekenhuis|etablissement)\b"
)
_CODE = re.compile(r"\b(id|code|codes|codice|codigo|cod|fips|ccn|pk|nuts|iso|ags|\w*schluessel|finess|reg|dep)\b")
_MEASURE = re.compile(r"\b(variable|measure|metric|indica\w+|series|value type|kennzahl|merkmal|parameter|item)\b")
_SEX_OR_AGE = re.compile(
    r"\b(sex[eo]?|sesso|gender|genre|geschlecht|geslacht|k[oj]+nn?|plec|ages?|age ?(group|band|class|range)s?|agegrp"
    r"|alter|alters\w+|edad|eta|idade|leeftijd\w*|alders?\w*|wiek|vek)\b"
)
_SEX = re.compile(r"[mfwhu]|(fe)?males?|(wo)?m[ae]n|unknown")
_GROUP_OF_PEOPLE = re.compile(
    r"[mfwhud12]|(fe)?males?|(wo)?m[ae]n|hommes?|femmes?|mannlich|weiblich|hombres?|mujer(es)?|adults?|child(ren)?"
    r"|pa?ediatrics?|unknown|other|(un|not |partly |partially |fully )?vaccinated|boosted"
    r"|(a |aged? |under |over )?\d{1,2}( (to )?\d{1,3})?( (plus|years?|yrs?|ans|and over|or older))*"
)
_OTHER_BREAKDOWN = re.compile(
    r"\b(status|type|category|class|group|disease|pathogen|virus|diagnosis|scenario|version|variant|source|date"
    r"|as of)\b"
)
_GROUP = re.compile(r"(patient )?(group|cohort)|disease|pathogen|virus|infection|illness|erreger|maladie|enfermedad")
_VERSION = re.compile(r"\b(version|scenario|source|as of|release|revision|vintage|method)\b")
_A_VERSION = re.compile(
    r"\b(raw|filled|(un)?adjusted|imputed|(un)?corrected|smoothed|provisional|preliminary|final|revised|nowcast\w*)\b"
)


@dataclass(frozen=True)
class Keys:
    site: tuple[Column, ...]
    measure: tuple[Column, ...]
    breakdowns: tuple[Column, ...]
    labels: tuple[Column, ...]  # the rest, some of which say more about the site
    values: tuple[Column, ...]
    group: Column | None = None

    @property
    def parts(self) -> tuple[Column, ...]:
        """All that divide a site's patients."""
        return (*self.breakdowns, self.group) if self.group else self.breakdowns


def combined(*codes: np.ndarray) -> np.ndarray:
    """One code, counted from 0, for each distinct combination."""
    together = pd.factorize(codes[0])[0]
    for more in codes[1:]:
        together = pd.factorize(together * (int(more.max()) + 1) + more)[0]
    return together


def _distinct(*codes: np.ndarray) -> int:
    return int(combined(*codes).max()) + 1


def is_sex_or_age(column: Column) -> bool:
    if _SEX_OR_AGE.search(words(column.name)):
        return True
    groups = [text for text in column.texts[:40] if text and not says_total(text)]
    if _SITE.search(words(column.name)) or all(text.isdecimal() for text in groups) or len(groups) < 2:
        return False
    return all(_GROUP_OF_PEOPLE.fullmatch(words(text)) for text in groups)


def names_versions(column: Column) -> bool:
    return bool(_VERSION.search(words(column.name))) or any(_A_VERSION.search(words(t)) for t in column.texts[:5])


def _group_column(table: Table, labels: list[Column], given: dict[str, str], picked: set[str]) -> Column | None:
    """One that is called so, or whose values are viruses, or planned and emergency care."""
    for column in labels:
        if given.get(key(column.name)) == "group":
            return column
    for column in labels:
        texts = [text for text in column.texts[:60] if text]
        if not texts or key(column.name) in picked or key(column.name) in given:
            continue
        if {"planned", "emergency"} <= set(map(group_name, texts)) and len(texts) <= 4:
            return column
        viruses = [text for text in texts if group_name(text) in DISEASES and not understand(text).scores]
        if viruses and (len(viruses) > 1 or len(texts) == 1) and len(viruses) >= len(texts) - 2:
            if column.name != ORIGIN or len(texts) > 1:
                return column
        elif _GROUP.fullmatch(words(column.name)) and not _names_measures(column, given):
            is_status = any(understand(text).ideas & {"suspected"} for text in texts)
            is_sex = all(_SEX.fullmatch(words(text)) or says_total(text) for text in texts) and len(texts) > 1
            # Hospitals belong to groups too. Those tell no rows of one site apart.
            is_owner = any(
                _SITE.search(words(other.name)) and _distinct(other.codes, column.codes) == len(other.texts) > 1
                for other in labels
            )
            if not is_status and not is_sex and (viruses or not is_owner):
                return column
    return None


def find_keys(table: Table, reading: Reading) -> Keys:
    given = {key(header): role for role, header in reading.columns.items()}
    picked = {key(header) for header in reading.where}

    def is_value(column: Column) -> bool:
        role = given.get(key(column.name))
        if role in ("site", "group") or key(column.name) in picked or column.name == ORIGIN:
            return False
        if not role and key(column.name) in ("site", "group") and len(column.texts) > 1:  # codes such as 01
            return False
        # A column named for a series stays one when its cells are words, so that the message is about those cells.
        named = role or (understand(column.name).exact and key(column.name) not in ("hospital", "ward"))
        return bool(named) or column.holds_numbers

    values = [column for column in table.columns if is_value(column)]
    labels = _unmerged(table, [_one_spelling(column) for column in table.columns if column not in values])
    labels = [column for column in labels if any(column.texts)]  # an empty column breaks nothing down
    group = _group_column(table, labels, given, picked)
    forced = [c for c in labels if given.get(key(c.name)) == "site" or key(c.name) in picked or c is group]
    codes = [column for column in values if key(column.name) not in given and _may_be_code(column)]
    forced += [c for c in labels if c not in forced and _names_sites_that_share_dates(table, c, forced)]
    keys = _telling_apart(table, forced, labels, codes)
    values = [column for column in values if column not in keys]
    keys = [c for c in keys if c is not group and (c.name != ORIGIN or not _overlap_agrees(table, keys, values))]
    labels = [column for column in labels if column is not group]
    measure = [column for column in keys if given.get(key(column.name)) != "site" and _names_measures(column, given)]
    if "icu" not in series_named([column.name for column in values]):  # else the columns are the kinds of bed
        measure += [c for c in keys if c not in measure and key(c.name) not in given and _names_kinds_of_bed(c)]
    if not measure and not series_named([column.name for column in values]):
        # The names may be in a language unknown here, and a lone measure tells no rows apart.
        measure = [column for column in labels if _MEASURE.search(words(column.name))][:1]
    rest = [column for column in keys if column not in measure]
    site = _site_columns(rest, given, picked)
    if not site:
        lone = [c for c in labels if len(c.texts) == 1 and c.texts[0] and _SITE.search(words(c.name)) and c not in keys]
        site = sorted(lone, key=lambda column: "name" not in words(column.name))[:1]
    labels += [column for column in values if _CODE.search(words(column.name))]
    return Keys(
        tuple(site),
        tuple(measure),
        tuple(column for column in rest if column not in site),
        tuple(column for column in labels if column not in (*keys, *site, *measure)),
        tuple(column for column in values if column not in labels or key(column.name) in given),
        group,
    )


def _one_spelling(column: Column) -> Column:
    """Names that differ only in case, accents, spacing or markup are one name, spelled as on most rows."""
    spellings: dict[str, int] = {}
    usual = np.zeros(len(column.texts), int)
    for code in np.argsort(-np.bincount(column.codes, minlength=len(usual)), kind="stable").tolist():
        text = column.texts[code]
        usual[code] = spellings.setdefault(re.sub(r"</?[a-z]+ ?/?>|[\s*_'’]", "", plain(text)) or text, code)
    return column if len(spellings) == len(usual) else Column.of(column.name, usual[column.codes], column.texts)


def _unmerged(table: Table, labels: list[Column]) -> list[Column]:
    """A merged cell has its text on its first row only."""
    for position, column in enumerate(labels):
        if "" in column.texts[1:]:
            blank = column.codes == column.texts.index("")
            filled = column.take(np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank)))))
            others = [other.codes for other in labels if other is not column]
            if _distinct(table.days, filled.codes, *others) > _distinct(table.days, column.codes, *others):
                labels[position] = filled
    return labels


def _may_be_code(column: Column) -> bool:
    if column.name == VALUE or not 1 < len(column.texts) <= len(column.codes) / 3:
        return False
    name = words(column.name)
    return bool(_CODE.search(name)) or name in ("hospital", "ward") or not understand(column.name).scores


def _is_steady(column: Column, days: np.ndarray) -> bool:
    """A code is on as many rows one day as the next, which a count is not."""
    pairs = combined(column.codes, days)
    rows = np.bincount(pairs)
    code_of_pair = np.zeros(len(rows), int)
    code_of_pair[pairs] = column.codes
    days_of_code = np.bincount(code_of_pair)
    usual = np.round(np.bincount(code_of_pair, rows) / days_of_code)
    lasting = days_of_code[column.codes].mean() >= 0.7 * _distinct(days)
    hinted = any(hint.search(words(column.name)) for hint in (_CODE, _SITE, _SEX_OR_AGE))
    return hinted or bool(lasting and (rows == usual[code_of_pair]).mean() >= 0.8)


def _names_sites_that_share_dates(table: Table, column: Column, keys: list[Column]) -> bool:
    """A site that began lately has too few rows to be found by how many it tells apart."""
    others = [table.days, *(each.codes for each in keys)]
    return key(column.name) == "site" and _distinct(*others, column.codes) - _distinct(*others) >= _FEWEST_TOLD_APART


def _telling_apart(table: Table, forced: list[Column], labels: list[Column], codes: list[Column]) -> list[Column]:
    """The few columns that, with the date, make each row unique. A slip or a column of remarks is not enough."""
    keys, rows = list(forced), len(table.days)
    so_far = combined(table.days, *(column.codes for column in keys))
    least_gain = max(_FEWEST_TOLD_APART, 0.3 * _distinct(table.days))
    for numeric, pool in ((False, labels), (True, codes)):
        if rows - so_far.max() - 1 < least_gain:
            break
        candidates = [column for column in pool if column not in keys and 1 < len(column.texts) <= rows / 2]
        candidates = [column for column in candidates if not numeric or _is_steady(column, table.days)]
        while candidates and rows - so_far.max() - 1 >= least_gain:
            counts = [_distinct(so_far, column.codes) for column in candidates]
            # Of two that do as well, the one with fewer values: a code stays the same when its site is renamed.
            ranks = [
                (n, not _OTHER_BREAKDOWN.search(words(c.name)), -len(c.texts), c.name != ORIGIN)
                for n, c in zip(counts, candidates, strict=True)
            ]
            best = ranks.index(max(ranks))
            if counts[best] - so_far.max() - 1 < least_gain:
                break
            keys.append(candidates.pop(best))
            so_far = combined(so_far, keys[-1].codes)
    return sorted(keys, key=lambda column: [other.name for other in table.columns].index(column.name))


def _overlap_agrees(table: Table, keys: list[Column], values: list[Column]) -> bool:
    """Files that mostly agree where they overlap are releases of the same data, and not different sites."""
    cells = combined(table.days, *(column.codes for column in keys if column.name != ORIGIN))
    first = np.unique(cells, return_index=True)[1][cells]
    again, same, compared = first != np.arange(len(cells)), 0, 0
    for column in values[:6]:
        telling = again & np.array([len(text) > 0 and text != "0" for text in column.texts])[column.codes]
        same += int(np.count_nonzero((column.codes == column.codes[first]) & telling))
        compared += int(np.count_nonzero(telling))
    return same > 0.7 * compared


def _names_measures(column: Column, given: dict[str, str]) -> bool:
    name = words(column.name)
    if any(given.get(key(text), "site") not in ("site", "date", "group") for text in column.texts[:300]):
        return True
    if _MEASURE.search(name):
        return True
    if len(column.texts) > 300 or is_sex_or_age(column):
        return False
    # "Royal General Hospital" sounds a little like a series too, but has words that no measure has.
    clear = [text for text in column.texts if len(understand(text).unknown) <= (0 if _SITE.search(name) else 1)]
    found = series_named(clear)
    are_codes = len(column.texts) > 8 and np.median([len(text) for text in column.texts]) <= 3
    if (are_codes or _SITE.search(name)) and 2 * sum(bool(understand(t).scores) for t in clear) < len(column.texts):
        return False  # among the US states, DC, IN and SC sound like deaths, admissions and ICU
    return len(found) > 1 and bool(found - {"hospital", "ward"} or any(understand(text).exact for text in clear))


def _names_kinds_of_bed(column: Column) -> bool:
    """Such as "Maternity", "Ward 3" and "ICU east"."""
    if _SITE.search(words(column.name)) or len(column.texts) > 300 or is_sex_or_age(column):
        return False
    unnamed = "ward" if names_units(column.name) else ""
    kinds = {kind_of_bed(text) or unnamed for text in column.texts if len(text) > 2 or len(column.texts) <= 8}
    return len(kinds - {"", "hospital"}) > 1


def _site_columns(keys: list[Column], given: dict[str, str], picked: set[str]) -> list[Column]:
    if chosen := [column for column in keys if given.get(key(column.name)) == "site"]:
        return chosen

    def is_breakdown(column: Column) -> bool:
        name = words(column.name)
        other = _OTHER_BREAKDOWN.search(name) or any(
            understand(text).ideas & {"suspected"} for text in column.texts[:5]
        )
        is_other = (other or names_versions(column)) and not _SITE.search(name)
        return is_sex_or_age(column) or key(column.name) in picked or bool(is_other)

    candidates = [column for column in keys if not is_breakdown(column)]
    if not candidates:
        return []
    site = max(candidates, key=lambda column: (bool(_SITE.search(words(column.name))), len(column.texts)))

    # A county and its state make one name. A breakdown has most of its values at every site.
    def is_nested(column: Column) -> bool:
        return _distinct(site.codes, column.codes) < 0.7 * len(site.texts) * len(column.texts)

    return [site, *(column for column in candidates if column is not site and is_nested(column))]


def require_named_columns(tables: list[Table], reading: Reading) -> None:
    headers = [name for table in tables for name in table.headers]
    wanted = [reading.columns[role] for role in ("date", "site", "group") if role in reading.columns]
    for header in (*wanted, *reading.where):
        if key(header) not in map(key, headers):
            there = quote(dict.fromkeys(filter(None, headers)), 12)
            raise InputError(f"{tables[0].place}: has no column {quote([header])}. Its columns are {there}.")
    if "date" in reading.columns and key(reading.columns["date"]) not in (key(table.date_header) for table in tables):
        raise InputError(
            f"{tables[0].place}: column {quote([reading.columns['date']])} holds no dates. "
            f"Dates were found in {quote([tables[0].date_header])}."
        )
