"""Make the weights of the learned model of admissions. Needs the extra: pip install -e ".[training]"."""

import argparse
from datetime import date
from pathlib import Path

from aced.admissions.network import SHIPPED
from aced.counts.places import country_named
from aced.errors import InputError
from training.seasons import read_seasons
from training.settings import Settings


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument(
        "folder",
        type=Path,
        help="it, or its seasons/ and world/, holds CSV files of disease,site,week_ending,admissions; of "
        "site,week_ending,percent for influenza-like illness; and of source,country,site,disease,measure,week_ending,"
        "value. A file without a country is American",
    )
    parser.add_argument("--until", type=_day, help="use no week that ends after this day")
    parser.add_argument(
        "--leave-out",
        nargs=2,
        type=_day,
        action="append",
        default=[],
        metavar=("FIRST", "LAST"),
        help="days not to use",
    )
    parser.add_argument(
        "--without", type=country_named, action="append", default=[], metavar="COUNTRY", help="a country not to use"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=SHIPPED, help="by default, the package's own weights")
    options = parser.parse_args()
    try:
        files = read_seasons(options.folder, options.until, options.leave_out, options.without)
        from training.fitting import train
    except InputError as error:
        parser.error(str(error))
    except ModuleNotFoundError as error:
        parser.error(f'{error.name} is missing. Run: pip install -e ".[training]"')
    weights = train(files, Settings(seed=options.seed))
    weights.save(options.out)
    print(f"Wrote {options.out}, trained on weeks up to {weights.trained_until}.")


def _day(text: str) -> str:
    return date.fromisoformat(text).isoformat()


if __name__ == "__main__":
    main()
