"""A session for one case, on the ranks of a worker group."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from lammps_ext.engine.base import LocalEngine
from lammps_ext.engine.worker import Rank
from lammps_ext.session.remedies import remedies
from lammps_ext.session.sandbox import Sandbox
from lammps_ext.session.session import Session


@contextmanager
def case_session(rank: Rank, home: Path) -> Iterator[Session]:
    """A new LAMMPS that reads from `home` and whose files are thrown away. Its wrong results are left as they are."""
    root = rank.folder.resolve() / "case"
    sandbox = Sandbox(home, root)
    if rank.comm.Get_rank() == 0:
        shutil.rmtree(root, ignore_errors=True)
        sandbox.start.mkdir(parents=True)
    rank.comm.Barrier()
    os.chdir(sandbox.start)
    engine = LocalEngine(rank.comm, ["-log", "none", "-nocite"], folder=rank.folder)
    session = Session(engine, remedies(checking=True))
    session.warn = lambda message: None
    sandbox.attach(session)
    try:
        yield session
    finally:
        engine.close()
