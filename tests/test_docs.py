"""The manual's links lead somewhere, its examples run, and it names the whole public API."""

import re
from pathlib import Path

import pytest

import relocation_core

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", text(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_examples(page):
    for code in re.findall(r"```python\n(.*?)```", text(page), flags=re.DOTALL):
        exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        target = page.parent / path if path else page
        assert target.is_file()
        assert not anchor or anchor in anchors(target)


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in text(PAGES[0])] == []


def test_the_readme_example_solves_the_village(capsys):
    run_examples(ROOT / "README.md")
    assert capsys.readouterr().out.split()[0] in ("optimal", "feasible")


def test_the_api_example_plans_and_replays(capsys):
    run_examples(ROOT / "docs/commands.md")
    plain, operators = capsys.readouterr().out.split("Cost ")
    assert "drops out" in operators
    *moves, violation = plain.splitlines()
    assert "Driver 1 leads 2 cars from A to B" in moves
    assert "horizon" in violation


def test_every_public_name_is_described():
    assert [name for name in relocation_core.__all__ if f"`{name}" not in text(ROOT / "docs/commands.md")] == []
