"""Which sites a batch covers, and what their files are called."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from aced.files import file_stem
from aced.reading.meaning.sites import Site
from aced.reading.spelling import key
from aced.workflow.reading import OpenData

LONGEST_STEM = 48  # letters may take four bytes each, and a file's name 255 at most


def site_finder(sites: Sequence[Site]) -> Callable[[str], Site | None]:
    """Finds a site by its code, name or label. Loose spelling will do, unless two sites share it."""
    exact: dict[str, set[Site]] = {}
    loose: dict[str, set[Site]] = {}
    for site in sites:
        for spelling in (site.key, site.label, site.label.removesuffix(f" ({site.key})")):
            exact.setdefault(spelling, set()).add(site)
            loose.setdefault(key(spelling), set()).add(site)

    def find(name: str) -> Site | None:
        found = exact.get(name) or loose.get(key(name), set())
        return next(iter(found)) if len(found) == 1 else None

    return find


def choose_sites(opened: OpenData) -> tuple[Site, ...]:
    """Those that the reading names, each on its own. Else all but the totals, whose patients the others hold."""
    if not opened.reading.sites:
        parts = tuple(site for site in opened.sites if not site.is_total)
        return parts or opened.sites or (Site("", opened.name()),)
    find = site_finder(opened.sites)
    # The reader adds up a region or "all", and has the right words for a name that it does not know.
    chosen = (find(name) or Site(name, opened.name(name), True) for name in opened.reading.sites)
    return tuple(dict.fromkeys(chosen))


def file_stems(sites: Sequence[Site]) -> dict[Site, str]:
    """Apart on every file system, and the same whatever the order of the sites."""
    stems = {site: file_stem(site.key or site.label)[:LONGEST_STEM] for site in sites}
    folded = {site: unicodedata.normalize("NFKC", stem).casefold() for site, stem in stems.items()}
    uses = Counter(folded.values())
    return {
        site: stem if uses[folded[site]] == 1 else f"{stem}_{hashlib.sha256(site.key.encode('utf-8')).hexdigest()[:10]}"
        for site, stem in stems.items()
    }
