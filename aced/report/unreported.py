"""Counts that were taken as not reported, in words for many sites at once."""

from collections import defaultdict
from collections.abc import Sequence

from aced.counts.counts import Counts
from aced.counts.late_start import LATE_START, UNRELIABLE
from aced.phrases import quote


def describe_unreported(sites: Sequence[Counts]) -> list[str]:
    """Each cause once. Dates differ from site to site, so they are given only for a site that is alone."""
    found = [
        (counts.site, each) for counts in sites for each in counts.findings if each.kind in (LATE_START, UNRELIABLE)
    ]
    if len(sites) == 1:
        return [finding.text for _, finding in found]
    names = defaultdict(list)
    for site, finding in found:
        names[f"{finding.found}. {finding.done}"].append(site)
    return [text if len(own) == len(sites) else f"{quote(own)}: {text}" for text, own in names.items()]
