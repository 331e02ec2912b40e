"""The examples in the manual are true."""

import doctest
import re

import pytest

from crosscheck.command import main
from tests.shared_data import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", [p for p in PAGES if ">>>" in text_of(p)], ids=lambda p: p.name)
def test_python_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0


def test_the_readme_shows_the_real_report(capsys):
    def without_errors(report):
        return re.sub(r"(?<=confirmed).*|(?<=Gap at most )\S+", "", report).split()

    with pytest.raises(SystemExit):
        main(["check", str(ROOT / "examples/servo.json")])
    shown = re.search(r"```text\n(.*?)```", text_of(PAGES[0]), re.DOTALL)[1]
    assert without_errors(shown) == without_errors(capsys.readouterr().out)


def test_links_lead_somewhere():
    links = [(p, x) for p in PAGES for x in re.findall(r"\]\(([\w./-]+)[#)]", text_of(p))]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_a_users_own_test_of_the_strategies():
    code = re.search(r"```python\n(.*?)```", text_of(ROOT / "docs/strategies.md"), re.DOTALL)[1]
    exec(code, passing := {})
    passing["test_krylov_rank"]()
    exec(code.replace("inputs=1", "inputs=1, scaling=6"), failing := {})
    with pytest.raises(AssertionError):
        failing["test_krylov_rank"]()
