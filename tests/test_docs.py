"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from aced.files import bundled

TOP = bundled("README.md").parent
PAGES = [TOP / "README.md", *sorted((TOP / "docs").glob("*.md"))]
pages = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pages
def test_the_examples_run(page, aced, tmp_path, monkeypatch):
    """In order, as a reader would: `python` blocks, and the `aced` lines of `sh` blocks that start no server.

    A `toml` or `csv` block is first saved under the file name given last before it.
    """
    for folder in ("sample_data", "scenarios"):
        shutil.copytree(TOP / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {}
    for block in re.finditer(r"^```(\w+)\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        kind, code = block.groups()
        if kind in ("toml", "csv") and (files := re.findall(rf"`([\w-]+\.{kind})`", text[: block.start()])):
            (tmp_path / files[-1]).write_text(code, encoding="utf-8")
        elif kind == "python":
            exec(code, names)
        elif kind == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                if words[:1] == ["aced"] and words[1:2] not in ([], ["app"]):
                    status, _, error = aced(*words[1:])
                    assert status == 0, f"{line}: {error}"


@pages
def test_links_and_named_files_exist(page):
    text = page.read_text(encoding="utf-8")
    links = [page.parent / target for target in re.findall(r"\]\((?!https?:)([^)#]+)", text)]
    named = [TOP / path for path in re.findall(r"\b((?:aced|benchmarks|docs|tests|sample_data)/[\w/]+\.\w+)", text)]
    assert [path for path in links + named if not path.exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
