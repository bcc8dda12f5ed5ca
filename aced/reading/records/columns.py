"""Whether a sheet holds patient records, and which column says what."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.grid import Grid
from aced.reading.cells.numerals import is_missing, is_number
from aced.reading.records.times import is_moment, moments
from aced.reading.spelling import key, words

ROLES = {
    "start": "when the stay or move began",
    "end": "when it ended",
    "days": "the length of the stay, in days",
    "stay": "which stay a row is of",
    "patient": "which patient a row is of",
    "place": "the kind of bed",
    "outcome": "whether the patient died",
    "icu_start": "when the time in ICU began",
    "icu_end": "when it ended in ICU",
    "icu": "whether the patient was in ICU",
    "ventilator_start": "when ventilation began",
    "ventilator_end": "when ventilation ended",
    "ventilator": "whether the patient was ventilated",
    "site": "the site",
    "diagnosis": "the diagnosis or kind of patient",
    "age": "the age",
}
TIMES = ("start", "end", "icu_start", "icu_end", "ventilator_start", "ventilator_end")
ICU = r"\b(icu|[mscnpt]icu|cvicu|tsicu|itu|ccu|uci|uti|rea)\b|intensi|critical|reanim"
VENTILATOR = r"\b(vent|imv|mv)\b|ventil|intubat|beatm|beadem"
_ADMITTED = r"\badm|aufnahme|ingres|opname|ricover|entree|entrada|internac|indlaeg|inskriv|przyjec"
_LEFT = r"\bdis(ch|\b)|\bdc\b|separat|entlass|\balta\b|egreso|ontslag|dimiss|sortie|salida|saida|udskriv|utskriv|wypis"
_BEGAN = r"\b(in|from|entry|entered|on)\b|start|begin|arriv|intime|debut|\bintubat"
_ENDED = r"\b(out|to|until|exit|left|off|fin|ende?|ended)\b|enddat|stop|depart|outtime|extubat"
_STAY_WORDS, _MOVE_WORDS = (_ADMITTED, _LEFT), (_BEGAN, _ENDED)
_NOT_THE_STAY = r"\b(ed|er|a e|dob)\b|birth|expect|estimat|planned|ready|onset|sympt|test|week|period|report|extract"
_NUMBER = r"( ?(id|no|nr|num|number|key|ref|code|identifier))"
_STAY = r"(hospital )?(stay|encounter|enc|spell|visit|hospitali[sz]ation|hadm|episode|case|fall|sejour)"
_WHO = r"patient|pat|pt|subject|person|client|nhs|medical record"
_NAMES = {  # for each role, the surest first
    "stay": (rf"{_STAY}{_NUMBER}?|admission ?id|(pat enc )?csn( id)?", rf".* {_STAY}{_NUMBER}"),
    "patient": (rf"({_WHO}){_NUMBER}|mrn|patient( name)?", rf".*\b({_WHO}){_NUMBER}|.*\bmrn|id"),
    "days": (r"(hospital )?(los|length of stay|verweildauer)( in)?( days| nights)?",),
    "place": (
        r"(location|ward|unit|bed|care) (category|class|level)|level of care",
        r"(current |curr |to )?(location|ward|unit|care ?unit|department|dept|station|service)( name)?|place|bed type",
        r"(location|ward|unit) (type|code)",
    ),
    "outcome": (
        r".*\b(died|dead|death|deceased|mortality|expired?|verstorben|deces|exitus)\b.*",
        r"(.* )?(outcome|disposition|survived|alive)( .*)?|vital status|status",
        r"discharge (status|category|method|destination|location|type|reason)|dismeth|entlass\w*(art|grund)",
    ),
    "icu": (
        rf"(ever |any |in |was in |admitted to )?({ICU})\w*( care)?( (flag|stay|admission|admitted|days|los|hours))?",
    ),
    "ventilator": (rf"(ever |on |mechanical(ly)? |invasive )*({VENTILATOR})\w*( (flag|days|hours))?",),
    "site": (r"(hospital|site|facility|trust|provider|campus)( name)?", r"(hospital|site|facility|provider) (id|code)"),
    "diagnosis": (
        r"(patient )?(group|cohort)|virus|pathogen|disease",
        r".*(diagnos|\bdx\b|\bicd|\bdiag\b).*|condition",
    ),
    "age": (r"(patient )?(age|alter|edad|leeftijd|eta)( (in )?years| at admission| group| band)?",),
}
_OF_A_PERSON = (
    rf"({_WHO}|encounter|spell|hadm) ?(id|identifier)|nhs (no|number)|mrn|patient name|surname|dob|date of birth"
)
_HEADER_ROWS, _SAMPLE = 15, 200


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows under a header, with each role's column."""

    grid: Grid
    headers: list[str]
    rows: np.ndarray  # positions in the grid
    roles: dict[str, int]

    def column(self, position: int) -> tuple[list[str], np.ndarray]:
        """Its distinct texts, and for each row a position among them."""
        distinct, codes = np.unique(self.grid.cells[self.rows, position], return_inverse=True)
        return [self.grid.texts[code] for code in distinct.tolist()], codes

    def texts(self, role: str) -> tuple[list[str], np.ndarray]:
        return self.column(self.roles[role])

    def header(self, role: str) -> str:
        return quote([self.headers[self.roles[role]]])

    def position(self, header: str) -> int:
        if key(header) not in (keys := [key(each) for each in self.headers]):
            raise InputError(f"{self.grid.place}: has no column {quote([header])}. It has {quote(self.headers, 20)}.")
        return keys.index(key(header))


def find_records(grid: Grid, chosen: Mapping[str, str]) -> Sheet | None:
    """None for a sheet that is not of patients. `chosen` has the user's header for a role, or "" for none."""
    if unknown := chosen.keys() - ROLES.keys():
        raise InputError(f"--records {quote(sorted(unknown))}: use one of {', '.join(ROLES)}.")
    filled = np.flatnonzero(grid.cells.any(axis=1))
    for number, row in enumerate(filled[: min(_HEADER_ROWS, len(filled) - 1)].tolist()):
        headers = grid.row(row)
        sheet, names = Sheet(grid, headers, filled[number + 1 :], {}), [words(header) for header in headers]
        if sum(map(bool, names)) < 2 or any(map(is_moment, headers)):
            continue
        is_chosen = key(chosen.get("start", "\0")) in map(key, headers)
        is_personal = any(re.fullmatch(_OF_A_PERSON, name) for name in names)
        sheet.roles.update(_times(sheet, names, _STAY_WORDS, _MOVE_WORDS))
        if not (is_chosen or is_personal or "start" in sheet.roles):
            continue
        sheet.roles.update(_named(names, taken=set(sheet.roles.values())))
        is_sure = is_chosen or is_personal or _are_stays(sheet, names)
        if is_sure:
            sheet.roles.update(_own_times_of_moves(sheet, names))
            for role, header in chosen.items():
                sheet.roles.pop(role, None)
                sheet.roles.update({role: sheet.position(header)} if header else {})
            _require_stays(sheet, names)
            return sheet
    return None


def _own_times_of_moves(sheet: Sheet, names: list[str]) -> dict[str, int]:
    """A row for a move may repeat its stay's admission and discharge, beside times of its own."""
    own = {role: position for role, position in _times(sheet, names, _MOVE_WORDS).items() if role in ("start", "end")}
    ids = [sheet.texts(role)[0] for role in ("stay", "patient") if role in sheet.roles]
    repeats = bool(ids) and len(ids[0]) < 0.9 * len(sheet.rows)
    return own if repeats and "place" in sheet.roles and len(own) == 2 else {}


def _times(sheet: Sheet, names: list[str], *wordings: tuple[str, str]) -> dict[str, int]:
    roles: dict[str, int] = {}
    for began, ended in wordings:
        for position, name in enumerate(names):
            edge = "end" if re.search(ended, name) else "start" if re.search(began, name) else None
            if edge and not re.search(_NOT_THE_STAY, name) and position not in roles.values():
                unit = "ventilator_" if re.search(VENTILATOR, name) else "icu_" if re.search(ICU, name) else ""
                if unit + edge not in roles and _holds_times(sheet, position, may_be_empty=unit + edge != "start"):
                    roles[unit + edge] = position
    if "start" not in roles and "icu_start" in roles:  # an ICU's own register
        roles |= {edge: roles[f"icu_{edge}"] for edge in ("start", "end") if f"icu_{edge}" in roles}
    return roles


def _holds_times(sheet: Sheet, position: int, may_be_empty: bool) -> bool:
    codes = sheet.grid.cells[sheet.rows, position]
    codes = codes[codes > 0]
    texts = [sheet.grid.texts[code] for code in codes[:: len(codes) // _SAMPLE + 1].tolist()]
    given = [text for text in texts if not is_missing(text)]
    if not any(re.search(r"\D", text) or len(text) == 8 for text in given):
        # Serial numbers of days could as well be counts, or the numbers of stays.
        says_so = re.search(
            r"dat|time|\bdt" if given else r"dat|time|\bdt|^discharged$", words(sheet.headers[position])
        )
        return (
            bool(says_so)
            and (all(map(is_moment, given)) or all(map(_is_serial, given)))
            and (may_be_empty or bool(given))
        )
    return sum(is_moment(text) or _is_serial(text) for text in given) > (0.3 if may_be_empty else 0.6) * len(given)


def _is_serial(text: str) -> bool:
    return is_number(text) and re.fullmatch(r"[345]\d{4}([.,]\d+)?", text) is not None


def _named(names: list[str], taken: set[int]) -> dict[str, int]:
    roles = {}
    for role, patterns in _NAMES.items():
        matches = (at for pattern in patterns for at, name in enumerate(names) if re.fullmatch(pattern, name))
        if (position := next((at for at in matches if at not in taken), None)) is not None:
            roles[role] = position
            taken.add(position)
    return roles


def _are_stays(sheet: Sheet, names: list[str]) -> bool:
    """A table of counts can have a first and a last day too, but its periods are all alike."""
    roles = sheet.roles
    is_admission = bool(re.search(_ADMITTED, names[roles["start"]]))
    if "end" not in roles:
        return is_admission and "days" in roles and bool(roles.keys() & {"stay", "patient", "outcome", "age"})
    if is_admission and re.search(_LEFT, names[roles["end"]]):
        return True
    sample = sheet.rows[:: len(sheet.rows) // _SAMPLE + 1]
    texts = [sheet.grid.texts[code] for code in sheet.grid.cells[sample][:, [roles["start"], roles["end"]]].flat]
    start, end = moments(texts, "month_first" if _is_month_first(texts) else "day_first", "").reshape(-1, 2).T
    lengths = np.round(end - start)[end >= start]
    is_period = (lengths == 6) | (lengths == 7) | ((lengths >= 27) & (lengths <= 31))
    return len(np.unique(lengths)) > 3 and is_period.mean() < 0.6


def _is_month_first(texts: list[str]) -> bool:
    return any(re.match(r"\d\d?\D(1[3-9]|[23]\d)\D", text) for text in texts)


def _require_stays(sheet: Sheet, names: list[str]) -> None:
    if "start" not in sheet.roles:
        raise InputError(
            f"{sheet.grid.place}: these look like patient records, but no column says when a stay began. Call the "
            'columns "admitted" and "discharged", or name them with --records start=HEADER --records end=HEADER.'
        )
    if counted := [
        name for name in names if re.fullmatch(r"n|count|freq(uency)?|(number of |n )?(patients|stays)", name)
    ]:
        raise InputError(
            f"{sheet.grid.place}: its column {quote(counted[:1])} suggests that a row stands for several patients. "
            "Give a row for each stay, or daily counts. If each row is one stay, remove that column."
        )
