import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import HealthCheck, settings

import ridgewind
from benchmarks.common import DATA
from tests import sites

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_collection_modifyitems(items):
    """One process compiles the kernels while the other reads files, or both would compile the same ones."""
    items.sort(
        key=lambda item: (item.path.name != "test_properties.py", "formats" not in item.path.parts[-3:])
    )


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RIDGEWIND_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("RIDGEWIND_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(autouse=True)
def no_leaked_threads():
    yield
    assert not [thread.name for thread in threading.enumerate() if thread.name.startswith("ridgewind")]


@pytest.fixture(scope="session")
def executor():
    with ThreadPoolExecutor(2) as pool:
        yield pool


@pytest.fixture
def reference_data():
    if not DATA.is_dir():
        pytest.skip("the reference data is absent; see docs/validation.md")
    return DATA


@pytest.fixture
def project(tmp_path):
    """A saved project on a hill in UTM zone 11 N, small enough to optimise in a moment."""
    sites.write_hill(tmp_path / "hill.tif")
    (tmp_path / "turbine.csv").write_text(sites.TURBINE_CSV)
    return ridgewind.new_project(sites.HILL_PROJECT, tmp_path).save(tmp_path / "project.toml")
