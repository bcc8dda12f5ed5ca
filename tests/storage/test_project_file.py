import io
import json
import zipfile
from datetime import date

import numpy as np
import pytest

from aced import InputError
from aced.files import write_atomically
from aced.model.prior import PRESETS
from aced.reading.source import Source
from aced.report.exports import forecast_table
from aced.storage import archive
from aced.storage.project_file import read_fit
from aced.workflow import Answer, Capacity, DatedBeds, Outlook, Project, project_bytes, read_project
from aced.workflow.examples import example_counts
from tests.asking import change


def reopened(project):
    return read_project(Source("p.aced", project_bytes(project)))


def with_member(project, name, content):
    members = archive.unpack(project_bytes(project), "p.aced") | {name: content}
    return archive.pack({name: content for name, content in members.items() if content is not None})


def array_bytes(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def test_a_project_opens_as_it_was_saved(example):
    project = example.changed(
        counts=example_counts("hospital"),
        prior=PRESETS["cdc-2020"],
        outlook=Outlook(days=40).with_admissions(kind="growth", weekly_percent=7, turn=date(2025, 1, 20)),
        capacity=(Capacity(series="icu", name="süd", beds=9, steps=(DatedBeds(start=date(2025, 2, 1), beds=12),)),),
        draft=(change(what="stay", days=-2),),
        comparison=example.fit,
        view={"model-only": True},
    )
    again = reopened(project)
    for name in ("counts", "prior", "settings", "outlook", "capacity", "scenarios", "draft", "view"):
        assert getattr(again, name) == getattr(project, name)
    assert again.changed_since_fit() == ["data", "assumptions"]
    assert again.comparison.counts == example.counts
    tables = (forecast_table(Answer.to(each)) for each in (project, again))
    assert next(tables).equals(next(tables))


def test_a_project_without_a_fit_opens_and_says_so_where_one_is_needed():
    project = Project.start(example_counts("small_hospital"))
    assert reopened(project).counts == project.counts
    with pytest.raises(InputError, match="has not been fitted"):
        read_fit(Source("p.aced", project_bytes(project)))


def test_a_project_holds_only_json_csv_and_plain_arrays(example):
    assert {name.rpartition(".")[2] for name in archive.unpack(project_bytes(example), "p")} == {"json", "csv", "npy"}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda project: b"", "it is empty"),
        (lambda project: b"date,admissions", "not a zip"),
        (lambda project: project_bytes(project)[:-400], "cut short"),
        (lambda project: archive.pack({"a.txt": b"a"}), "not an ACED project"),
        (lambda project: with_member(project, "project.json", json.dumps({"format": 4}).encode()), "newer ACED"),
        (lambda project: with_member(project, "project.json", b"[1]"), "project.json cannot be read"),
        (lambda project: with_member(project, "0/fit/values.npy", None), "is missing"),
        (lambda project: with_member(project, "0/fit/values.npy", array_bytes(np.ones((3, 3)))), "values.npy"),
        (
            lambda project: with_member(project, "0/fit/values.npy", array_bytes(np.full((1000, 17), 2.0))),
            "outside 0 to 1",
        ),
        (lambda project: with_member(project, "0/fit/values.npy", array_bytes(np.array([{}]))), "damaged"),
        (lambda project: with_member(project, "0/fit/known.csv", b"date,admissions\n2020-01-01,3\n"), "damaged"),
    ],
)
def test_a_bad_project_is_refused_with_its_name_and_the_cause(example, damage, cause):
    with pytest.raises(InputError, match=rf"^p\.aced.*{cause}"):
        read_project(Source("p.aced", damage(example)))


def test_a_project_that_unpacks_past_the_limit_is_refused():
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as big,
        big.open("project.json", "w") as member,
    ):
        for _ in range(archive.MOST_UNPACKED_MEGABYTES + 1):
            member.write(bytes(1_000_000))
    with pytest.raises(InputError, match="limit of 200 MB"):
        read_project(Source("p.aced", buffer.getvalue()))


def test_random_damage_gives_a_clear_error_or_the_same_project(example):
    whole, rng = project_bytes(example.changed(track_record=None)), np.random.default_rng(0)
    refused = 0
    for place in [*rng.integers(len(whole), size=20), *(len(whole) - rng.integers(1, 700, size=60))]:
        damaged = bytearray(whole)
        damaged[place] ^= 0x55
        try:
            project = read_project(Source("p.aced", bytes(damaged)))
        except InputError:
            refused += 1
        else:
            assert (project.fit.posterior.values == example.fit.posterior.values).all()
    assert refused > 20


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "p.aced").write_bytes(b"old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_atomically(tmp_path / "p.aced", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
