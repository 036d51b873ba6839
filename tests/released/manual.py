"""The examples on a page of the manual, as one program."""

import os
import re
import subprocess
import sys
from pathlib import Path

SHELL = """
if __name__ == "__main__":
    done = __import__("subprocess").run({command!r}, shell=True)
    assert done.returncode == {code}, {command!r}
"""


def blocks(page, languages):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```({languages})\n(.*?)^```", text, re.M | re.S)


def script(page):
    """One program, so that each example meets the files that the earlier ones left."""
    parts = []
    for language, code in blocks(page, "python|sh"):
        commands = code.replace("\\\n", "").splitlines()
        shell = [SHELL.format(command=c, code=int(c.endswith("# exits 1"))) for c in commands]
        parts += [code] if language == "python" else shell
    return "\n".join(parts)


def run(text, folder):
    """Run a script in a folder, with this environment's `beamsmith` first on the path."""
    (folder / "page.py").write_text(text, encoding="utf-8")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(
        [sys.executable, "page.py"], cwd=folder, env=os.environ | path, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
