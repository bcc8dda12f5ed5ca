"""Score forecasts of beds, each winter with weights trained up to the July before.

Other arguments, such as --kind weekly or --every 3, go to score_winter.py, or with --panel to score_panel.py.
"""

import argparse

import pandas as pd
from left_out import run_aced, start, trained, trained_before, use

import aced

PANEL_MONTHS = ("2020-07-01", "2022-04-30")


def score_winters(options: argparse.Namespace) -> bool:
    import score_winter

    cases = pd.read_csv(options.folder / "data" / "winter" / "cases.csv")
    for origin in cases.origin[cases.kind != "whole"]:
        trained_before(options, origin)  # before the workers start, or each would train its own

    def forecaster(past: pd.DataFrame, kind: str, group: str, weekly: bool) -> pd.DataFrame:
        if set(past.group) != {"all"}:
            use(trained_before(options, past.iloc[:, 0].max()))
        if kind != "whole":
            past = past[past.group == group].drop(columns="group").dropna(axis=1, how="all")
        fit = aced.fit(past, disease=None if kind == "whole" else group, seed=1, jobs=1, quick=options.quick)
        return fit.forecast(score_winter.DAYS).table(weekly=weekly)

    return score_winter.main(forecaster)


def score_the_panel(options: argparse.Namespace) -> bool:
    import common
    import score_panel

    def run(command: str, *arguments: object) -> str:
        how = ["--quick"] if options.quick else ["--jobs", 1]
        return run_aced(command, *arguments, *(how if command == "fit" else ()))

    use(trained(options, "panel", "--leave-out", *PANEL_MONTHS))
    common.aced = run
    return score_panel.main()


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--panel", action="store_true", help="the pandemic's panel, with its months left out")
    parser.add_argument("--quick", action="store_true", help="without the sampler")
    options = start(parser)
    return score_the_panel(options) if options.panel else score_winters(options)


if __name__ == "__main__":
    raise SystemExit(int(main()))
