"""Telling whether a user's function has changed, from the files that it may import."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from pathlib import Path

_IN_THE_BUILD = {"eigentwin", "exact", "floating", "crosscheck", "hypothesis", "numpy", "scipy"}
_INSTALLED = {"site-packages", "dist-packages"}
_STANDARD = sysconfig.get_path("stdlib")


def fingerprint(*modules: str) -> str:
    """Hash the packages of these loaded modules, and whatever the user's own files import.

    Imports are read from the source, so those inside a function count. Paths do not count.
    """
    roots = [getattr(sys.modules.get(name), "__file__", None) for name in modules]
    waiting = {name.partition(".")[0] for name in modules}
    waiting |= {name for file in filter(None, roots) for name in _imports(Path(file))}
    hashes: dict[str, list[str]] = {}
    while waiting := waiting - hashes.keys() - _IN_THE_BUILD:
        files = _files(name := waiting.pop())
        hashes[name] = sorted(hashlib.sha256(file.read_bytes()).hexdigest() for file in files)
        own = [file for file in files if _INSTALLED.isdisjoint(file.parts)]
        waiting |= {name for file in own for name in _imports(file)}
    found = sorted((name, each) for name, each in hashes.items() if each)
    return hashlib.sha256(repr(found).encode()).hexdigest()[:16]


def _files(name: str) -> list[Path]:
    """The code of a top-level module or package, unless it is Python's own."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return []
    if spec is None or (name in sys.stdlib_module_names and _STANDARD in (spec.origin or "")):
        return []
    folders = spec.submodule_search_locations or ()
    files = [file for folder in folders for file in Path(folder).rglob("*")]
    code = (".py", *EXTENSION_SUFFIXES)
    return [x for x in files or [Path(spec.origin or "")] if x.name.endswith(code) and x.is_file()]


def _imports(file: Path) -> Iterator[str]:
    with suppress(SyntaxError, ValueError, OSError):  # compiled code, or a file that nothing loads
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]
