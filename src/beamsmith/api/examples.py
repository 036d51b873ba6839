"""`beamsmith.copy_examples`: the manual's files, for those who have no clone."""

import os
from pathlib import Path

from beamsmith.errors import InputError
from beamsmith.formats.out_folder import write_atomically

_FOLDERS = ("docs/examples", "plugins/example")
_SUFFIXES = (".toml", ".csv", ".s1p", ".py")


def copy_examples(folder: str | os.PathLike[str] = ".") -> list[Path]:
    """Write the manual's `docs/examples` and `plugins/example` into a folder, and list the files.

    A file that is there already, with other content, is refused before anything is written.
    """
    if not os.fspath(folder).strip():
        raise InputError("the folder's name is empty; give . for the current one")
    files = {Path(folder, name): content for name, content in _shipped().items()}
    try:
        missing = [path for path in files if not os.path.lexists(path)]
        for path in sorted(files.keys() - missing):
            if not path.is_file() or path.read_bytes() != files[path]:
                raise InputError(
                    f"{path} differs from the example of that name, and will not be overwritten. "
                    "Move it, or name another folder"
                )
        for path in missing:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, files[path])
    except OSError as error:
        raise InputError(f"{error.filename}: cannot hold the examples: {error.strerror}") from None
    return list(files)


def _shipped() -> dict[Path, bytes]:
    package = Path(__file__).parents[1]
    # A wheel has them inside the package, and an editable install in its clone.
    root = package / "_examples" if (package / "_examples").is_dir() else package.parents[1]
    return {
        path.relative_to(root): path.read_bytes()
        for folder in _FOLDERS
        for path in sorted((root / folder).rglob("*"))
        if path.suffix in _SUFFIXES
    }
