"""The public test data beside the checkout. Tests skip without it, except under CI."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"


def data_file(name):
    if not DATA.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("../shared/data is missing")
    return DATA / name


def answers(folder):
    return json.loads(data_file(f"{folder}/answers.json").read_text(encoding="utf-8"))


def names_in(folder, wanted=lambda answer: True):
    """Parameters for a test. Without the data there is one, so that the test skips or fails."""
    if not DATA.is_dir():
        return ["no data"]
    return [name for name, answer in answers(folder).items() if wanted(answer)]
