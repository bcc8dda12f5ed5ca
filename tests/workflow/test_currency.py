from dataclasses import replace

import pytest

from aced.counts.choices import Reading
from aced.reading.read import read_data
from aced.reading.source import Source
from aced.report import money
from aced.storage.project_file import project_bytes, read_project
from aced.workflow import Project, Resources, Scenario, in_country


def moved_to(project, country):
    return project.with_counts(*(in_country(group.counts, country) for group in project.groups))


@pytest.fixture
def start(clean, as_csv):
    return lambda country=None: Project.start(read_data(as_csv(clean), Reading(country=country)))


@pytest.mark.parametrize(("country", "sign"), [("US", "$"), ("FR", "€"), ("GB-SCT", "£"), ("KE", "£"), (None, "£")])
def test_the_currency_starts_as_the_countrys_and_the_costs_are_said_to_be_english(start, country, sign):
    resources = start(country).resources
    assert resources.currency == sign
    assert "English bed" in money.money_note(resources)


def test_starting_costs_are_converted_and_not_relabelled(start):
    resources = start("US").resources
    assert (resources.ward_bed_day_cost, resources.icu_bed_day_cost) == (round(345 * 1.32), round(720 * 1.32))
    assert "converted at $1.32 to the pound" in money.money_note(resources)
    assert "not converted" in money.money_note(resources.model_copy(update={"currency": "€"}))


def test_the_currency_follows_a_later_answer_also_after_saving(start):
    opened = read_project(Source("saved.aced", project_bytes(start())))
    assert moved_to(moved_to(opened, "AU"), "JP").resources.currency == "¥"


def test_money_that_the_user_gave_or_a_release_stored_keeps_its_currency(start, example):
    own = (
        replace(start(), resources=Resources(currency="kr")),
        replace(start(), resources=Resources(ward_bed_day_cost=500)),
        replace(start(), scenarios=(Scenario(name="Clinic", cost=1000),)),
        example,
    )
    assert [moved_to(project, "US").resources for project in own] == [project.resources for project in own]
