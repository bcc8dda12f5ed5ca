"""Priors as files: ACED's own TOML, the paper's authors' prior.json, an earlier fit, and patient records."""

import json
import os
from pathlib import Path
from typing import Any

import tomli_w

from aced.counts.measured import MeasuredStays
from aced.errors import InputError, refuse_newer_format, validating
from aced.files import is_there, read_bytes, unicode_text
from aced.inference.records_prior import with_records
from aced.model.prior import DEFAULT_PRIOR, PRESETS, Prior
from aced.model.quoted_stays import QUOTABLE, Quartiles, with_quartiles
from aced.phrases import quote
from aced.reading.cells.forms import read_grids
from aced.reading.records.extract import stays_in
from aced.reading.source import Source
from aced.series import STAGES
from aced.storage.authors_posterior import AUTHORS_STAGES
from aced.storage.project_file import read_fit
from aced.storage.toml_text import MOST_MEGABYTES, parse_toml
from aced.stored import Stored

FORMAT = 1
_AUTHORS_NAME = dict(zip(STAGES, AUTHORS_STAGES, strict=True))
_KINDS = "Use ACED's own (.toml), the paper's authors' prior.json, an earlier fit (.aced) or patient records."
_HEADER = """\
# Assumptions for ACED: `aced fit DATA --prior THIS_FILE`, or upload it on the Assumptions page.
# A chance is Beta(yes, no). A stay's mode, and log10 of its spread, are Normal.

"""


class _Quoted(Stored):
    quoted: dict[str, Quartiles]


def read_prior(given: str | os.PathLike[str] | Source, usual: Prior = DEFAULT_PRIOR) -> Prior:
    """A preset by its name, or a file, whose kind is known by its content. `usual` has what quoted stays leave open."""
    if isinstance(given, str) and given.lower() in PRESETS:
        return PRESETS[given.lower()]
    if not isinstance(given, Source):
        if not is_there(given):
            raise InputError(f"{given}: is neither a file nor a preset. The presets are {', '.join(PRESETS)}.")
        given = Source(Path(given).name, read_bytes(given))
    try:
        return _from_fit(given) if given.content.startswith(b"PK") else _from_text(given, usual)
    except InputError:
        if (measured := _stays_in(given)) is None:
            raise
    return with_records(usual, measured)


def _stays_in(source: Source) -> MeasuredStays | None:
    try:
        grids = read_grids(source)
    except InputError:
        return None
    return stays_in(grids)


def _from_text(given: Source, usual: Prior) -> Prior:
    if len(given.content) > MOST_MEGABYTES * 1_000_000:
        raise InputError(f"{given.name}: is too large to be a prior (the limit is {MOST_MEGABYTES} MB). {_KINDS}")
    try:
        text = unicode_text(given.content)
        fields = json.loads(text) if text.lstrip().startswith("{") else parse_toml(text, given.name)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        cause = "it is not text" if isinstance(error, UnicodeError) else error
        raise InputError(f"{given.name}: cannot be read as a prior ({cause}). {_KINDS}") from None
    if any(key.startswith("prior_") for key in fields):
        fields = _from_authors(fields, given.name)
    elif not fields.keys() & {"stays", "recovery_chance", "quoted"}:
        raise InputError(f"{given.name}: holds no prior. {_KINDS}")
    refuse_newer_format(given.name, fields.get("format"), FORMAT)
    return _from_fields({"name": Path(given.name).stem[:200] or "prior"} | fields, given.name, usual)


def prior_toml(prior: Prior) -> str:
    return _HEADER + tomli_w.dumps(prior.model_dump())


def _from_fields(fields: dict[str, Any], place: str, usual: Prior) -> Prior:
    quoted = fields.pop("quoted", None)
    with validating(place):
        stays = _Quoted.model_validate({"quoted": quoted}).quoted if quoted is not None else {}
        prior = Prior.model_validate(usual.model_dump() | fields if stays else fields)
    if unknown := stays.keys() - QUOTABLE.keys():
        raise InputError(f"{place}: {quote(sorted(unknown))} is no stay. Quote one of {', '.join(QUOTABLE)}.")
    try:
        return with_quartiles(prior, stays).model_copy(update={"name": prior.name})
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _from_fit(source: Source) -> Prior:
    from aced.model.clinical_prior import widened

    fit = read_fit(source)
    site = fit.counts.site[:120] + (" (synthetic)" if fit.counts.synthetic else "")
    return widened(fit.posterior, f"{site} to {fit.learning_window.end:%Y-%m-%d}, widened")


def _from_authors(fields: dict[str, Any], name: str) -> dict[str, Any]:
    def chance(key: str) -> dict[str, float]:
        no, yes = fields[key]
        return {"yes": yes, "no": no}

    try:
        stays, longest = {}, 0
        for stage, theirs in _AUTHORS_NAME.items():
            for health in ("Declining", "Recovering"):
                stay = fields[f"prior_duration_{health}_{theirs}"]
                mode, spread = stay["lam"], stay["tau"]
                longest = max(longest, mode["upper"])
                stays[f"{stage}_{health.lower()}"] = {
                    "mode_mean": mode["mean"],
                    "mode_sd": mode["stddev"],
                    "mode_lowest": mode["lower"],
                    "log10_spread_mean": spread["mean"],
                    "log10_spread_sd": spread["stddev"],
                }
        return {
            "longest_stay": longest,
            "recovery_chance": {stage: chance(f"prior_Health_given_{_AUTHORS_NAME[stage]}") for stage in STAGES},
            "death_chance": {s: chance(f"prior_Die_after_Declining_{_AUTHORS_NAME[s]}") for s in STAGES[:2]},
            "stays": stays,
        }
    except KeyError as missing:
        raise InputError(f"{name}: {missing} is missing. Give every entry of the authors' prior.json.") from None
    except (TypeError, ValueError):
        raise InputError(
            f"{name}: an entry is not in the form of the authors' prior.json. A chance is a pair [no, yes], "
            'and a duration has numbers under "lam" and "tau".'
        ) from None
