import pytest
from streamlit.testing.v1 import AppTest

from aced import InputError
from aced.files import bundled
from aced.reading.source import Source
from aced.ui import work
from aced.ui.navigation import page_file
from aced.workflow import Store, new_id


def tab(work_id, page="assumptions"):
    app = AppTest.from_file(str(bundled("app.py")), default_timeout=120)
    app.query_params["work"] = work_id
    return app.switch_page(page_file(page)).run()


def box(app):
    return next(each for each in app.number_input if each.label == "Reach ICU: typical")


def notices(app):
    assert not app.exception
    return " ".join(each.value for each in app.error).replace("\\", "")


@pytest.fixture
def full_disk(monkeypatch):
    def refuse(*_):
        raise InputError("The disk is full.")

    with monkeypatch.context() as patch:
        patch.setattr("aced.storage.store.write_atomically", refuse)
        yield patch


def test_an_older_tab_takes_on_the_newer_ones_choices(example):
    work_id = new_id()
    Store.of_user().save(work_id, example)
    older, newer = tab(work_id), tab(work_id)
    box(newer).set_value(box(newer).value + 2).run()
    chosen = work.open_work(work_id).project.prior
    assert chosen != example.prior
    assert "another tab" in notices(older.run())
    assert work.open_work(work_id).project.prior == chosen
    assert box(older).value == box(newer).value
    assert not notices(newer.run())
    assert not notices(older.run())


def test_work_that_could_not_be_saved_stays_in_memory_and_is_saved_later(full_disk):
    mine, files = work.open_work(new_id()), (Source("a.csv", b"1"),)
    mine.save(files)
    mine.update(view={"mine": True})
    for _ in range(2 * work.MOST_OPEN):
        work.open_work(new_id())
    assert work.open_work(mine.id) is mine
    assert (mine.save_error, mine.uploads()) == ("The disk is full.", files)
    full_disk.undo()
    mine.update(view={"mine": 2})
    assert (mine.save_error, Store.of_user().uploads(mine.id)) == ("", files)


def test_the_example_never_stands_in_for_lost_work_without_a_word():
    app = tab(new_id())
    assert "No saved work was found" in notices(app)
    box(app).set_value(box(app).value + 2).run()
    assert not notices(app)
    work.delete_work(work.open_work(app.session_state["work_id"]))
    assert "No saved work was found" in notices(app.run())
