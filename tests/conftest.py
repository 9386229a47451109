import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from lammps_ext import Simulation

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")
pytest.register_assert_rewrite("support")

# A shell starts background jobs with Ctrl-C ignored, and the programs that the tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("two_ranks_in_sweep") and item.callspec.params["sim"] == "sim2":
            item.add_marker(pytest.mark.sweep)


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("LAMMPS_EXT_CORPUS"):
        pytest.skip("LAMMPS_EXT_CORPUS is not set")
    return Path(os.environ["LAMMPS_EXT_CORPUS"]).resolve()


@pytest.fixture(scope="session")
def _two_ranks():
    """Two worker ranks that the tests share, because starting them takes longer than most tests."""
    held = []
    yield held
    for simulation in held:
        simulation.close()


@pytest.fixture
def sim1():
    with Simulation() as simulation:
        yield simulation


@pytest.fixture
def sim2(_two_ranks):
    if not _two_ranks or not _two_ranks[-1].session.engine.alive:
        _two_ranks.append(Simulation(ranks=2))
    _two_ranks[-1].reset()
    return _two_ranks[-1]


@pytest.fixture(params=["sim1", "sim2"])
def sim(request):
    """A new simulation in this process, and then one on two worker ranks."""
    return request.getfixturevalue(request.param)
