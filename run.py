"""Run eigentwin from a checkout with nothing but Python 3.11 or later.

    python3 run.py check FILE    the eigentwin command, with any arguments
    python3 run.py test          the tests, with any arguments for pytest

The first run makes the environment .venv and installs into it.
"""

import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def install() -> None:
    """Make the environment, unless it was made here for the current pyproject.toml."""
    stamp = ENVIRONMENT / "installed-for"
    wanted = bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()
    if PYTHON.exists() and stamp.exists() and stamp.read_bytes() == wanted:
        return
    print(f"Installing eigentwin into {ENVIRONMENT} ...", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True, symlinks=sys.platform != "win32")
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--editable", ".[test]"]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; see pip's message above.")
    stamp.write_bytes(wanted)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("eigentwin needs Python 3.11 or later.")
    install()
    if arguments[:1] == ["test"]:
        pytest = [str(PYTHON), "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4"]
        return subprocess.call([*pytest, *arguments[1:]], cwd=ROOT)
    return subprocess.call([str(PYTHON), "-m", "crosscheck", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
