"""The pytest plugin. It imports the rest of the package only when a test uses one of its fixtures."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from lammps_ext.simulation import Simulation
    from lammps_ext.verify.report import Report


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("lammps_ext")
    group.addoption("--lammps-ranks", default="1,2", metavar="1,2", help="rank counts of the simulation fixture")
    group.addoption(
        "--lammps-timeout", type=float, default=300.0, metavar="SECONDS", help="limit of each LAMMPS command"
    )
    group.addoption("--lammps-record", action="store_true", help="record the baselines of the baseline fixture again")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "ranks(*counts): the rank counts of this test's simulation fixture")
    if not re.fullmatch(r"[1-9]\d*(,[1-9]\d*)*", config.getoption("lammps_ranks")):
        raise pytest.UsageError("--lammps-ranks takes numbers of ranks such as 1 or 1,2")


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "lammps_ranks" in metafunc.fixturenames:
        marker = metafunc.definition.get_closest_marker("ranks")
        counts = marker.args if marker else [int(word) for word in metafunc.config.getoption("lammps_ranks").split(",")]
        metafunc.parametrize("lammps_ranks", counts, ids=[f"ranks={count}" for count in counts])


@pytest.fixture
def simulation(request: pytest.FixtureRequest, lammps_ranks: int) -> Iterator[Simulation]:
    """A simulation on worker ranks, once for each rank count. A crash or a hang fails this test alone."""
    from lammps_ext.simulation import Simulation

    with Simulation(lammps_ranks, timeout=request.config.getoption("lammps_timeout")) as made:
        yield made


@pytest.fixture
def assert_agrees() -> Callable[..., Report]:
    """A function that fails with the whole report unless a simulation, or a report, is ok."""

    def verify(subject: Any, **options: Any) -> Report:
        __tracebackhide__ = True
        report: Report = subject.check(**options) if hasattr(subject, "check") else subject
        if not report.ok:
            raise AssertionError(f"\n{report}")
        return report

    return verify


@pytest.fixture
def baseline(request: pytest.FixtureRequest) -> Callable[..., None]:
    """A function that compares thermo output, or a dict of numbers, with what `--lammps-record` stored.

    `tolerance` is a fraction of each column's largest value, or a dict of those by column.
    """
    calls = 0

    def verify(values: Any, tolerance: float | dict[str, float] | None = None) -> None:
        from lammps_ext.regression.recorded_values import compare_or_record

        nonlocal calls
        __tracebackhide__, calls = True, calls + 1
        name = re.sub(
            r"[^\w.=-]",
            lambda odd: {"[": "(", "]": ")"}.get(odd.group(), f"%{ord(odd.group()):x}"),
            request.node.nodeid.partition("::")[2].replace("::", "."),
        )
        path = request.path.parent / "baselines" / request.path.stem / f"{name}{f'.{calls}' * (calls > 1)}.recorded"
        if problem := compare_or_record(values, path, tolerance, request.config.getoption("lammps_record")):
            raise AssertionError(problem)

    return verify
