"""The sites in the files, and which of them the user means."""

import difflib
import re
from dataclasses import dataclass, field
from functools import cached_property

from aced.counts.places import country_code, name_of
from aced.errors import InputError
from aced.phrases import quote
from aced.reading.cells.numerals import is_missing
from aced.reading.meaning.country import SiteCountries
from aced.reading.meaning.measures import IndexedTable
from aced.reading.questions import AmbiguityError, Option, flag
from aced.reading.spelling import key, words

ALL = "all"
_COUNTRY = re.compile("country ?(code|iso)?|iso ?(code|[23])")
_UNNAMED = "(no name)"
_KIND_OF_BODY = re.compile(r"( (uhb|thb|nhst?|foundation|trust|university|teaching|health board|hospitals?))+$")


@dataclass(frozen=True)
class Site:
    key: str  # what `--site` takes
    label: str  # for people: its name and code
    is_total: bool = False  # the sum of other sites in the file


@dataclass(frozen=True, eq=False)
class _Entry:
    site: Site
    name: str
    codes: dict[IndexedTable, int] = field(default_factory=dict)  # its number in each table that has it
    faults: list[str] = field(default_factory=list)  # of its rows without a date


@dataclass(frozen=True)
class Selection:
    name: str  # empty if the files name no site
    codes: dict[IndexedTable, list[int]]  # the sites to add up in each table
    how: str = ""
    incomplete: tuple[IndexedTable, ...] = ()  # tables that do not hold just these sites
    dropped: tuple[str, ...] = ()  # sites that were taken as totals, and not added


@dataclass(frozen=True)
class SiteIndex:
    tables: list[IndexedTable]
    entries: list[_Entry]
    by_name: dict[str, list[_Entry]]  # under every name, code and region

    @property
    def sites(self) -> tuple[Site, ...]:
        return tuple(entry.site for entry in self.entries)

    def keys_in(self, table: IndexedTable, codes: list[int]) -> list[str]:
        keys = {entry.codes[table]: entry.site.key for entry in self.entries if table in entry.codes}
        return [keys[code] for code in codes]

    def country_of(self, selection: Selection) -> str:
        """As far as the names make it plain. A file that names no site goes by its own name."""
        if not self.entries:
            names = [[self.tables[0].table.files[0].rsplit(".", 1)[0]]]
            return SiteCountries(names).of(names)
        codes = [(table, code) for table, codes in selection.codes.items() if table.keys.site for code in codes]
        return self._countries.of([_names_of(table, code) for table, code in codes])

    @cached_property
    def _countries(self) -> SiteCountries:
        parts = [entry for entry in self.entries if not entry.site.is_total and entry.codes]
        return SiteCountries([[name for each in part.codes.items() for name in _names_of(*each)] for part in parts])

    def select(self, names: tuple[str, ...]) -> Selection:
        place = self.tables[0].table.files[0]
        everything = any(key(name) == ALL for name in names) and ALL not in self.by_name
        if not self.entries:
            if not everything and (odd := [name for name in names if key(name) != key(self.tables[0].table.name)]):
                raise InputError(f"{place}: names no sites, so {quote(odd)} cannot be picked. Leave the site out.")
            return Selection("", {table: [0] for table in self.tables})
        if len(self.entries) == 1 and (everything or not names):
            return self._of(self.entries, self.entries[0].name)
        if everything:
            return self._everything()
        if not names:
            raise self._question(f"{place} holds {len(self.entries):,} sites.", self.entries)
        found = [self._find(name, place) for name in names]
        chosen = list(dict.fromkeys(entry for entries in found for entry in entries))
        titles = [entries[0].name if len(entries) == 1 else name for name, entries in zip(names, found, strict=True)]
        title = " + ".join(dict.fromkeys(titles)) if len(titles) <= 3 else f"{len(chosen)} sites"
        return self._of(chosen, title)

    def _find(self, name: str, place: str) -> list[_Entry]:
        if entries := self.by_name.get(name) or self.by_name.get(key(name)):
            return entries
        close = [entry for entry in self.entries if key(name) in key(entry.site.label)]
        if len(same := [entry for entry in close if key(_KIND_OF_BODY.sub("", words(entry.name))) == key(name)]) == 1:
            return same
        alike = difflib.get_close_matches(key(name), list(self.by_name), cutoff=0.7)
        close = list(dict.fromkeys([*close, *(self.by_name[text][0] for text in alike)]))
        raise self._question(f"{place} has no site {quote([name])}.", close or self.entries)

    def _question(self, question: str, entries: list[_Entry]) -> AmbiguityError:
        options = [Option(e.site.label, flag("site", e.site.key), {"sites": (e.site.key,)}) for e in entries]
        if len(entries) == len(self.entries) > 1:
            options.insert(0, Option("All sites, added up", f"--site {ALL}", {"sites": (ALL,)}))
        return AmbiguityError(question, options, "sites")

    def _of(self, chosen: list[_Entry], name: str) -> Selection:
        _require_dates(chosen)
        # A total that is picked beside its own parts already holds them.
        totals = [entry for entry in chosen if entry.site.is_total]
        inside = [
            entry
            for entry in chosen
            for total in totals
            if any(entry.codes.get(table) in table.totals.contains.get(code, ()) for table, code in total.codes.items())
        ]
        kept = [entry for entry in chosen if entry not in inside] or chosen
        codes = {
            table: [entry.codes[table] for entry in kept if table in entry.codes] if table.keys.site else [0]
            for table in self.tables
        }
        partial = [t for t in self.tables if (len(codes[t]) < len(kept) if t.keys.site else len(self.entries) > 1)]
        how = (
            f"{quote(entry.name for entry in kept)} added up"
            if len(kept) > 1
            else f"the rows of {quote([kept[0].name])}"
        )
        how += f", which already count {quote(dict.fromkeys(entry.name for entry in inside))}" if inside else ""
        return Selection(name, codes, how, tuple(partial))

    def _everything(self) -> Selection:
        _require_dates(self.entries)
        codes, partial, how = {}, [], ""
        parts = [entry for entry in self.entries if not entry.site.is_total]
        for table in self.tables:
            totals = table.totals
            own = [code for code in range(len(table.sites.texts)) if code not in totals.contains]
            codes[table] = [totals.grand] if totals.grand is not None else own or list(totals.contains)
            if totals.grand is not None:
                how = (
                    how or f"the rows of {quote([table.sites.texts[totals.grand]])}, which are the total of the others"
                )
            elif table.keys.site and any(table not in entry.codes for entry in parts if entry.name != _UNNAMED):
                partial.append(table)
        left_out = [entry.name for entry in self.entries if entry.site.is_total]
        dropped = () if how else tuple(left_out)
        how = how or f"{len(parts):,} sites added up" + (f", without the totals {quote(left_out)}" if left_out else "")
        return Selection("All sites", codes, how, tuple(partial), dropped)


def _names_of(table: IndexedTable, code: int) -> list[str]:
    """Under a heading of countries, a code such as CL or CA is a country's, and is given as its name."""
    names = [table.sites.texts[code], *(values[code] for values in table.about_sites.values())]
    cells = [*zip(table.keys.site[:1], names, strict=False), *zip(table.about_sites, names[1:], strict=True)]
    return names + [name_of(country_code(text)) for column, text in cells if _COUNTRY.fullmatch(key(column.name))]


def index_sites(tables: list[IndexedTable]) -> SiteIndex:
    entries: list[_Entry] = []
    names: dict[str, list[_Entry]] = {}
    regions: dict[str, list[_Entry]] = {}
    for table in (table for table in tables if table.keys.site):
        aliases = [values for values in table.about_sites.values() if _tells_apart(values)]
        groups = [values for values in table.about_sites.values() if not _tells_apart(values)]
        earlier = {text: found[0] for text, found in names.items()}
        for code, text in enumerate(table.sites.texts):
            spellings = [text or _UNNAMED, *(values[code] for values in aliases if not is_missing(values[code]))]
            spellings += [table.site_names.names[text]] if text in table.site_names.names else []
            matches = (earlier.get(key(spelling)) for spelling in spellings)
            entry = next((match for match in matches if match and table not in match.codes), None)
            if entry is None:
                name = max(spellings, key=lambda spelling: sum(map(str.isalpha, spelling)))
                short = min(spellings, key=len)
                short = spellings[0] if short in names or key(short) in names else short
                label = name if key(name) == key(short) else f"{name} ({short})"
                name = f"{table.sites.name} {name}" if name.isdecimal() else name
                entry = _Entry(Site(short, label, code in table.totals.contains), name)
                entries.append(entry)
                names[short] = [entry]
            entry.codes[table] = code
            for spelling in spellings:
                names.setdefault(key(spelling), [entry])
            for values in groups:
                if values[code] and not entry.site.is_total:
                    regions.setdefault(key(values[code]), []).append(entry)
    entries += _blame_for_undated_rows(tables, names)
    entries.sort(key=lambda entry: (not entry.site.is_total, entry.site.label.casefold()))
    return SiteIndex(tables, entries, {text: list(dict.fromkeys(found)) for text, found in regions.items()} | names)


def _blame_for_undated_rows(tables: list[IndexedTable], names: dict[str, list[_Entry]]) -> list[_Entry]:
    """Give each such row's fault to its site, and return the sites with no other rows. One of no site stops all."""
    new = []
    for table in tables:
        for row in table.table.undated:
            cells = [row.cells.get(key(column.name), "") for column in table.keys.site]
            name = ", ".join(filter(None, cells))
            if len(table.sites.texts) < 2 or not name:
                raise InputError(row.fault)
            if name not in names and key(name) not in names:
                new.append(_Entry(Site(name, name), name))
                names[name] = names[key(name)] = new[-1:]
            (names.get(name) or names[key(name)])[0].faults.append(row.fault)
    return new


def _require_dates(entries: list[_Entry]) -> None:
    for entry in entries:
        if entry.faults:
            raise InputError(entry.faults[0])


def _tells_apart(values: list[str]) -> bool:
    said = [value for value in values if not is_missing(value)]
    return len(set(said)) == len(said)
