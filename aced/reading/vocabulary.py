"""What a column's name says that it counts. The numbers have their say later, in meaning.py."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from aced.reading.spelling import key, words
from aced.series import CENSUS, COLUMNS, LABELS, OPEN_COLUMNS

EXACT = 100
_SERIES_BY_NAME = {key(name): series for series in COLUMNS for name in (series, LABELS[series])}

# Tried in this order on a name's lower-case, unaccented words. What one idea matches is taken out before the next,
# so "non covid" is never "covid". A * stands for any letters, since many languages inflect and join their words.
_IDEAS = {
    "previous_day": "(previous|prior|prev) days?( s)?|yesterday*|veille|vortag*|ayer|ieri|gisteren",
    "daily": "(last |past |previous |prior )?24 ?(h|hours?|hrs?)|per day|par jour|por dia|pro tag|per dag",
    "off_vent": "(not?|non|un|off|without|w o|excl*|sans|sin|sem|senza|ohne|nicht|zonder|niet|uden|utan|no en) ?"
    "(on )?(a )?(mechanical*|invasive)? ?(vent"
    "|ventil*|intub*|beatm*|beadem*|respirator*|respirador*)",
    "ward": "(not?|non|outside|without|excl*|hors|sin|ohne|except) ?(in )?(icu|itu|ic|critical( care)?"
    "|intensiv*( care)?|rea|uci)",
    "with": "(incl*|with|and|dont|inkl*) (icu|itu|critical care|intensive care)|(incl*|and|dont|inkl*) ventil*",
    "mean": "avg|average|mean|moyenne|media|mittel(wert)?|durchschnitt*|gemiddeld*|promedio",
    "other": "(non|not|no|without) ?(covid|flu)*|rates?|ratio|percent*|pct|perc|prop|proportion|share|taux|tx|tasa"
    r"|quote|per (\d+|cent|million|capita|hundred|thousand)|100 ?(000|k)|incidence rate|*inzidenz"
    "|median|ma|roll*|smooth*|moving|(7|14|seven) ?(d|days?|tage?)|trend|lower|upper|forecast*"
    "|predict*|project*|capacit*|*kapazit*|avail*|free|frei*|libres?|disponib*|unoccupied|vacant|empty|open|licensed"
    "|surge|reserve|max*|staff|staffing|nurses?|doctors?|workers?|absen*|shortage|coverage|reporting|utili[sz]ation"
    "|numerator|denominator|tests?|tested|vaccin*|ecmo|niv|non ?invasi*|nicht invasi*|cpap|oxygen|o 2|change|diff*"
    "|delta|net|varia*|onset|length|los|duration|(bed|patient) days|visits?|attendances?|transfer*|ed|hospitals"
    "|facilities|standorte|id|code|guariti|recover*|population|cost|excess|at home|domiciliare|quarant*|isolat*|lag"
    "|lagging|flag|notes?|comments?|sites|units reporting|trusts|providers|meldebereiche|swabs?|samples?|specimens?"
    "|pcr|testing|pruebas|tamponi|einschr*|restrict*|limit*|closed|blocked|mult*|factor|weight|target|threshold",
    "subset": "p(a?)ed*|child*|kids?|kinder*|enfants?|neonat*|nicu|picu|infants?|(fe)?males?|(wo)?men|hommes?"
    "|femmes?|aged?|years?|yrs?|(care|nursing) homes?|ehpad|ltc|readmi*|pregnant|unvacc*|unknown|community|comm"
    "|elective|only",
    "suspected": "suspect*|susp|probable|possible|pui|verdacht*|sospech*|suspeit*|pending",
    "adult": "adult*|erwachsen*",
    "confirmed": "confirm*|conf|positiv*|bestatigt*",
    "covid": "covid*( 19)?|sars( co ?v)?( 2)?|corona*|c 19",
    "flu": "flu|influen[sz]a|grippe?|gripe|griep|grypa",
    "rsv": "rsv|vrs|vsr|(respiratory )?syncytial( virus)?",
    "cumulative": "cum|cumul*|accumul*|acumul*|kumul*|kum|to ?date|ever|so far|since( start)?|running( total)?|ytd"
    "|累計",
    "current": "current*|curr|now|census|occup*|used|in use|midnight|remaining|prevalen*|active|actuel*|aktuell*"
    "|attual*|actual*|*beleg*|*bezet*|ocupa*|pocet",
    "weekly": "weekly|week|wk|hebdo*|semanal*|wochen*",
    "direct": "direct*|straight",
    "deaths": "deaths?|died|dead|dying|deceased|fatal*|mortality|expired|rip|dc(hosp)?|deces|decede*|decessi"
    "|deceduti|mort[aeios]s?|fallecid*|defuncion*|muert*|obitos?|*todesf*|tote|*storben*|overle*|sterfte|dod[ae]"
    "|dodsfall|avlid*|zgon*|umrl*|umrti|умер*|смерт*|*死亡*|*사망*",
    "discharges": "discharg*|disch|released|(went|sent) home|rad|retours?( a)? domicile|sorti*|dimess*|dimission*"
    "|altas?|egresos?|*entlass*|ontsla*|uitstroom|udskr*|utskr*|wypis*|propust*|выпис*|*退院*|*出院*|out$",
    "admissions": "admi[st]*|adm|adms|admn|ads|arrivals?|intake|inflow|entrees?|ingres[os]*|*aufnahme*|aufgenommen*"
    "|*eintritt*|einweisung*|*opname*|instroom|(ny)?indlaeggels*|nyindlagte|(ny)?innleggels*|inskriv*|inlaggning*"
    "|przyje*|prijat*|prijm*|sprejem*|поступ*|新規入院*|新入院*|in$",
    "ventilator": "(invasive* )?(mechanical* )?(vent|vents|vented|ventil*)|i?mv|i?vmi?|arm|intub*|resp|respirator"
    "|respirador*|respiratore*|*beatm*|beadem*|upv|ивл|*人工呼吸*",
    "icu": "icus?|itu|ic|ccu?|(critical|intensive)( care| therapy)?( units?)?|rea|reanimation|soins (critiques"
    "|intensifs)|sc|uci|uti|(terapia|cuidados) intensiv*|intensiv*|its|ips|iva|jip|oiom|реанимац*|*重症*",
    "general": "wards?|general( and acute| ward| beds?)?|g a|floor|med surg|regular|normal*|conv|convencional*"
    "|conventionnel*|planta|enfermaria|kliniek|verpleegafdeling*|con sintomi|area medica",
    "hospitalised": "hospitali[sz]*|hosps|ospedalizz*|ricover*|interna[cdm]*|indlagte|in+(e)?lag[dt]*|госпитализ*"
    "|*入院*|*住院*",
    "hospital": "hospital|hosp|in ?patients?|hopital|krankenhaus*|spital*|stationar*|ziekenhuis*|sykehus*|sjukhus*"
    "|szpital*",
    "beds": "beds?|lits?|camas?|*betten|bedden|letti|leitos?",
    "new": "new|newly|daily|increase|incid*|inc|nouve*|nouv|nuev[oa]s|nuov[ie]|nov[oaiey]s?|neue?|nieuwe?|nye|nya"
    "|diari*|新規",
    "patients": "patient*|pts?|pacientes|pazienti|people|persons",
    "total": "total*|tot|all( ages)?|gesamt|totaal|overall",
    "filler": "n|no|nb|nr|num|number|counts?|value|of|in|on|the|with|for|to|at|a|by|and|de|en|du|des|der|im|mit|con"
    "|avec|com|met|anzahl|aantal|nombre|numero|cases?|falle|casos|today|day|reported|staffed|state",
}
DISEASES = frozenset({"covid", "flu", "rsv"})
_UNIT = re.compile(
    r"\b(units?|wards?|beds?|care|level|department|service|station|abteilung|betten\w*|bereich|unite|lits?|unidad\w*"
    r"|camas?|reparto|afdeling|afdelning|avdelning|avdeling|oddzial)\b"
)
_CASES = re.compile(r"\b(cases?|cas|casos|casi|\w*falle|faelle|gevallen|calls)\b")


@cache
def _patterns() -> list[tuple[str, re.Pattern[str]]]:
    return [(idea, re.compile(rf"\b(?:{terms.replace('*', '[^ ]*')})(?= |$)")) for idea, terms in _IDEAS.items()]


@dataclass(frozen=True)
class Name:
    ideas: frozenset[str]
    unknown: frozenset[str]  # words that mean nothing to the reader
    scores: dict[str, int]  # for each series that it may be
    doubt: str = ""  # why it is no series, though it sounds like one

    @property
    def exact(self) -> bool:
        return EXACT in self.scores.values()


@lru_cache(maxsize=32_768)
def understand(name: str, weekly: bool = False) -> Name:
    """On `weekly` rows a mean is a count like any other, and "week" takes nothing away from a name."""
    if series := _SERIES_BY_NAME.get(key(name)):
        return Name(frozenset(), frozenset(), {series: EXACT})
    text, found = words(name), set()
    if weekly:
        text = re.sub(r"\b(last |past )?(7|seven) ?days?\b", "weekly", text)
    for idea, pattern in _patterns():
        text, matches = pattern.subn("|", text)
        found |= {idea} if matches else set()
    ideas, unknown = frozenset(found), frozenset(text.replace("|", " ").split())
    if "other" in ideas or ("mean" in ideas and not weekly):
        return Name(ideas, unknown, {})
    scores = {} if ideas <= {"new", "current", "filler"} and (unknown or "cases" in words(name)) else _kinds(ideas)
    if "transfers" in scores:
        return Name(ideas, unknown, {}, "such counts usually include moves between the ward and ICU")
    adjustment = (
        -3 * min(len(unknown), 6)
        - 18 * ("subset" in ideas or any(word.isdecimal() for word in unknown))
        - (4 if "confirmed" in ideas else 14) * ("suspected" in ideas)
        - 2 * ("adult" in ideas)
        - 10 * ("weekly" in ideas and not weekly)
        - 3 * ("mean" in ideas)
        - 5 * ("cumulative" in ideas)
        + 8 * bool(ideas & DISEASES)
        + ("confirmed" in ideas)
        + ("total" in ideas and "admissions" not in scores and "deaths" not in scores)
    )
    return Name(ideas, unknown, {series: score + adjustment for series, score in scores.items()})


def _kinds(ideas: frozenset[str]) -> dict[str, int]:
    new = bool(ideas & {"new", "daily"})
    intensive = bool(ideas & {"icu", "ventilator", "off_vent"}) and "ward" not in ideas
    ward = bool(ideas & {"ward", "general"})
    in_hospital = bool(ideas & {"hospital", "hospitalised"})
    if {"deaths", "discharges"} <= ideas:
        return {}
    for leaving in ("deaths", "discharges"):
        if leaving in ideas:
            return {"transfers": 0} if intensive else {leaving: 60 + 4 * new + 10 * in_hospital - 15 * ward}
    arriving = "admissions" in ideas and "current" not in ideas
    if arriving or (ideas & {"new", "cumulative", "previous_day"} and not ideas & {"current", "beds"}):
        if intensive and "direct" in ideas:
            return {"admissions_ventilator" if "ventilator" in ideas else "admissions_icu": 60}
        if intensive:
            return {"transfers": 0}
        if arriving or in_hospital or ward or "patients" in ideas:
            return {"admissions": (64 if arriving else 58 if in_hospital else 45) + 4 * new - 8 * ward}
        return {"admissions": 35} if ideas == {"new"} else {}
    # "ICU beds" may be the beds there are, and "ICU patients" cannot be.
    score = 60 + 4 * bool(ideas & {"current", "patients"}) - 10 * ("beds" in ideas and "current" not in ideas)
    if intensive:
        return {"icu_off_vent" if "off_vent" in ideas else "ventilator" if "ventilator" in ideas else "icu": score}
    if ward:
        return {"ward": score}
    if "hospitalised" in ideas and not ideas & {"current", "beds", "suspected"}:
        return {"hospital": score - 2, "admissions": 50}  # it is used for both
    if in_hospital or ("current" in ideas and ideas & {"beds", "patients", "admissions", *DISEASES}):
        return {"hospital": score}
    return {"hospital": score - 18} if ideas & {"beds", "patients"} or ideas == {"current"} else {}


def cannot_be(series: str, name: str) -> bool:
    """Cases, tests, capacity, sites and rates are never offered as patients in hospital."""
    if key(name) in map(key, OPEN_COLUMNS):
        return True
    ideas = understand(name).ideas
    in_hospital = ideas & {"admissions", "hospital", "hospitalised", "icu", "general", "current"}
    if series in CENSUS:
        elsewhere = bool(_CASES.search(words(name))) or bool(ideas & {"new", "cumulative"})
    else:
        elsewhere = bool(_CASES.search(words(name)) or "beds" in ideas or re.search("positi|infect", words(name)))
    return "other" in ideas or (elsewhere and not in_hospital)


def names_units(header: str) -> bool:
    return _UNIT.search(words(header)) is not None


def kind_of_bed(text: str) -> str:
    """The census that a kind of bed or ward holds, such as "Critical care with ventilator"; empty if it names none."""
    ideas = understand(text).ideas
    if understand(text).exact:
        return next((series for series in understand(text).scores if series in CENSUS), "")
    if "ward" in ideas:
        return "ward"
    if "off_vent" in ideas:
        return "ward" if "general" in ideas and "icu" not in ideas else "icu_off_vent"
    named = (("ventilator", "ventilator"), ("icu", "icu"), ("general", "ward"), ("hospital", "hospital"))
    return next((series for idea, series in (*named, ("hospitalised", "hospital")) if idea in ideas), "")


def series_named(names: list[str]) -> set[str]:
    """The series that these names most likely stand for."""
    scored = (understand(name).scores for name in names[:300])
    return {max(scores, key=lambda series: scores[series]) for scores in scored if scores}
