import io
from pathlib import Path

import pandas as pd
import pytest

from aced import InputError
from aced.addresses import fetching
from aced.addresses.fetching import fetch
from aced.addresses.offered import ALLOWED, allowed_on_dashboard
from aced.files import bundled, read_bytes
from aced.workflow import read_scenario
from tests.local_server import redirect, socrata

FINAL = "/resource/ua7e-t2fy.csv"
ROWS = pd.DataFrame({"jurisdiction": ["MA", "CT"] * 1500, "week": range(3000), "note": 'two\n"lines"'})


def test_an_address_stands_for_a_file_and_nothing_else_is_sent(host):
    host.files = {"/old": redirect("/s%C3%BCd.toml"), "/s%C3%BCd.toml": b'name = "x"'}
    assert read_bytes(Path(f"{host.base}/süd.toml")) == b'name = "x"'
    assert read_scenario(f"{host.base}/old").name == "x"
    assert {name for _, headers in host.received for name in headers} == {
        *("Host", "User-Agent", "Accept-Encoding", "Connection")
    }
    read_bytes(bundled("app.py"))
    assert len(host.received) == 3


@pytest.mark.parametrize("most_rows", [50_000, 700])
def test_every_row_of_a_state_comes_once_however_small_the_pages(host, most_rows):
    host.files = {FINAL: socrata(ROWS, most_rows), "/resource/mpgq-jmmr.json": socrata(ROWS, most_rows)}
    assert pd.read_csv(io.BytesIO(fetch("cdc:ma", 1))).equals(ROWS[::2].reset_index(drop=True))
    assert pd.read_json(io.BytesIO(fetch(f"{host.base}/resource/mpgq-jmmr.json", 1))).equals(ROWS)
    assert len(pd.read_csv(io.BytesIO(fetch(f"{host.base}{FINAL}?$limit=5", 1)))) == 5
    with pytest.raises(InputError, match="has no rows"):
        fetch("cdc:XX", 1)


def test_a_plain_copy_of_a_data_set_is_not_read_twice(host):
    host.files[FINAL] = b"a,b\n1,2\n"
    assert fetch("cdc:all", 1) == b"a,b\n1,2\n"


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (None, "nothing is there"),
        (lambda handler: handler.answer(b"", 429), "too many requests"),
        (lambda handler: handler.answer(b"1", **{"Content-Length": 10**10}), "limit of 1 MB"),
        (lambda handler: handler.answer(bytes(2_000_000), **{"Content-Length": None}), "limit of 1 MB"),
        (lambda handler: handler.answer(b"date,icu\n", **{"Content-Length": 99}), "broke before the end"),
        (lambda handler: handler.server.closing.wait(), "did not answer within"),
        (lambda handler: None, "cannot be reached"),
        (b"<!DOCTYPE html><p>Log in", "is a web page"),
        (redirect("/a.csv"), "leads on and on"),
        (redirect(bundled("app.py").as_uri()), "does not begin with http"),
    ],
)
def test_a_failure_says_why_and_repeats_no_key(host, monkeypatch, file, cause):
    if "answer" in cause:
        monkeypatch.setattr(fetching, "SILENT_SECONDS", 0.1)
    host.files["/a.csv"] = file
    with pytest.raises(InputError, match=rf"^{host.base}/a\.csv: .*{cause}"):
        fetch(f"{host.base}/a.csv?key=secret", 1)


def test_the_limits_hold_for_all_pages_together(host, monkeypatch):
    host.files[FINAL] = socrata(ROWS.assign(note="x" * 500), 700)
    with pytest.raises(InputError, match="limit of 1 MB"):
        fetch("cdc:all", 1)
    monkeypatch.setattr(fetching, "MOST_SECONDS", -1)
    with pytest.raises(InputError, match="took longer than the limit"):
        fetch("cdc:all", 9)


def test_the_dashboard_calls_no_other_server_unless_allowed(host, other_host, monkeypatch):
    inside = f"{other_host.base}/data/a.csv"
    host.files = {FINAL: redirect(inside)}
    other_host.files = {"/data/a.csv": b"a\n1\n"}
    for address in (inside, "cdc:MA", f"{host.base}/other.csv", f"{host.base}{FINAL}/../x"):
        with pytest.raises(InputError, match="this dashboard may not fetch"):
            fetch(address, 1, allowed_on_dashboard())
    assert (len(host.received), other_host.received) == (1, [])

    monkeypatch.setenv(ALLOWED, f"{other_host.base}/data")
    for path in ("/database/a.csv", "/data/../a.csv", "/data/%2e%2e/a.csv", "/data/%252e%252e/a.csv"):
        with pytest.raises(InputError, match="may not fetch"):
            fetch(other_host.base + path, 1, allowed_on_dashboard())
    with pytest.raises(InputError, match="holds a login"):
        fetch(inside.replace("//", "//me:secret@"), 1, allowed_on_dashboard())
    assert other_host.received == []
    assert fetch(inside, 1, allowed_on_dashboard()) == fetch("cdc:MA", 1, allowed_on_dashboard()) == b"a\n1\n"
