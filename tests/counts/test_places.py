import holidays
import pandas as pd
import pytest

from aced.counts import calendar, places
from aced.counts.choices import Reading
from aced.errors import InputError

SEASONS = {"none": "HK SG TH CO KE IN NG ID PE", "south": "BR AU NZ CL ZA AR AU-NSW", "north": "MX US GB-SCT JP EG UKR"}


@pytest.mark.parametrize("season", SEASONS)
def test_the_tropics_have_no_winter_and_the_rest_have_their_hemispheres(season):
    assert {places.season_of(country) for country in SEASONS[season].split()} == {season}


def test_every_country_with_holidays_is_known_by_both_codes():
    codes = set(holidays.list_supported_countries())
    assert {places.country_named(code) for code in codes} == {code for code in places.countries() if "-" not in code}


@pytest.mark.parametrize(
    ("written", "code"),
    [
        ("Australia", "AU"),
        ("new zealand", "NZ"),
        ("UK", "GB"),
        ("ukr", "UA"),
        ("Cote d'Ivoire", "CI"),
        ("Guinea-Bissau", "GW"),
        ("Scotland", "GB-SCT"),
        ("de-by", "DE-BY"),
    ],
)
def test_a_country_can_be_given_by_name_or_code(written, code):
    assert Reading(country=written).country == code


def test_a_misspelt_country_is_refused_with_the_likely_one():
    with pytest.raises(InputError, match="Did you mean Australia"):
        Reading().changed(country="Austrailia")


def test_a_country_whose_holidays_are_unknown_has_none(monkeypatch):
    def unknown(*_, **__):
        raise NotImplementedError

    monkeypatch.setattr(holidays, "country_holidays", unknown)
    assert not calendar.other_holidays(pd.date_range("1999-01-01", "1999-12-31"), "TV").any()
    with pytest.raises(InputError, match="Give Tuvalu alone"):
        calendar.require_known_region("TV-XX")
