"""The demo study, built once and copied for each test."""

import shutil

import pytest

from annotator.workflows.demo.building import build_demo
from annotator.workflows.studies import open_study


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    """The demo's folder. Tests must not change it."""
    return build_demo(tmp_path_factory.mktemp("built") / "demo").parent


@pytest.fixture
def demo(built_demo, tmp_path):
    """An open copy of the demo, in `tmp_path / "demo"`."""
    shutil.copytree(built_demo, tmp_path / "demo")
    with open_study(tmp_path / "demo" / "demo.coughmark") as opened:
        yield opened
