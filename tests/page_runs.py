"""Running a page without a browser."""

import re
from functools import cache
from html import unescape

from streamlit.components.v2 import manifest_scanner
from streamlit.testing.v1 import AppTest

from aced.files import bundled
from aced.ui.navigation import page_file
from aced.ui.work import open_work
from aced.workflow import Store, new_id

# Each AppTest would read the metadata of every installed package again.
manifest_scanner.scan_component_manifests = cache(manifest_scanner.scan_component_manifests)


def show(page, project, folds=()):
    work_id = new_id()
    Store.of_user().save(work_id, project)
    app = AppTest.from_file(str(bundled("app.py")), default_timeout=120)
    app.query_params["work"] = work_id
    app.session_state["work_id"] = work_id
    for name in folds:
        app.session_state[f"fold-{name}"] = True
    return ran(app.switch_page(page_file(page)))


def ran(app):
    app = app.run()
    assert not app.exception
    return app


def answer(app):
    return app.header[0].value.replace("\\", "").replace("\u2060", "")


def text_of(app):
    return " ".join(text.value for text in app.markdown).replace("\\", "").replace("\u2060", "")


def open_project(app):
    return open_work(app.session_state["work_id"]).project


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label.replace("\\", ""))


def tiles_in(html):
    """By label, each tile's value and detail."""
    found = re.findall(r'<dt>(.*?)(?: <span.*?)?</dt><dd class="value"><span.*?>(.*?)<.*?"detail">(.*?)<', html)
    return {unescape(label): (unescape(value), unescape(detail)) for label, value, detail in found}


def html_of(app):
    return "".join(each.proto.body for each in app.get("html"))
