import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beamsmith import InputError
from beamsmith.formats.tables.parsing import parse_table
from beamsmith.formats.tables.text import read_text

seeded = settings(derandomize=True, deadline=None, max_examples=120, database=None)
finite = st.floats(allow_nan=False, allow_infinity=False)


def parse(text, max_rows=100):
    return parse_table(
        Path("t.csv"), text, lambda heading: heading[:2].lower() in ("aa", "bb"), max_rows
    )


def values(text):
    table = parse(text)
    return np.column_stack([table.numbers(i) for i in range(table.width)]).tolist()


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_encoding_gives_the_same_text(tmp_path, encoding, newline):
    text = "x (\u00b5m);phase (\u00b0)\n1;2\n"
    (tmp_path / "t").write_bytes(text.replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "t") == text


@pytest.mark.parametrize(
    ("content", "reason"),
    [(b"PK\x03\x04abc", "save the sheet as CSV"), (b"\x89PNG\x00\x01ab", "not a text file")],
)
def test_binary_files_are_refused(tmp_path, content, reason):
    (tmp_path / "t").write_bytes(content)
    with pytest.raises(InputError, match=reason):
        read_text(tmp_path / "t")


def test_only_ordinary_files_within_the_limit_are_opened(tmp_path):
    (tmp_path / "big").write_text("1" * 11)
    cases = [
        (tmp_path, "folder"),
        (tmp_path / "none", "cannot be read"),
        (tmp_path / "big", "limit"),
    ]
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe")
        cases.append((tmp_path / "pipe", "a pipe"))
    for path, reason in cases:
        with pytest.raises(InputError, match=reason):
            read_text(path, 10)


@pytest.mark.parametrize(
    "text",
    [
        "aa,bb\n-0.5,1250.5\n2,3",
        "sep=;\nTable 3;\n\nAA;BB\n-0,5;1250,5\n;\n2;3\n",
        "aa;bb\n-0,5;1.250,5\n2;3",
        'aa,bb\n"-0,5","1 250,5"\n2,3',
        'aa,bb\n-0.5,"1,250.5"\n2,3',
        "aa [mm]   bb [V/m]\n------\n \u20130.5   1.2505D+003\n 2 3 # note",
        "% made by hand\n% aa bb\n-0,5 1250,5\n2 3",
        "aa\tbb\t\nmm\tdB\t\n-0.5\t1250.5\t\n2\t3\t\nEND",
        "| aa | bb |\n|---|---|\n| -0.5 | 1250.5 |\n| 2 | 3 |",
        "2024\naa(1,1),bb(1,1)\n-0.5,1250.5\naa(1,1),bb(1,1)\n2,3",
        "aa,-0.5,2\nbb,1250.5,3",
        "#aa;bb\n-0.5,1250.5,\n2,3,",
        "aa,bb\n-0.5 mm,1250.5 W\n0.2 cm,3000 mW",
        "A title\n-0.5, 1250.5\n2, 3",
    ],
)
def test_spellings_of_one_table(text):
    assert values(text) == [[-0.5, 1250.5], [2, 3]]


def test_a_row_of_units_joins_the_headings_without_doubling_them():
    assert parse("aa_m,bb\nm,mm\n1,2").headings == ["aa_m", "bb mm"]


def test_a_heading_settles_a_lone_decimal_comma():
    assert values("aa\n0,5\n1,25") == [[0.5], [1.25]]
    assert values("aa,bb\n0,5\n1,25") == [[0, 5], [1, 25]]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("0,5\n1,25", "line 1: '0,5' could be one number"),
        ("aa;bb\n0,5;1.234", "line 2, column 'bb': '1.234' could mean 1.234 or 1234"),
        ("aa,bb\n0,5,1,5", "line 2: 4 values where 2.*semicolons"),
        ("aa,bb\n1,x\n2,3\n4,5", "line 2, column 'bb': 'x' is not a number"),
        ("aa,bb\n1,2\n#N/A,3", "line 3.*#N/A"),
        ("aa,bb\n1,2\n3,", "line 3.*empty"),
        ("aa bb\n1 2\n3", "line 3: 1 values"),
        ("aa,bb\n1,2\nnan,1", "line 3.*not finite"),
        ("aa,bb\n1,2\n1_0,1", "line 3.*not a number"),
        ("aa,bb\n", "no rows"),
        ("aa\n" + "1\n" * 101, "limit of 100 rows"),
    ],
)
def test_doubtful_tables_name_the_line_and_the_cause(text, reason):
    with pytest.raises(InputError, match=reason):
        values(text)


@seeded
@given(
    st.lists(st.tuples(finite, finite), min_size=1, max_size=5),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    st.sampled_from(["", "Run 7\n\n", "# aa is first\n"]),
)
def test_numbers_survive_any_dialect(rows, dialect, title):
    separator, mark = dialect
    body = [separator.join(f"{value:.17e}".replace(".", mark) for value in row) for row in rows]
    assert values(title + "\n".join([f"aa{separator}bb", *body])) == [list(row) for row in rows]


@seeded
@given(
    st.lists(st.sampled_from(["aa", "bb", *'\n\n\n,,;\t "#(-.e|', "1", "25", "nan"]), max_size=25)
)
def test_any_text_gives_finite_numbers_or_an_input_error(pieces):
    try:
        assert np.isfinite(values("".join(pieces))).all()
    except InputError as error:
        assert str(error).startswith("t.csv")
