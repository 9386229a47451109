import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, write


def test_doctor():
    done = cli("doctor")
    assert done.returncode == 0
    assert all(word in done.stdout for word in ("MPICH", "20250722", "mpiexec", "32 + 32"))


def test_doctor_explains_a_foreign_launcher():
    write("mpiexec", '#!/bin/sh\nshift 2\n"$@" &\n"$@"\nwait\n').chmod(0o755)
    done = cli("doctor", env=os.environ | {"LAMMPS_EXT_MPIEXEC": os.path.abspath("mpiexec")})
    assert done.returncode == 2
    assert "another MPI" in done.stdout


@pytest.mark.parametrize("package", ["lammps", "mpi4py"])
def test_doctor_explains_a_missing_package(package):
    write(f"hidden/{package}.py", "raise ImportError('not installed')")
    done = cli("doctor", env=os.environ | {"PYTHONPATH": os.path.abspath("hidden")})
    assert done.returncode == 2
    assert "pip install" in done.stdout


@pytest.mark.parametrize(
    "words", ["check nothing", "check in -n 0", "check in --json no/where", "run in -- -in x", "run in --var a-b 1"]
)
def test_bad_input_gets_a_message(words):
    write("in", "units lj")
    done = cli(*words.split())
    assert done.returncode == 2
    assert "rror" in done.stderr


def test_help_imports_nothing_heavy():
    code = "import sys, lammps_ext.cli; print({'numpy', 'scipy', 'lammps', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_built_wheel_works_outside_the_checkout():
    shutil.copytree(ROOT, "source", ignore=shutil.ignore_patterns(".*", "*.egg-info", "output", "build"))
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", "site", "./source"]
    subprocess.run(pip, check=True, capture_output=True)
    shipped = {
        path.relative_to("site") for path in Path("site").glob("lammps_ext/**/*") if "__pycache__" not in path.parts
    }
    assert shipped == {
        path.relative_to(ROOT) for path in ROOT.glob("lammps_ext/**/*") if "__pycache__" not in path.parts
    }
    done = cli("check", ROOT / "inputs/hydroxide/in.hydroxide", "--steps", 0, cwd="site")
    assert done.returncode == 0
