"""The manual's examples run in the order in which they stand, and its links lead somewhere."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from released.manual import blocks, run, script

import beamsmith

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if script(page)], ids=lambda p: p.name)
def test_examples_run(page, tmp_path):
    if page.name == "pygmo.md":
        pytest.importorskip("pygmo")
    beamsmith.copy_examples(tmp_path)
    run(script(page), tmp_path)


def test_no_two_studies_share_a_folder():
    commands = "".join(code for page in PAGES for _, code in blocks(page, "sh"))
    folders = re.findall(r"^beamsmith compare .*--out (\S+)", commands, re.M)
    assert folders and len(set(folders)) == len(folders)


def test_specifications_are_shown_as_their_files_have_them():
    shown = [code for page in PAGES for _, code in blocks(page, "toml") if code[:7] == "# docs/"]
    assert shown
    for first, text in (code.split("\n", 1) for code in shown):
        assert (ROOT / first[2:]).read_text(encoding="utf-8") == text


@pytest.mark.parametrize("package", ["", ".problems", ".swarm", ".pygmo", ".study"])
def test_the_reference_has_every_public_name(package):
    listed = (ROOT / "docs" / "api.md").read_text(encoding="utf-8").splitlines()
    for name in import_module(beamsmith.__name__ + package).__all__:
        assert f"::: beamsmith{package}.{name}" in listed


def test_the_citation_names_this_version():
    assert f"\nversion: {beamsmith.__version__}\n" in (ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
