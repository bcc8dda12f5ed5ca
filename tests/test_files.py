import os
import stat
import threading

import pytest

from aced import InputError
from aced.files import write_atomically
from aced.storage.archive import pack

posix = pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")


@posix
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_writing_goes_through_a_link_and_keeps_the_permissions(tmp_path, mode):
    (tmp_path / "real").mkdir()
    target, link = tmp_path / "real" / "a.csv", tmp_path / "link.csv"
    target.write_text("old", "utf-8")
    target.chmod(mode)
    link.symlink_to("real/a.csv")
    write_atomically(link, "new")
    assert link.is_symlink()
    assert (target.read_text("utf-8"), stat.S_IMODE(target.stat().st_mode)) == ("new", mode)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_bytes()), daemon=True)
    reader.start()
    write_atomically(pipe, "rows")
    reader.join(30)
    assert (received, pipe.is_fifo()) == ([b"rows"], True)


def test_a_read_only_file_is_refused(tmp_path):
    path = tmp_path / "a.csv"
    path.write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(InputError, match="is read-only"):
        write_atomically(path, "new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("other", [b"date,icu", pack({"xl/workbook.xml": b""})], ids=["a table", "a workbook"])
def test_a_project_is_replaced_by_a_project_only(tmp_path, other):
    path, first, second = tmp_path / "any name", pack({"project.json": b"1"}), pack({"project.json": b"2"})
    for content in (other, first, second):
        write_atomically(path, content)
    with pytest.raises(InputError, match="is an ACED project"):
        write_atomically(path, other)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [second]


def test_stale_drafts_are_cleared_and_nothing_else(tmp_path):
    stale, live, foreign = (tmp_path / name for name in (f".{'a' * 16}.part", f".{'b' * 16}.part", "film.part"))
    for path in (stale, live, foreign):
        path.touch()
    for path in (stale, foreign):
        os.utime(path, (0, 0))
    write_atomically(tmp_path / "a.csv", "new")
    assert [path.exists() for path in (stale, live, foreign)] == [False, True, True]
