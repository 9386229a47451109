"""Systems and helpers that several test files use."""

import contextlib
import gzip
import itertools
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from lammps_ext import Box, Molecule, Snapshot, pair

ROOT = Path(__file__).resolve().parents[1]
BIN = Path(sys.executable).parent

MELT = """
lattice fcc 0.8442
region box block 0 3 0 3 0 3
create_box 1 box
create_atoms 1 box
mass 1 1.0
velocity all create 1.44 87287 loop geom
pair_style lj/cut 2.5
pair_coeff 1 1 1.0 1.0
fix move all nve
"""

BOXES = {
    "cubic": Box([0, 0, 0], [9, 9, 9]),
    "shifted": Box([-20, 3, 100], [-11, 13, 108]),
    "triclinic": Box([0, 0, 0], [9, 10, 8], tilt=[4, -3, 2.5]),
    "slab": Box([0, 0, 0], [9, 9, 9], periodic=[True, True, False]),
    "open": Box([0, 0, 0], [9, 9, 9], tilt=[1, 0, 2], periodic=False),
    "tiny": Box([0, 0, 0], [2.3, 2.5, 6.0], tilt=[0.7, 0, 0.4]),
}


def scattered(box, spacing=1.8, ntypes=3, seed=0, **fields):
    """Atoms near a grid that fills the box, with shuffled IDs that have gaps."""
    rng = np.random.default_rng(seed)
    cells = np.maximum(np.rint(box.lengths / spacing).astype(int), 1)
    grid = np.array(list(itertools.product(*map(range, cells))))
    positions = box.lo + ((grid + 0.5 + rng.uniform(-0.25, 0.25, grid.shape)) / cells) @ box.vectors
    types = rng.permutation(np.arange(len(grid)) % ntypes + 1)
    ids = rng.permutation(3 * len(grid))[: len(grid)] + 1
    return Snapshot(box, positions, types, ids, **{"masses": np.full(ntypes, 12.0), "units": "real"} | fields)


def three_body(elements=("A", "B", "C"), k=4.0, **more):
    angles = {("A", "B", "C"): (k, 120.0), ("A", "B", "A"): (1.5, 100.0), ("B", "A", "C"): (2.5, 90.0)}
    cutoffs = {("A", "B"): 2.8, ("B", "C"): 2.2, ("A", "C"): 2.5}
    full = pair.Nb3bHarmonic.build(["A", "B", "C"], angles, cutoffs)
    return pair.Nb3bHarmonic(full.entries, elements, **more)


def assert_all_agree(report, at_least=1):
    assert not report.having("differs"), str(report)
    assert not unchecked(report), str(report)
    assert len(report.having("agrees")) >= at_least, str(report)


def unchecked(report):
    """The unchecked rows, but for fixes and computes without a reference and what fixes hide."""
    excuses = {
        "fix": "changes no force|Langevin bath|no reference",
        "compute": "no reference",
        "total": "pushed by|before a run",
    }
    excuses["thermo"] = "rigid/small finds its bodies|not tell the fix virial|from LAMMPS, and there is no other"
    rows = report.having("unchecked")
    return [row for row in rows if row.kind not in excuses or not re.search(excuses[row.kind], row.reason)]


def differing(report):
    return {(check.style, check.quantity) for check in report.having("differs")}


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)
    return Path(name)


def cli(*words, **options):
    command = [sys.executable, "-m", "lammps_ext", *map(str, words)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=280, **options)
    assert "Traceback" not in done.stderr, done.stderr
    return done


@contextlib.contextmanager
def running(command, **options):
    """A process that is killed on leaving, so that a test of an endless program can fail and not hang."""
    with subprocess.Popen(command, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def lmp(*words, ranks=1):
    """The screen output of LAMMPS's own program."""
    starter = [BIN / "mpiexec", "-n", str(ranks)] if ranks > 1 else []
    return subprocess.run([*starter, BIN / "lmp", *map(str, words)], capture_output=True, text=True, check=True).stdout


def mpiexec(program, ranks=2):
    write("program.py", program)
    command = [BIN / "mpiexec", "-n", str(ranks), sys.executable, "program.py"]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


def copy_inputs():
    shutil.copytree(ROOT / "inputs", "inputs")


def processes_here(wait=3.0):
    """The other processes that work in this test's folder or have it as TMPDIR, once they have had time to end."""
    here, deadline = os.getcwd(), time.monotonic() + wait
    while True:
        found = [
            process
            for process in psutil.process_iter(["cwd", "environ", "status"])
            if process.pid != os.getpid()
            and process.info["status"] != psutil.STATUS_ZOMBIE
            and here in (process.info["cwd"], (process.info["environ"] or {}).get("TMPDIR"))
        ]
        if not found or time.monotonic() > deadline:
            return found
        time.sleep(0.05)


def savings(text):
    """The same text as other editors and systems save it."""
    yield "crlf", text.replace("\n", "\r\n").encode()
    yield "cr", text.replace("\n", "\r").encode()
    yield "bom", text.encode("utf-8-sig")
    yield "utf16", text.encode("utf-16")
    yield "utf16 without a mark", text.encode("utf-16-be")
    yield "cp1252", text.replace(" ", "\u00a0").encode("cp1252")
    yield "tabs", text.replace(" ", "\t").encode()
    yield "typographic", text.replace(" -", " \u2212").replace(" ", " \u00a0").encode()
    yield "no final newline", text.rstrip().encode()
    yield "gzip", gzip.compress(text.encode())


def everything():
    """A molecule with every section but the Body ones: a ring with two branches."""
    rng = np.random.default_rng(3)
    molecule = Molecule(
        rng.normal(size=(7, 3)),
        [1, 2, 1, 2, "C", 3, "H"],
        molecules=[1] * 7,
        fragments={"head": [1, 2], "tail_2": [7]},
        charges=rng.normal(size=7),
        diameters=rng.uniform(0.1, 0.5, 7),
        dipoles=rng.normal(size=(7, 3)),
        masses=rng.uniform(1, 2, 7),
        bonds=[(1, 1, 2), (1, 2, 3), (1, 3, 4), (1, 4, 5), (1, 5, 1), (2, 6, 1), ("CH", 5, 7)],
        mass=9.5,
        com=[0.1, 0.2, 0.3],
        inertia=[10, 11, 12, 0.5, -0.7, 1.3],
        title="all of it",
        units="lj",
    )
    return molecule.with_angles().with_dihedrals().with_impropers().with_special().with_shake([2, "CH"])
