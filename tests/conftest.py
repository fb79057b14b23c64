import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

pytest_plugins = [
    "tests.support.demo",
    "tests.support.sound",
    "tests.support.studies",
    "tests.support.results",
    "tests.support.window",
]

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_user_folders(tmp_path_factory):
    """Keep caches, settings and logs out of the real user's folders."""
    home = tmp_path_factory.mktemp("user")
    os.environ["COUGHMARK_CACHE"] = str(home / "cache")
    os.environ["COUGHMARK_HOME"] = str(home / "settings")


@pytest.fixture(scope="session")
def data():
    """The folder of real recordings, ratings and label files."""
    folder = os.environ.get("COUGHMARK_DATA")
    if not folder:
        pytest.skip("COUGHMARK_DATA is not set, so the real recordings are not available")
    if not (Path(folder) / "coughseg").is_dir():
        pytest.fail(f"COUGHMARK_DATA is {folder}, but the data is not there")
    return Path(folder).resolve()
