"""Repeat the studies of Visani et al. 2021 with their own method, and print our figures beside theirs.

    python benchmarks/paper_studies.py DATA [--study NAME]... [--full] [--keep FOLDER]

DATA holds paper/<site>.csv and as_published/aced_hmm/ca_posterior.json. The chains are short unless --full is given.
"""

import argparse
import json
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from aced.counts.choices import Reading
from aced.counts.implied import with_implied_series
from aced.inference.distance import smooth
from aced.inference.fitting import default_prior, fit
from aced.inference.paper.start import from_empty_beds, warmed_up_inflow
from aced.inference.settings import ChainSettings
from aced.model.parameters import PARAMETER_NAMES, STATES, Parameters
from aced.model.prior_density import sample_prior
from aced.model.simulator import simulate
from aced.series import OUTPUTS
from aced.storage.authors_posterior import import_posterior
from aced.workflow import Answer, FitSettings, GroupFit, Outlook, Workers, project_of, window_of
from aced.workflow.reading import read_data

SHORT = {"chains": 6, "burn_in_sweeps": 6_000, "sampling_sweeps": 2_000}
PRIOR = default_prior("mcmc")
TEST_MONTH = Outlook(days=31).with_admissions(kind="actual")
US, ENGLAND = ["ward", "icu", "ventilator", "deaths"], ["hospital", "ventilator", "discharges"]
# The paper's mean absolute errors in the test month, in the order of US or ENGLAND. Deaths are smoothed.
THEIR_ERRORS = {
    ("ma", "as published"): (65.0, 15.7, 34.0, 8.0),
    ("ma", "prior alone"): (868.6, 293.6, 119.6, 40.7),
    ("ma", "no weights"): (60.1, 16.4, 37.8, 7.8),
    ("ma", "Poisson stays"): (56.4, 16.3, 32.0, 8.1),
    ("ma", "D = 44"): (68.1, 15.8, 27.3, 7.7),
    ("sd", "as published"): (9.2, 4.5, 4.8, 2.8),
    ("ut", "as published"): (20.8, 18.2, None, 2.4),
    ("ut", "no weights"): (20.8, 18.8, None, 2.5),
    ("ut", "Poisson stays"): (21.0, 18.4, None, 2.5),
    ("ut", "D = 44"): (20.7, 19.6, None, 2.5),
    ("oxford", "as published"): (18.0, 6.3, 13.4),
    ("south_tees", "as published"): (8.7, 4.6, None),
    ("south_tees", "prior alone"): (118.4, 10.7, None),
}
# The percent of test days that the paper's 50, 80 and 95% bands held. Deaths are as counted.
THEIR_COVERAGE = {
    "ma": ((32, 48, 68), (74, 94, 97), (3, 16, 42), (16, 39, 55)),
    "sd": ((42, 52, 87), (55, 97, 100), (32, 71, 81), (6, 23, 45)),
    "ut": ((19, 39, 71), (61, 100, 100), None, (23, 32, 55)),
    "oxford": ((87, 100, 100), (35, 77, 100), (10, 19, 55)),
    "south_tees": ((97, 100, 100), (39, 87, 97), None),
}
# The paper does not list its true parameters. Like its own, these lie away from the prior's centre but within reach.
TRUTH = Parameters.from_values(np.array([0.75, 0.5, 0.22, 0.015, 0.03, 4, 5, 11, 11, 5, 5.5, *[0.3] * 6]), 22)


def series_of(site):
    return ENGLAND if site in ("oxford", "south_tees") else US


def quantities(parameters):
    """(draw, quantity): the five chances in percent, and the six mean stays in days."""
    mean_stays = parameters.stays @ np.arange(1, parameters.longest_stay + 1)
    return np.hstack([100 * parameters.recovery_chance, 100 * parameters.death_chance, mean_stays])


def measure(result: GroupFit, table: pd.DataFrame):
    """The model-only forecast of the test month, against the counts in `table`."""
    ahead, counts = (
        Answer.to(project_of(result)).asking(outlook=TEST_MONTH, model_only=True).paths,
        with_implied_series(table),
    )
    figures = {
        "chains": len(set(result.population)),
        "quantities": np.quantile(quantities(result.posterior), [0.5, 0.05, 0.95], axis=0).T.tolist(),
    }
    for series in counts.columns.drop("admissions"):
        paths, counted = ahead.of(series), counts[series][ahead.dates]
        miss = paths.mean(axis=1) - (smooth(counts[series])[ahead.dates] if series == "deaths" else counted)
        bands = [np.quantile(paths, [0.5 - share / 2, 0.5 + share / 2], axis=1) for share in (0.5, 0.8, 0.95)]
        figures[series] = {
            "error": miss.abs().mean(),
            "bias": miss.mean(),
            "held": [round(100 * counted.between(*band).mean()) for band in bands],
            "width": np.diff(bands[-1], axis=0).mean(),
        }
    return figures


def synthetic_table(counts, settings, times):
    """All five counts, simulated from TRUTH with a multiple of a real hospital's admissions."""
    table = counts.table.loc[window_of(counts, settings).start :]
    admissions = np.outer([1, 0, 0], table["admissions"].iloc[1:])
    inflow = warmed_up_inflow(window_of(counts, settings), PRIOR)
    inflow = from_empty_beds(inflow._replace(admissions=times * admissions, lead_in=times * inflow.lead_in))
    counted = simulate(TRUTH, inflow, np.random.default_rng(times))[0, :, -len(table) :]
    return pd.DataFrame(counted.T, table.index, list(OUTPUTS)).assign(admissions=times * table["admissions"])


@dataclass(frozen=True)
class Bench:
    data: Path
    full: bool
    keep: Path
    workers: Workers

    def figures(self, site, variant="as published"):
        name = f"{site} {variant} {'full' if self.full else 'short'}.json"
        if (self.keep / name).exists():
            return json.loads((self.keep / name).read_text(encoding="utf-8"))
        began = time.process_time()
        result, table = self.fit(site, variant)
        figures = {"seconds": time.process_time() - began} | measure(result, table)
        self.keep.mkdir(parents=True, exist_ok=True)
        (self.keep / name).write_text(json.dumps(figures), encoding="utf-8")
        return figures

    def fit(self, site, variant):
        counts = read_data(self.data / "paper" / f"{site}.csv", Reading())
        table, prior, number = counts.table, PRIOR, variant.rpartition(" ")[2]
        settings = FitSettings(
            method="mcmc",
            until="2021-01-11" if series_of(site) is US else "2021-01-03",
            scale=int(number) if variant.startswith("scaled") else None,
            mcmc=ChainSettings(**({} if self.full else SHORT), weighted=variant != "no weights"),
        )
        if variant == "authors' draws":
            saved = self.data / "as_published" / "aced_hmm" / f"{site}_posterior.json"
            return import_posterior(saved.read_bytes(), saved.name, counts, settings=settings), table
        if variant == "prior alone":
            draws = sample_prior(prior, 2000, np.random.default_rng(1))
            window = window_of(counts, settings)
            return GroupFit(counts, prior, settings, window, draws, np.zeros(2000, int), pd.DataFrame()), table
        if variant == "Poisson stays":
            prior = prior.model_copy(update={"poisson": True})
        elif variant == "D = 44":
            prior = prior.model_copy(update={"longest_stay": 44})
        elif variant == "all beds and deaths":
            counts = read_data(with_implied_series(table)[["admissions", "hospital", "deaths"]].reset_index())
        elif variant.startswith("synthetic"):
            table = synthetic_table(counts, settings, int(number))
            counts = replace(read_data(table.reset_index()), synthetic=True)
        return fit(counts, prior, settings, self.workers), table


def show(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def beside(ours, theirs):
    return ours if theirs is None else f"{ours} ({theirs})"


def show_errors(bench, runs):
    print("Mean absolute error: ours (the paper's)\n")
    series, rows = series_of(runs[0][0]), []
    for run in runs:
        figures, theirs = bench.figures(*run), THEIR_ERRORS.get(run, [None] * len(series))
        cells = [
            beside(f"{figures[name]['error']:.1f}", their) if name in figures else ""
            for name, their in zip(series, theirs, strict=True)
        ]
        rows.append([*run, *cells, figures["chains"]])
    show(["site", "fit", *series, "chains kept"], rows)


def sites(bench, names=("ma", "sd", "ut", "oxford")):
    for series in (US, ENGLAND):
        if runs := [(site, "as published") for site in names if series_of(site) is series]:
            show_errors(bench, runs)
    print("Percent of test days inside the 50, 80 and 95% bands\n")
    rows = [
        [site, name, *(" / ".join(map(str, held)) for held in (bench.figures(site)[name]["held"], theirs))]
        for site in names
        for name, theirs in zip(series_of(site), THEIR_COVERAGE[site], strict=True)
        if theirs
    ]
    show(["site", "series", "ours", "the paper's"], rows)


def variants(*names, on=("ma", "ut")):
    return lambda bench: show_errors(bench, [(site, name) for site in on for name in ("as published", *names)])


def show_figure(bench, figure, variant, series):
    rows = [
        [name, *(f"{bench.figures('ma', name)[each][figure]:.0f}" for each in series)]
        for name in ("as published", variant)
    ]
    show(["fit", *series], rows)


def prior_alone(bench):
    variants("prior alone", on=["ma"])(bench)
    variants("prior alone", on=["south_tees"])(bench)


def all_beds_and_deaths(bench):
    for figure, title in (("error", "Mean absolute error"), ("bias", "Mean of forecast minus count")):
        print(f"{title}, Massachusetts\n")
        show_figure(bench, figure, "all beds and deaths", ["hospital", "ward", "icu_off_vent", "ventilator", "deaths"])


def scaling(bench):
    variants("scaled by 5", on=["ma"])(bench)
    print("Mean width of the 95% band\n")
    show_figure(bench, "width", "scaled by 5", US)
    exact, scaled = (bench.figures("ma", name)["seconds"] for name in ("as published", "scaled by 5"))
    print(f"CPU-seconds: {exact:.0f} exact, {scaled:.0f} scaled\n")


def show_quantities(columns):
    """`columns` gives each quantity's median, lowest and highest."""
    names = [f"{name}, %" for name in PARAMETER_NAMES[:5]] + [f"mean stay {state}, days" for state in STATES]
    cells = [
        [f"{mid:.1f}" + (f" ({low:.1f}–{high:.1f})" if low < high else "") for mid, low, high in column]
        for column in columns.values()
    ]
    print("Median (90% interval)\n")
    show(["quantity", *columns], zip(names, *cells, strict=True))


def synthetic(bench):
    truth = quantities(TRUTH)[0]
    runs = {"prior": "prior alone"} | {f"{times}×": f"synthetic {times}" for times in (1, 3, 6, 9)}
    found = {name: np.array(bench.figures("south_tees", variant)["quantities"]) for name, variant in runs.items()}
    show_quantities({"truth": np.tile(truth, (3, 1)).T} | found)
    missed = [f"{np.mean(abs(each[:, 0] / truth - 1)):.0%}" for each in found.values()]
    held = [((each[:, 1] <= truth) & (truth <= each[:, 2])).sum() for each in found.values()]
    show(["", *found], [["mean error of the medians", *missed], ["intervals of 11 that hold the truth", *held]])


def california(bench):
    runs = [("ca", "authors' draws"), ("ca", "scaled by 30")]
    show_errors(bench, runs)
    show_quantities({variant: bench.figures(site, variant)["quantities"] for site, variant in runs})


STUDIES = {
    "sites": sites,
    "south-tees": lambda bench: sites(bench, ["south_tees"]),
    "prior": prior_alone,
    "beds-and-deaths": all_beds_and_deaths,
    "scaling": scaling,
    "weights": variants("no weights"),
    "stays": variants("Poisson stays", "D = 44"),
    "synthetic": synthetic,
    "california": california,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--study", action="append", choices=list(STUDIES), help="all of them by default")
    parser.add_argument("--full", action="store_true", help="the paper's chains, which take seven times as long")
    parser.add_argument("--keep", type=Path, help="a folder for each fit's figures, which are then not made again")
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:  # studies share their fits
        bench = Bench(options.data, options.full, options.keep or Path(folder), Workers(options.jobs))
        for name in options.study or STUDIES:
            print(f"## {name}\n")
            STUDIES[name](bench)


if __name__ == "__main__":
    main()
