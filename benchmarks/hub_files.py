"""Read a clone of one of the CDC's forecast hubs, or a folder that holds a digest of them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from aced.errors import InputError
from aced.evaluation.scores import interval_score
from aced.intervals import HUB_QUANTILES

# The folders of model-output/, by disease.
MODELS = {
    "flu": {"baseline": "FluSight-baseline", "ensemble": "FluSight-ensemble", "flusion": "UMass-flusion"},
    "covid": {"baseline": "CovidHub-baseline", "ensemble": "CovidHub-ensemble"},
    "rsv": {"baseline": "RSVHub-baseline", "ensemble": "RSVHub-ensemble"},
}
CASE = ["reference_date", "site", "week_ending"]
WEEK = ["week_ending", "site"]
HORIZONS = (0, 1, 2, 3)
SUMMER = (6, 7, 8, 9)  # only some hubs forecast in these months
NOT_JURISDICTIONS = ("US", "60", "66", "69", "74", "78")  # the nation, and territories other than Puerto Rico
RELEASE_DELAY = pd.Timedelta(days=4)  # from a week's Saturday to the Wednesday on which its counts come out
FIRST_FULL_WEEK = {"rsv": pd.Timestamp("2024-11-09")}  # reporting was voluntary before
OUR_NAMES = {
    "date": "week_ending",
    "target_end_date": "week_ending",
    "location": "site",
    "observation": "value",
}


@dataclass(frozen=True, eq=False)
class Hub:
    disease: str
    releases: pd.DataFrame  # as_of, week_ending, site, admissions: a row whenever a release changed a count
    scores: pd.DataFrame  # CASE, observed, and each model's weighted interval score

    def known_before(self, day: pd.Timestamp) -> pd.DataFrame:
        """Each week's count at each site, as it had last been published."""
        published = self.releases[self.releases["as_of"] < day].sort_values([*WEEK, "as_of"])
        return published.drop_duplicates(WEEK, keep="last")[[*WEEK, "admissions"]]


def read_hubs(folder: Path) -> list[Hub]:
    """A clone holds one disease, and a digest up to three."""
    clones = [name for name, models in MODELS.items() if (folder / "model-output" / models["baseline"]).is_dir()]
    digests = [name for name in MODELS if (folder / f"{name}_scores.csv.gz").is_file()]
    if not clones and not digests:
        raise InputError(f"{folder} is not a clone of a forecast hub: model-output/ holds none of their baselines.")
    return [_clone(folder, name) for name in clones] or [_digest(folder, name) for name in digests]


def _digest(folder: Path, disease: str) -> Hub:
    def read(name: str, dated: str) -> pd.DataFrame:
        path = folder / f"{disease}_{name}.csv.gz"
        return pd.read_csv(path, dtype={"site": str}, parse_dates=[dated, "week_ending"], encoding="utf-8")

    return Hub(disease, read("as_reported", "as_of"), read("scores", "reference_date"))


def _clone(folder: Path, disease: str) -> Hub:
    releases, final = _archived_counts(folder) if disease == "flu" else _versioned_counts(folder, disease)
    releases = releases[releases["week_ending"] >= FIRST_FULL_WEEK.get(disease, pd.Timestamp.min)]
    releases = releases.sort_values([*WEEK, "as_of"])
    changes = releases[releases.groupby(WEEK)["value"].diff() != 0]
    changes = changes[["as_of", *WEEK]].assign(admissions=changes["value"].round().astype(int))

    observed = final.set_index(WEEK)["value"].rename("observed")
    models = {model: folder / "model-output" / name for model, name in MODELS[disease].items()}
    # Flusion is one team's model, which a partial clone may lack.
    wanted = {model: path for model, path in models.items() if model != "flusion" or path.is_dir()}
    scores = pd.DataFrame({model: _scores(path, disease, observed) for model, path in wanted.items()})
    return Hub(disease, changes, scores.dropna().sort_index().reset_index().join(observed, on=WEEK))


def _archived_counts(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The influenza hub keeps each release in a file that is named after its last week."""
    name, archive = "target-hospital-admissions", folder / "auxiliary-data" / "target-data-archive"
    releases = [
        _read(path).assign(as_of=pd.Timestamp(path.stem.removeprefix(f"{name}_")) + RELEASE_DELAY)
        for path in _files(archive, f"{name}_????-??-??")
    ]
    return pd.concat(releases, ignore_index=True), _read(_files(folder / "target-data", name)[0])


def _versioned_counts(folder: Path, disease: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The other hubs keep every release of every target in one file."""
    rows = _read(_files(folder / "target-data", "time-series")[-1], disease)
    return rows, rows.sort_values("as_of").drop_duplicates(WEEK, keep="last")


def _scores(folder: Path, disease: str, observed: pd.Series) -> pd.Series:
    """Of every forecast that has all the quantiles, and whose week has been counted."""
    rows = pd.concat(_quantiles(path, disease) for path in _files(folder, f"????-??-??-{folder.name}"))
    rows = rows[~rows["reference_date"].dt.month.isin(SUMMER)]
    quantiles = rows.pivot_table("value", CASE, "level").reindex(columns=HUB_QUANTILES)
    happened = quantiles.index.to_frame(index=False).join(observed, on=WEEK)["observed"].to_numpy(float)
    return pd.Series(interval_score(quantiles.to_numpy(float), HUB_QUANTILES, happened), quantiles.index)


def _quantiles(path: Path, disease: str) -> pd.DataFrame:
    rows = _read(path, disease)
    rows = rows[(rows["output_type"] == "quantile") & pd.to_numeric(rows["horizon"]).isin(HORIZONS)]
    return rows[[*CASE, "value"]].assign(level=rows["output_type_id"].astype(float).round(3))


def _files(folder: Path, stem: str) -> list[Path]:
    paths = [path for ending in ("csv", "parquet") for path in sorted(folder.glob(f"{stem}.{ending}"))]
    if not paths:
        raise InputError(f"{folder} has no file like {stem}.csv or .parquet. Clone the whole hub.")
    return paths


def _read(path: Path, disease: str | None = None) -> pd.DataFrame:
    """The jurisdictions' rows that have a value. With a disease, only those of its weekly admissions."""
    rows = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path, dtype=str, encoding="utf-8")
    rows = rows.rename(columns=OUR_NAMES)
    _require(path, rows, [*WEEK, "value", *(["target"] if disease else [])])
    if disease:
        rows = rows[rows["target"] == f"wk inc {disease} hosp"]
    days = rows.columns.intersection(["as_of", "reference_date", "week_ending"])
    rows = rows.assign(
        site=rows["site"].astype(str).str.zfill(2),
        value=rows["value"].astype(float),
        **{name: pd.to_datetime(rows[name]).dt.as_unit("us") for name in days},
    )
    return rows[~rows["site"].isin(NOT_JURISDICTIONS) & rows["value"].notna()]


def _require(path: Path, rows: pd.DataFrame, names: Iterable[str]) -> None:
    if missing := [name for name in names if name not in rows]:
        raise InputError(f"{path} has no column for {', '.join(missing)}. The hub may have changed its layout.")
