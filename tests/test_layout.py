"""The folders stay small enough to show the plan, and the manual points only at what exists."""

import ast
import re

import pytest

from tests.support.tools import ROOT

PACKAGES = sorted(path.parent for top in ("acaf_core", "acaf_app") for path in (ROOT / top).rglob("__init__.py"))
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_each_folder_says_what_it_holds_and_holds_at_most_14_modules():
    assert [folder for folder in PACKAGES if len(list(folder.glob("*.py"))) > 14] == []
    assert [
        folder for folder in PACKAGES if not ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))
    ] == []


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_the_manuals_links_and_paths_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link
    paths = re.findall(r"`((?:acaf_core|acaf_app|tests|benchmarks|deploy)/[\w./]*)`", prose(page))
    assert [path for path in paths if not (ROOT / path).exists()] == []
