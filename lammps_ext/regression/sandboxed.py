"""A session for one case, on the ranks of a worker group."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from lammps_ext.engine.base import LocalEngine
from lammps_ext.engine.worker import Rank
from lammps_ext.session.building import new_session
from lammps_ext.session.sandbox import sandboxed
from lammps_ext.session.session import Session


@contextmanager
def case_session(rank: Rank, home: Path) -> Iterator[Session]:
    """A new LAMMPS that reads from `home` and whose files are thrown away. Its wrong results are left as they are."""
    with (
        sandboxed(rank.comm, rank.folder, home) as sandbox,
        closing(LocalEngine(rank.comm, ["-log", "none", "-nocite"], folder=rank.folder)) as engine,
    ):
        session = new_session(engine, checking=True)
        session.warn = lambda message: None
        sandbox.attach(session)
        yield session
