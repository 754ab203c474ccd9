import gc
import os
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import HealthCheck, settings

import resources
import ridgewind
from benchmarks.common import DATA
from tests import sites, wind_sites

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# For the processes that run the tests. Two fill the cores, so BLAS's own threads would only spin; and glibc
# would hand each large array back to the system, only to fault its pages in again.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(32 << 20))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(512 << 20))

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


# One process takes the first of these, and compiles most kernels. Meanwhile the other takes those that need
# no kernel, then those with kernels of their own, then those with no search. Or both would compile the same.
_FIRST = (
    "tests/engine/test_properties.py",
    "tests/formats/",
    "tests/engine/test_rans.py",
    "tests/formats/test_place_files.py",
    "tests/engine/test_momentum_wakes.py",
    "tests/engine/test_wakes.py",
)


def pytest_collection_modifyitems(items):
    def place(item):
        places = [index for index, start in enumerate(_FIRST) if item.nodeid.startswith(start)]
        return max(places, default=len(_FIRST))

    items.sort(key=place)


def pytest_collection_finish():
    """The libraries' objects last for ever, and the collector would go through them again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000)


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


@pytest.fixture
def coarse_hill(project, monkeypatch):
    """Gives the project's hill a ninth of its cells and its wakes few particles, where neither matters."""
    wind_sites.write_coarse_hill(project.folder / "hill.tif")
    sites.release_few_particles(monkeypatch)


@pytest.fixture
def blank_pictures():
    """For exports and reports whose maps and plots other tests draw. That is most of an export's time."""
    with sites.blank_pictures():
        yield


@pytest.fixture
def plain_example(tmp_path_factory, monkeypatch):
    """Makes the example a small study without permits, for a test that must run it but is not about it."""
    folder = shutil.copytree(resources.EXAMPLE, tmp_path_factory.mktemp("example") / "plain")
    changes = dict.fromkeys(["receptors", "noise", "flicker", "suitability", "wind.illustrative"])
    changes |= {"wind.cases": [[0, 8, 0.5], [90, 9, 0.5]], "wind.height": 100}
    changes |= {"optimize.count": 3, "optimize.mesh_spacing": 500, "optimize.evaluations": 200}
    ridgewind.load_project(folder / "project.toml").changed(changes).save()
    monkeypatch.setattr(resources, "EXAMPLE", folder)
