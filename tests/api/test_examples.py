"""`beamsmith examples`, for those who have no clone."""

from pathlib import Path

import beamsmith

ROOT = Path(__file__).parents[2]


def test_the_files_are_those_of_a_clone(command, tmp_path):
    assert "beamsmith examples" in command("solve", "docs/examples/panel.toml").err
    assert command("examples").code == command("examples").code == 0
    wanted = [*(ROOT / "docs" / "examples").iterdir(), ROOT / "plugins/example/pyproject.toml"]
    for path in [*wanted, *(ROOT / "plugins" / "example" / "beamsmith_example").glob("*.py")]:
        assert (tmp_path / path.relative_to(ROOT)).read_bytes() == path.read_bytes()


def test_an_edited_file_stops_it_before_anything_is_written(command, tmp_path):
    first, *_, last = beamsmith.copy_examples("mine")
    first.unlink()
    last.write_text("edited")
    done = command("examples", "mine")
    assert done.code == 2 and last.name in done.err
    assert last.read_text() == "edited" and not first.exists()


def test_a_file_in_the_folders_place(command, tmp_path):
    (tmp_path / "docs").write_text("mine")
    done = command("examples")
    assert done.code == 2 and "cannot hold the examples" in done.err
