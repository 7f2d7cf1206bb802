"""The Python examples in the README and the docs run, in order, one namespace per page."""

import re
from pathlib import Path
from textwrap import dedent

import pytest

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^ *```python\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
LOCAL_LINK = re.compile(r"\]\((?!\w+:|#)([^)#\s]+)")


def _text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(_text(page))], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = _text(page), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        # Padding makes a traceback point at the line in the page.
        source = "\n" * text.count("\n", 0, block.start(1)) + dedent(block[1])
        exec(compile(source, page, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = LOCAL_LINK.findall(BLOCK.sub("", _text(page)))
    assert [target for target in targets if not (page.parent / target).exists()] == []
