"""Which group each stay is in, by its diagnosis or its age."""

import pandas as pd

from aced.counts.choices import Reading
from aced.phrases import listed, plural
from aced.reading.records.cells import age_group, virus_of
from aced.reading.records.columns import Sheet
from aced.reading.records.stays import Stays, finding
from aced.reading.spelling import words
from aced.series import EVERYONE

FEWEST_STAYS = 20  # a rarer diagnosis could tell who a patient is, so its name is never used
MOST_GROUPS = 8


def members(stays: Stays, sheet: Sheet, reading: Reading) -> dict[str, pd.Series]:
    """For each group, whether each stay is in it. If nothing tells them apart, all are in one with no name."""
    table = stays.table
    named = pd.Series("", table.index)
    if "diagnosis" in sheet.roles:
        named = _by_diagnosis(table["diagnosis"], sheet, is_chosen="diagnosis" in reading.records)
    sizes = named[named != ""].value_counts()
    names = sorted(sizes.index[(sizes >= FEWEST_STAYS) | (sizes == len(table))][:MOST_GROUPS])
    if not names:
        return {"": pd.Series(True, table.index)}
    groups = {name: named == name for name in names}
    rest = int((~named.isin(names)).sum())
    if rest >= FEWEST_STAYS:
        groups[EVERYONE] = pd.Series(True, table.index)
    elif rest:
        found = f"Outside the groups {listed(names)}, the records hold {plural(rest, 'stay')}"
        stays.findings.append(finding(found, "That is too few for a group, so they were left out."))
    return groups


def age_bands(ages: pd.Series) -> pd.Series:
    """Children and adults, if there are enough of both. The reader adds them up unless they are asked for."""
    bands = ages.map(age_group, na_action="ignore").fillna("").replace("", "unknown")
    enough = all((bands == band).sum() >= FEWEST_STAYS for band in ("children", "adults"))
    return bands if enough else pd.Series("", ages.index)


def _by_diagnosis(texts: pd.Series, sheet: Sheet, is_chosen: bool) -> pd.Series:
    distinct = texts.dropna().unique()
    viruses = {text: virus_of(text) for text in distinct}
    is_of_groups = is_chosen or any(word in words(sheet.header("diagnosis")) for word in ("group", "cohort"))
    if is_of_groups or (len(distinct) <= MOST_GROUPS and not any(viruses.values())):
        own = {text: words(text)[:40] for text in distinct}
        viruses = {
            text: viruses[text] or ("" if own[text] in (EVERYONE, "other", "others") else own[text]) for text in own
        }
    return texts.map(viruses).fillna("")
