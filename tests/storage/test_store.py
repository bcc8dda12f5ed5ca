import os
from dataclasses import replace

import pytest

from aced import InputError
from aced.reading.source import Source
from aced.storage import store as storing
from aced.workflow import Project, Store, new_id
from aced.workflow.examples import example_counts


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "work")


@pytest.fixture
def project():
    return Project.start(example_counts("small_hospital"))


def test_a_share_is_a_copy_that_does_not_give_away_the_work(store, project):
    work_id = new_id()
    store.save(work_id, project)
    share_id = store.share(work_id, project)
    store.save(work_id, replace(project, view={"later": 1}))
    assert store.shared(share_id).view == {}
    assert not store.has(share_id)
    with pytest.raises(InputError, match="leads to no project"):
        store.shared(work_id)


def test_deleting_leaves_nothing_of_the_work_and_all_of_the_others(store, project):
    mine, other = new_id(), new_id()
    sources = (Source("../x.csv", b"1"), Source("../x.csv", b"2"))
    for work_id in (mine, other):
        store.save(work_id, project)
        store.save_uploads(work_id, sources)
    store.share(mine, project)
    store.delete(mine)
    assert {path.name[:32] for path in store.folder.iterdir()} == {other}
    assert store.uploads(other) == sources
    assert store.about(other)[0] == project.counts.site


@pytest.mark.parametrize("not_an_id", ["", "*", "../x", "a" * 31, "a" * 32 + "\n"])
def test_only_a_whole_id_names_work(store, project, not_an_id):
    store.share(new_id(), project)
    assert not store.has(not_an_id)
    with pytest.raises(InputError):
        store.shared(not_an_id)


def test_a_full_store_gives_up_only_long_unused_work(store, project, monkeypatch):
    monkeypatch.setattr(storing, "MOST_FILES", 2)
    old, recent, new = new_id(), new_id(), new_id()
    store.save(old, project)
    store.save(recent, project)
    with pytest.raises(InputError, match="reached its limit"):
        store.save(new, project)
    store.save(recent, project)
    os.utime(store.folder / f"{old}.aced", (0, 0))
    store.save(new, project)
    assert [store.has(each) for each in (old, recent, new)] == [False, True, True]
