"""Small files that would take gigabytes or hours."""

import subprocess
import sys
from dataclasses import replace

import pytest

from aced import InputError
from aced.forecast.scenario import MOST_CHANGES
from aced.reading.source import Source
from aced.storage import archive
from aced.storage.toml_text import parse_toml
from aced.workflow import Scenario, project_bytes, read_project
from tests.asking import change, forecast

UNDER_A_CAP = """
import resource, sys
from pathlib import Path
from aced import InputError
from aced.storage import prior_file, project_file, scenario_file

read = {".aced": project_file.read_project, ".scenario": scenario_file.read_scenario, ".prior": prior_file.read_prior}
in_use = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + 700_000_000,) * 2)
for path in sorted(Path(sys.argv[1]).glob("*.*")):
    try:
        read[path.suffix](path)
    except InputError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there does a cap on memory hold")
def test_each_is_refused_by_its_limit_under_a_cap_on_memory(example, tmp_path):
    members = archive.unpack(project_bytes(example.changed(track_record=None)), "p")
    table = next(name for name in members if name.endswith("data.csv"))
    dotted = b".".join([b"a"] * 50_000) + b" = 1"

    def project(member, content):
        return archive.pack(members | {member: content})

    files = {
        "a.aced": (project("project.json", b"[" + b"{}," * 60_000_000 + b"{}]"), "limit of 40 MB"),
        "b.aced": (project("project.json", b"[" + b"{}," * 10_000_000 + b"{}]"), "more values than the limit"),
        "c.aced": (project(table, b"1,1\n" * 9_000_000), "more values than the limit"),
        "d.aced": (project(table, b"a," * 10_000 + b"\n1" * 100_000), "more values than the limit"),
        "e.aced": (project(table, b"1\x0c" * 15_000_000), "more values than the limit"),
        "f.scenario": (dotted, "more parts than the limit"),
        "g.prior": (dotted, "more parts than the limit"),
        "h.prior": (b"[" + b'"a".' * 50_000 + b"a]", "more parts than the limit"),
        "i.prior": (b"".join(b"%d.a.a.a.a.a.a=1\n" % number for number in range(40_000)), "limit of 50,000"),
        "j.scenario": (b'name="x"\n' + b'[[change]]\nwhat="stay"\npercent=1\n' * 20_000, "limit is 2,000"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    ended = subprocess.run([sys.executable, "-c", UNDER_A_CAP, tmp_path], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    for (name, (_, cause)), message in zip(files.items(), ended.stdout.splitlines(), strict=True):
        assert name in message
        assert cause in message


def test_a_stored_scenario_past_the_limit_opens_whole_and_is_refused_only_when_run(example):
    long = Scenario(name="long", changes=(change(what="stay", percent=1),) * (10 * MOST_CHANGES))
    assert read_project(Source("p.aced", project_bytes(replace(example, scenarios=(long,))))).scenarios == (long,)
    with pytest.raises(InputError, match=r'Scenario "long".*limit is 2,000'):
        forecast(example, scenario=long)
    with pytest.raises(InputError, match="changes of stay, and the limit is 300"):
        forecast(example, scenario=Scenario(name="long", changes=long.changes[:MOST_CHANGES]))


def test_toml_pasted_from_a_web_page_is_read_and_its_texts_are_left_alone():
    pasted = (
        "name\xa0=\xa0“It's \"A\"”\n\u200bpercent = \u221212.5 # “a\nkept = \"a\xa0– ‘b’ .........\"\nk = '''’\xa0'''"
    )
    assert parse_toml(pasted, "s") == {
        "name": 'It\'s "A"',
        "percent": -12.5,
        "kept": "a\xa0– ‘b’ .........",
        "k": "’\xa0",
    }
