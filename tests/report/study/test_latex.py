"""tables.tex, as pdflatex sets it."""

import re
import shutil
import subprocess

import pytest

from beamsmith.report.study.latex import latex_tables
from beamsmith.report.study.latex_text import escaped, paragraph, width, wrapped
from beamsmith.report.study.tables import Table

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")

HEADER = [
    *("algorithm", "rank", "evaluations", "feasible", "failed", "limits met", "lowest", "median"),
    *("mean", "std dev", "median violation", "gap (dB)", "on target", "evaluations to target"),
    *("null-to-null width (deg)", "A12", "p (Holm)"),
]
CELLS = [
    *("125.5", "1,000,000", "1000/1000", "0/1000", "999/1000", "-99999.999", "-1.23e-100", "-"),
    *("0.00123", "1.23e+05", "-0.001", "30/1000", "123,456", "28.000", "1.000", "1.23e-11"),
]
ASCII = "".join(map(chr, range(33, 127)))
NAMES = [
    *("[x] y", "*star", r"\input{y} 5% & $ #1 a_b ^~", "W" * 120, "m" * 120, ASCII),
    *("Müller Ñandú Çelik Łódź ß", "λ/2 at 30° ±1 ΩΑ ς", "天线 \U0001f4e1 " * 20),
    "mqwpa step_factor=100 distance_factor=500",
]


def tables():
    yield Table("usual: gap -37.862", HEADER[:2] + HEADER[6:10], [["qeo", "1", *["-37.862"] * 4]])
    yield Table("every column", HEADER, [[name, *CELLS] for name in ("qeo", "de")])
    yield Table("many", HEADER, [[f"qpso g={i}", *CELLS] for i in range(250)])
    yield Table("many ranks", HEADER[:2], [[f"qpso g={i}", "1"] for i in range(250)])
    yield Table("; ".join(NAMES[:6]), HEADER, [[name, *CELLS] for name in NAMES])
    for name in NAMES * 8:  # more floats than LaTeX can hold back
        yield Table(f"{name}: a caption", HEADER[:5], [[name, *CELLS[:4]]])


def named(*tables):
    return [(table.title, table) for table in tables]


def log_of(folder, document_class, body):
    (folder / "paper.tex").write_text(
        rf"\documentclass{document_class}\begin{{document}}{body}\end{{document}}"
    )
    words = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper"]
    done = subprocess.run(words, cwd=folder, capture_output=True, timeout=240)
    log = (folder / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log


@needs_latex
@pytest.mark.parametrize(
    "document_class",
    ["{article}", "[twocolumn]{article}", "[12pt,twocolumn]{article}", "[journal]{IEEEtran}"],
)
def test_wide_and_long_tables_fit_the_page(document_class, tmp_path):
    name = document_class.partition("{")[2].rstrip("}")
    if subprocess.run(["kpsewhich", f"{name}.cls"], capture_output=True).returncode:
        pytest.skip(f"needs {name}.cls")
    (tmp_path / "tables.tex").write_text(latex_tables(named(*tables())), encoding="ascii")
    log = log_of(tmp_path, document_class, r"Some text. \input{tables}")
    assert re.findall("Overfull.*|Float too large.*|Missing character.*", log) == []
    labels = re.findall(r"newlabel\{(.*?)\}", (tmp_path / "paper.aux").read_text())
    assert len(set(labels)) == len(labels) == len(list(tables()))
    assert "tab:every-column" in labels


@needs_latex
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
@pytest.mark.parametrize("name", ["pygmo:sade", NAMES[-1]])
@pytest.mark.parametrize(("layout", "blocks"), [("twocolumn", 1), ("onecolumn", 2)])
def test_a_usual_table_is_split_only_on_a_narrow_page(name, layout, blocks, tmp_path):
    header = [*HEADER[:2], HEADER[3], *HEADER[6:10], *HEADER[11:13], *HEADER[14:]]
    cells = ["1", "5/6", *["-11.606"] * 3, "0.678", "46.143", "0/6", "12.364", "0.889", "0.156"]
    text = latex_tables(named(Table("usual", header, [[name, *cells]])))
    (tmp_path / "tables.tex").write_text(text)
    assert "Overfull" not in log_of(tmp_path, f"[{layout}]{{article}}", r"Text. \input{tables}")
    shown = subprocess.check_output(["pdftotext", tmp_path / "paper.pdf", "-"], text=True)
    assert (shown.count("algorithm"), shown.count("46.143")) == (blocks, 1)


@needs_latex
def test_no_character_is_wider_than_reckoned(tmp_path):
    texts = [each * 10 for each in ASCII + "éÖçłæÆ°±µλΩ天\N{EM DASH}"] + ["a b c"]
    measures = (rf"\sbox0{{{escaped(text)}}}\typeout{{WIDTH \the\wd0}}" for text in texts)
    log = log_of(tmp_path, "{article}", r"\fontsize{8}{9.5}\selectfont " + "\n".join(measures))
    found = map(float, re.findall(r"WIDTH ([\d.]+)pt", log))
    assert [text for text, true in zip(texts, found, strict=True) if true > width(text)] == []


def test_every_cell_is_kept_when_a_table_is_split():
    rows = [[f"name{i}", *(f"{i}.{j:03}" for j in range(16))] for i in range(120)]
    text = latex_tables(named(Table("long", HEADER, rows)))
    found = {}
    for name, cells in re.findall(r"^(name\d+) & (.*) \\\\$", text, re.MULTILINE):
        found.setdefault(name, [name]).extend(cells.split(" & "))
    assert list(found.values()) == rows
    assert text.count("(continued)") == text.count(r"\caption") - 1 > 0


def test_names_stay_text():
    assert escaped(r"[x] \input{y} 5% & $") == r"{[}x] \textbackslash{}input\{y\} 5\% \& \$"
    assert escaped("é λ--天") == r"\'{e} $\lambda$-{}-{[}U+5929]"
    assert paragraph("sll-16: a_b -1.5;") == r"sll-16: a\_b $-$1.5;"
    assert "".join(wrapped("W" * 120, 100)) == "W" * 120
