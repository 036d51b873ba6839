"""The commands' output: JSON, tables and the page."""

import base64
import csv
import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

pytestmark = pytest.mark.slow  # its tests share whole studies

NAMES = [
    "<script>document.title='run'</script>",
    '"><img src=x onerror=alert(1)>',
    r"_$\frac{a$ 100% & #1",
    "=SUM(A1), 天线",
    "../../outside",
]


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.links = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("report") / "out"


@pytest.fixture(scope="module")
def printed(out, command):
    problems = [("sll-16", NAMES[0]), ("two-bowls", NAMES[4])]
    lines = ["runs = 9", "evals = 999"]
    for name, label in problems:
        lines += ["[[problems]]", f'name = "{name}"', f"label = {json.dumps(label)}"]
    for reach, label in enumerate(NAMES, 6):
        lines += ["[[algorithms]]", 'name = "scatter"', f"label = {json.dumps(label)}"]
        lines += [f"options.reach = {reach / 10}"]
    lines += ["[[algorithms]]", 'name = "scatter"', 'sweep.trouble = ["talk", "raise"]']
    (study := out.with_name("study.toml")).write_text("\n".join(lines))
    return command("compare", study, "--runs=3", "--evals=60", "--jobs=1", "--json", "--out", out)


def test_json_and_csv_list_every_run(printed, out):
    assert printed == json.loads((out / "result.json").read_text())
    assert len(printed["runs"]) == 2 * 7 * 3
    with (out / "runs.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for run, row in zip(printed["runs"], rows, strict=True):
        assert row["algorithm"] == "'" * run["algorithm"].startswith("=") + run["algorithm"]
        assert (int(row["seed"]), row["status"]) == (run["seed"], run["status"])
        if run["status"] == "feasible":
            key = "hypervolume" if "hypervolume" in run else "best"
            assert (float(row[key]), run["n_evals"]) == (run[key], 60)
    assert sum(row["error"] == "RuntimeError: <b>no luck</b>" for row in rows) == 2


def test_report_repeats_what_compare_wrote(printed, out, command, tmp_path):
    text = command("report", out, "--out", tmp_path)
    assert all(name in text for name in NAMES)
    assert json.loads((tmp_path / "result.json").read_text()) == printed | {"made": 0, "reused": 42}
    for name in (
        "report.html",
        "summary.csv",
        "pairs.csv",
        "tables.tex",
        "figures/outside-fronts.pdf",
    ):
        assert (tmp_path / name).read_bytes() == (out / name).read_bytes()


def test_names_stay_text_and_the_page_needs_nothing_else(printed, out):
    page = Page((out / "report.html").read_text(encoding="utf-8"))
    assert set(NAMES) <= set(page.texts)
    assert page.tags.isdisjoint({"script", "b", "link", "iframe"})
    assert any("<b>no luck</b>" in text for text in page.texts)
    assert all(link.startswith(("#", "data:image/")) for link in page.links)
    drawings = [
        ElementTree.fromstring(base64.b64decode(link.partition(",")[2]))
        for link in page.links
        if link.startswith("data:image/svg")
    ]
    assert len(drawings) == 9  # convergence, boxes and the sweep twice; fronts; 3-D; patterns
    assert not any(node.tag.endswith("script") for svg in drawings for node in svg.iter())
    for svg in drawings[:2]:
        assert {*NAMES, "all runs pooled"} <= {node.text for node in svg.iter()}
    assert "proven optimum" in {node.text for node in drawings[4].iter()}
    assert sorted(path.name for path in out.parent.iterdir()) == ["out", "study.toml"]
    assert all(re.fullmatch(r"[a-z0-9.-]+", path.name) for path in (out / "runs").rglob("*"))


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_browser_shows_the_names_and_runs_nothing(printed, out, tmp_path):
    flags = ["--headless", "--disable-gpu", "--no-first-run", f"--user-data-dir={tmp_path}"]
    flags += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    words = ["chromium", *flags, "--dump-dom", (out / "report.html").as_uri()]
    page = Page(subprocess.run(words, capture_output=True, timeout=240).stdout.decode())
    assert set(NAMES) <= set(page.texts)
    assert "script" not in page.tags


def test_each_figure_is_a_pdf_and_an_svg_with_a_safe_name(printed, out):
    page = Page((out / "report.html").read_text(encoding="utf-8"))
    named = [text for text in page.texts if text.startswith("figures/")]
    assert len(set(named)) == sum(link.startswith("data:image/") for link in page.links)
    for name in named:
        assert re.fullmatch(r"figures/[a-z0-9-]+\.pdf", name)
        pdf = (out / name).read_bytes()
        assert pdf.startswith(b"%PDF") and b"/FontFile2" in pdf and b"/Type3" not in pdf
        assert ElementTree.parse((out / name).with_suffix(".svg")).getroot().tag.endswith("svg")


def test_labels_are_words_and_the_solid_has_axes(printed, out):
    def words(subject):
        (path,) = out.glob(f"figures/script*-{subject}.svg")
        return {node.text for node in ElementTree.parse(path).iter()}

    assert {"Sidelobe level (dB)", "Evaluations"} <= words("convergence")
    assert {"x", "y", "z", "0 dB"} <= words("pattern-3d")
    for name in ("report.html", "tables.tex"):
        assert not re.search(r"sll\\?_db", (out / name).read_text(encoding="utf-8"))


def test_old_figures_go_and_the_users_own_stay(tmp_path, command):
    words = ["--algorithms=scatter", "--runs=1", "--evals=20", "--jobs=1"]
    for problem in ("bowl", "two-bowls"):
        command("compare", problem, *words, "--out", tmp_path / problem)
    (figures := tmp_path / "bowl" / "figures").joinpath("mine.pdf").write_text("mine")
    command("report", tmp_path / "two-bowls", "--out", tmp_path / "bowl")
    assert {path.name.partition("-")[0] for path in figures.glob("*.pdf")} == {"two", "mine.pdf"}


def test_a_study_with_no_feasible_run_still_reports(tmp_path, command):
    (problem := tmp_path / "hopeless.toml").write_text('kind = "bowl"\nfloor = 2')
    words = ["--algorithms=scatter,qeo", "--runs=2", "--evals=20", "--jobs=1", "--out", tmp_path]
    assert re.search(r"qeo +\S+ +0/2", command("compare", problem, *words))
    assert "No run found a feasible point" in (tmp_path / "report.html").read_text()
