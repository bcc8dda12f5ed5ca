import os
import signal
import subprocess
import sys

import pytest

from aced.cli.streams import harmless
from aced.files import bundled
from aced.workflow import save_project
from tests.hostile import named

linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full, pipes and signals")
COMMAND = [sys.executable, "-m", "aced"]
RED = "Esc\x1b[31mRed\x9b2J\x07\r"


def test_control_codes_in_users_text_never_reach_the_terminal(aced, example, tmp_path):
    save_project(named(example, RED), tmp_path / "p.aced")
    scenario = tmp_path / "s.toml"
    scenario.write_text('name = "Esc\\u001b[31mRed"\nchange = [{what = "admissions", percent = -17}]', "utf-8")
    for arguments in (
        ["summary", tmp_path / "p.aced"],
        ["plan", tmp_path / "p.aced", "--scenario", scenario],
        ["check", tmp_path / RED],
        ["check", "a.csv", f"--{RED}"],
    ):
        printed = "".join(aced(*arguments)[1:])
        assert "31mRed" in printed
        assert not set(printed) & set("\x1b\x9b\x07\r")


def test_ordinary_text_is_left_alone():
    text = "Süd\t“東京” – می\u200cشود\n"
    assert harmless(text) == text


@linux
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_output_gives_one_clear_line(unbuffered):
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
        ended = subprocess.run([*COMMAND, "--help"], stdout=full, stderr=subprocess.PIPE, text=True, env=environment)
    assert ended.returncode == 2
    assert len(ended.stderr.splitlines()) == 1
    assert "No space left" in ended.stderr


@linux
def test_a_closed_pipe_ends_the_command_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    ended = subprocess.run([*COMMAND, "--version"], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (141, b"")


@linux
def test_ctrl_c_gives_no_traceback_and_leaves_no_file(tmp_path):
    pipe = tmp_path / "counts.csv"
    os.mkfifo(pipe)
    command = subprocess.Popen(
        [*COMMAND, "fit", pipe, "--out", tmp_path / "p.aced"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    pipe.write_bytes((bundled("sample_data") / "synthetic_region.csv").read_bytes())  # waits until it is under way
    command.send_signal(signal.SIGINT)
    assert (command.communicate(timeout=60)[1], command.returncode) == (b"Stopped.\n", 130)
    assert list(tmp_path.iterdir()) == [pipe]
