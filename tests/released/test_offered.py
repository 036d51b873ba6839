"""A program written against any release keeps working."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest
from released import manual, surface

import beamsmith

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/offered.json"))
PAGES = [page for release in RELEASES for page in sorted(release.glob("manual/*.py.txt"))]
ROOT = Path(__file__).parents[2]
TODAYS_SCRIPTS = {manual.script(page) for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda release: release.name)
def offered(request):
    return json.loads((request.param / "offered.json").read_text())


def breaks(old, new):
    """The ways in which a call that fitted the old parameters fails, or differs, with the new."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    found = []
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            found.append(f"{name} is gone")
        elif kind in POSITIONAL and (now[name][0] != place or now[name][1] not in POSITIONAL):
            found.append(f"{name} has moved")
        elif now[name][1] not in (kind, "POSITIONAL_OR_KEYWORD"):
            found.append(f"{name} is passed in another way")
        elif default is not None and now[name][2] is None:
            found.append(f"{name} is now required")
    known = {name for name, _, _ in old}
    return found + [
        f"{name} is new and required"
        for name, kind, default in new
        if name not in known and default is None and not kind.startswith("VAR")
    ]


@pytest.mark.parametrize(
    "changed",
    [
        lambda a, *, c=2: None,
        lambda b, a=1, *, c=2: None,
        lambda a, b, *, c=2: None,
        lambda a, b=1, /, *, c=2: None,
        lambda a, b=1, *, c=2, d: None,
    ],
)
def test_a_break_would_be_noticed(changed):
    old = surface.parameters(lambda a, b=1, *, c=2: None)
    assert breaks(old, surface.parameters(changed))
    assert not breaks(old, surface.parameters(lambda a, b=1, c=2, *, d=3: None))


def test_names_and_signatures(offered):
    for name, old in offered["names"].items():
        target = surface.resolve(name)
        assert not breaks(old["parameters"], surface.parameters(target)), name
        members = surface.members(target)
        for member, parameters in old["members"].items():
            assert member in members, f"{name}.{member}"
            assert not (parameters and breaks(parameters, members[member])), f"{name}.{member}"


def test_entry_points_and_cases(offered):
    now = surface.entry_points()
    for group, entries in offered["entry_points"].items():
        assert entries.items() <= now[group].items()
    assert set(offered["cases"]) <= set(beamsmith.list_problems())


def test_flags(offered):
    now = surface.flags()
    for command, flags in offered["flags"].items():
        assert flags.items() <= now[command].items(), command


@pytest.mark.slow
def test_json_keys(tmp_path):
    keys = {}
    for release in RELEASES:
        for name, old in json.loads((release / "offered.json").read_text())["json_keys"].items():
            keys.setdefault(name, set()).update(old)
    for name in sorted(keys, key=list(surface.COMMANDS).index):  # some read what others wrote
        printed = surface.command_json(surface.COMMANDS[name], tmp_path)
        assert not keys[name] - surface.key_paths(printed), name


def is_in_todays_manual(page):
    """Whether test_docs.py runs the very same program, on the very same files."""
    examples = page.with_name("examples.tar.xz")
    if not examples.exists() or page.read_text(encoding="utf-8") not in TODAYS_SCRIPTS:
        return False
    with tarfile.open(examples) as archive:
        files = {ROOT / e.name: archive.extractfile(e).read() for e in archive if e.isfile()}
    return all(path.exists() and path.read_bytes() == held for path, held in files.items())


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if not is_in_todays_manual(page)],
    ids=lambda page: f"{page.parents[1].name}-{page.name}",
)
def test_the_manuals_examples(page, tmp_path):
    if page.name.startswith("pygmo"):
        pytest.importorskip("pygmo")
    if (examples := page.with_name("examples.tar.xz")).exists():
        shutil.unpack_archive(examples, tmp_path, filter="data")
    else:  # the first release's manual used one file
        for folder in (tmp_path, tmp_path / "docs" / "examples"):
            folder.mkdir(parents=True, exist_ok=True)
            shutil.copy(page.with_name("my-array.toml"), folder)
    manual.run(page.read_text(encoding="utf-8"), tmp_path)
