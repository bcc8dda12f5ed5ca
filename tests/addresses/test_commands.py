import pandas as pd

import aced as library
from aced.files import bundled
from aced.workflow import read_project
from tests.local_server import socrata

TABLE = pd.read_csv(bundled("sample_data") / "synthetic_hospital.csv")


def test_a_project_remembers_its_address_and_updates_from_it_alone(aced, host, tmp_path):
    address, path = f"{host.base}/a//counts.csv?from=//x/", tmp_path / "p.aced"
    host.files["/a//counts.csv"] = TABLE[:-7].to_csv(index=False).encode()
    assert aced("fit", address, "--quick", "--out", path)[0] == 0
    assert aced("summary", path)[0] == 0
    assert [asked for asked, _ in host.received] == ["/a//counts.csv?from=//x/"]

    host.files["/a//counts.csv"] = TABLE.to_csv(index=False).encode()
    status, printed, _ = aced("update", path)
    assert (status, "7 new days" in printed, len(host.received)) == (0, True, 2)
    assert read_project(path).counts.addresses == (address,)

    host.files.clear()
    before = path.read_bytes()
    assert (aced("update", path)[0], path.read_bytes()) == (2, before)


def test_a_project_from_files_says_that_it_has_no_address(aced, example, tmp_path):
    library.load(bundled("sample_data") / "synthetic_region.aced").save(tmp_path / "p.aced")
    status, _, error = aced("update", tmp_path / "p.aced")
    assert (status, "did not come from an address" in error) == (2, True)


def test_the_cdcs_data_by_state(host):
    weeks = pd.date_range("2024-11-09", periods=16, freq="7D").strftime("%Y-%m-%dT00:00:00.000")
    rows = [
        (week, state, size + n, size - n) for n, week in enumerate(weeks) for state, size in (("MA", 700), ("CT", 70))
    ]
    table = pd.DataFrame(rows, columns=["weekendingdate", "jurisdiction", "totalconfflunewadm", "totalconffluhosppats"])
    host.files["/resource/mpgq-jmmr.csv"] = socrata(table, most_rows=10)
    assert library.read("cdc-preliminary:CT")["admissions"].sum() == sum(range(70, 86))
