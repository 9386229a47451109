"""Generated scripts print the same under `run` as under LAMMPS's own program, and end the same way."""

import collections
import contextlib
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, given, settings
from script_cases import SYSTEM, scripts
from support import BIN, write

from lammps_ext import LammpsError
from lammps_ext.engine.loading import load_mpi
from lammps_ext.engine.worker import Rank
from lammps_ext.session.scripts import run_on_rank
from lammps_ext.session.session import Session

BEGIN, END = "case-begins", "case-ends"
#: What depends on the clock or on the process, and the last words of LAMMPS.
NOISE = re.compile(
    r"(?<=Loop time of )\S+|(?<=CPU = )\S+|^(Performance:|Total wall time|\S+ CPU use|\w+ +\| ).*\n|^ERROR(.|\n)*", re.M
)


class Outcome(NamedTuple):
    screen: str
    written: str | None
    ending: str


def outcome(screen, folder, ending):
    written = (folder / "out.txt").read_text() if (folder / "out.txt").exists() else None
    return Outcome(NOISE.sub("", screen.partition(f"{BEGIN}\n")[2]), written, ending)


def lay_out(files, folder):
    shutil.rmtree(folder, ignore_errors=True)
    for name, text in files.items():
        write(folder / name, f"print {BEGIN}\n{text}" if name == "in.case" else text)
    return folder.absolute()


class Lmp:
    """One `lmp` that includes case after case, and is started again when a case has ended it."""

    def __init__(self):
        self.process = None

    def run(self, files):
        folder = lay_out(files, Path("theirs"))
        self.process = self.process or subprocess.Popen(
            [BIN / "lmp", "-log", "none", "-nocite", "-nonbuf"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        # A case leaves its variables behind, and perhaps a `next` that makes LAMMPS skip a jump.
        names = {*re.findall(r"variable[\s&]+(\w+)", "\n".join(files.values()))}
        write(folder / "tidy", "".join(f"variable {name} delete\n" for name in names) + "jump SELF end\nlabel end\n")
        self.process.stdin.write(
            f"shell cd '{folder}'\ninclude in.case\nprint {END}\ninclude tidy\nclear\nprint {END}\n"
        )
        self.process.stdin.flush()
        screen, alive = self.read()
        if alive:
            assert self.read()[1]
            return outcome(screen, folder, "status 0")
        status = self.close()
        return outcome(screen, folder, "error" if status == 1 and "ERROR" in screen else f"status {status}")

    def read(self):
        lines = []
        while (line := self.process.stdout.readline()) not in ("", f"{END}\n"):
            lines.append(line)
        return "".join(lines), bool(line)

    def close(self):
        process, self.process = self.process, None
        if process:
            process.communicate()
            return process.returncode


@pytest.fixture
def lmp():
    with contextlib.closing(Lmp()) as program:
        yield program


def run(files):
    """What each rank of `lammps-ext run` does, in this process."""
    folder = lay_out(files, Path("ours"))
    flags = ["-log", "none", "-nocite", "-nonbuf", "-screen", "screen"]
    with contextlib.chdir(folder):
        text = Path("in.case").read_text()
        try:
            ending = f"status {run_on_rank(Rank(load_mpi().COMM_SELF, folder), text, 'in.case', {}, flags, False, ())}"
        except LammpsError:
            ending = "error"
    return outcome((folder / "screen").read_text(), folder, ending)


class Enough(BaseException):
    """Stops Hypothesis, which takes every `Exception` for a failure."""


def compare(lmp, count):
    """Compare `count` different scripts, where Hypothesis repeats some. Returns how many ended in each way."""
    endings = {}

    @settings(max_examples=5 * count, suppress_health_check=list(HealthCheck))
    @given(scripts())
    def same(files):
        if str(files) not in endings:
            theirs = lmp.run(files)
            assert run(files) == theirs
            endings[str(files)] = theirs.ending
        if len(endings) == count:
            raise Enough

    with pytest.raises(Enough):
        same()
    return collections.Counter(endings.values())


def test_generated_scripts(lmp):
    endings = compare(lmp, 40)
    assert endings["status 0"] >= 15
    assert endings["error"] >= 1


def test_a_wrong_interpreter_is_caught(lmp, monkeypatch):
    files = {"in.case": f"{SYSTEM}\nrun 4 every 2 'print $(ramp(1,3))'\n"}
    assert run(files) == lmp.run(files)
    monkeypatch.setattr(Session, "substitute", lambda session, text, origin: session.engine.instance.expand(text))
    assert run(files) != lmp.run(files)


@pytest.mark.sweep
def test_two_thousand_generated_scripts(lmp):
    endings = compare(lmp, 2000)
    print(endings)
    assert endings["status 0"] >= 1000
