"""Learn when each virus's winters peak in each country, and what share of all patients it then is."""

import argparse
import json
from pathlib import Path

import pandas as pd

from aced.counts.places import season_of
from aced.forecast.winter.habits import PANDEMIC_WINTERS, SHIPPED
from aced.forecast.winter.past import Past
from aced.forecast.winter.span import Span

AUTUMN = pd.Timestamp("2026-09-05")  # after the last winter in the data
VIRUSES = ("flu", "covid", "rsv")


def peaks(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each winter of each series. `table` has a country, a disease, a series, a date and a value."""
    rows = []
    for (country, disease, series), own in table.groupby(["country", "disease", "series"]):
        span = Span.after(AUTUMN, season_of(str(country)))
        found = Past.of(own.set_index("date")["value"].sort_index(), span).peaks
        rows += [(country, disease, series, *peak) for peak in found if peak.year not in PANDEMIC_WINTERS]
    return pd.DataFrame(rows, columns=["country", "disease", "series", "year", "patients", "day"])


def peak_days(found: pd.DataFrame) -> dict[str, float]:
    """Each country's mean, drawn towards that of all by as much as its few winters call for."""
    countries = found.groupby(["country", "year"])["day"].median().groupby("country").agg(["mean", "var", "count"])
    noise, usual = countries["var"].mean() / countries["count"], countries["mean"].mean()
    between = max(countries["mean"].var() - noise.mean(), 0)
    days = usual + (countries["mean"] - usual) * between / (between + noise)
    return {"": round(usual)} | {str(country): round(day) for country, day in days.items() if round(day - usual)}


def shares(found: pd.DataFrame, hospitals: pd.DataFrame) -> dict[str, float]:
    """COVID-19's fall each year, so only its last winter is read."""
    everyone = hospitals[hospitals["disease"] == "all"].groupby("series")["value"].median()
    by_winter = (found["patients"] / found["series"].map(everyone)).groupby([found["country"], found["year"]]).median()
    own = by_winter.groupby("country").agg("last" if found["disease"].iloc[0] == "covid" else "median")
    return {"": round(own.mean(), 3)} | {str(country): round(share, 3) for country, share in own.items()}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m training.winters", description=__doc__)
    parser.add_argument("folder", type=Path, help="holds world/, seasons/ and hospitals/")
    folder = parser.parse_args().folder

    def read(file: str, value: str, **columns: str) -> pd.DataFrame:
        names = {"week_ending": "date", "group": "disease", value: "value"}
        table = pd.read_csv(folder / file).rename(columns=names).assign(**columns)
        series = table.filter(["source", "site", "measure"]).agg(" ".join, axis=1)
        return table.assign(date=pd.to_datetime(table["date"]), series=series)

    timed = [read("world/weekly.csv.gz", "value"), read("seasons/us_admissions.csv.gz", "admissions", country="US")]
    hospitals = pd.concat(
        read(f"hospitals/{file}.csv.gz", "hospital", country=country)
        for file, country in (("us", "US"), ("england", "GB"))
    )
    times, beds = peaks(pd.concat(timed).loc[lambda rows: rows["country"].map(season_of) != "none"]), peaks(hospitals)
    learned = {
        virus: {
            "peak_day": peak_days(times[times["disease"] == virus]),
            "share": shares(beds[beds["disease"] == virus], hospitals),
        }
        for virus in VIRUSES
    }
    SHIPPED.write_text(json.dumps(learned, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
