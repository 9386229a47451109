"""A script sees its folder as lmp would, and harms no file: as an ordinary user, under each protection."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from ordinary_user import NOBODY
from support import BIN, MELT, ROOT, lmp, write

from lammps_ext import Batch, Results
from lammps_ext.engine.kernel import landlock_version
from lammps_ext.io.log import parse_log

SEES = f"""{MELT}
variable T equal 1
if "$(is_file(hot.flag)) && !$(is_file(cold.flag))" then "variable T equal 2"
shell sh tools/sum.sh
variable sum file sum.txt
shell "cat parts/*.txt > joined.txt"
variable joined file joined.txt
print "variable late equal 1000" file made.in
include made.in
include ../beside/part.in
velocity all scale $(v_T+v_late+v_beside+v_sum+v_joined)
"""
WRITES = """
timestep 1e-6
log log.mine
dump d all atom 1 out/frame.*
dump e all atom 1 old.dump
restart 1000 a.rst b.rst
print more append notes.txt
run 2 every 1 "write_data ${d}/keep.data"
write_data ../beside/keep.data
write_data linked/keep.data
write_dump all atom ../../../../../../../../../../../../../../..${d}/escaped
variable h getenv HOME
shell cp notes.txt ~/a
shell "echo new > $HOME/b"
shell sort notes.txt --output=${h}/c
shell sh tools/overwrite.sh
shell rm hot.flag ../beside/part.in
shell mv parts/a.txt moved.txt
shell cd out
print new file frame.0
run 0
print $k
"""
OLD_DUMP = 1 << 34


def as_ordinary_user(*words, **variables):
    command = [sys.executable, "-m", "lammps_ext", *map(str, words)]
    if os.geteuid() == 0:
        for path in [Path(), *Path().rglob("*")]:
            os.chown(path, NOBODY, NOBODY, follow_symlinks=False)
        folders = [sys.base_prefix, sys.prefix, ROOT, os.getcwd()]
        command = [sys.executable, ROOT / "tests/ordinary_user.py", *folders, "--", *command]
    environment = os.environ | {
        "HOME": os.path.abspath("home"),
        "XDG_CACHE_HOME": os.path.abspath("cache"),
        **variables,
    }
    done = subprocess.run(command, capture_output=True, text=True, timeout=200, env=environment)
    if "does not offer the protection" in done.stderr or "cannot make a mount namespace" in done.stderr:
        pytest.skip(done.stderr.splitlines()[-1])
    return done


def users_files():
    paths = [path for folder in ("project", "beside", "home") for path in Path(folder).rglob("*")]
    small = [path for path in paths if "results" not in path.parts]
    return {path: path.is_file() and (path.stat().st_size == OLD_DUMP or path.read_bytes()) for path in small}


@pytest.fixture
def project():
    precious = ["home/a", "home/b", "home/c", "home/d", "home/keep.data", "beside/keep.data", "project/out/frame.0"]
    for name in [*precious, "project/a.rst", "project/log.lammps", "project/notes.txt", "project/hot.flag"]:
        write(name, "precious\n")
    write("project/tools/sum.sh", "cat target.txt > sum.txt")
    write("project/tools/overwrite.sh", "echo lost > a.rst; echo lost > out/frame.0")
    write("project/target.txt", "10\n")
    write("project/parts/a.txt", "100\n")
    write("beside/part.in", "variable beside equal 10000")
    Path("project/linked").symlink_to("../beside")
    os.truncate(write("project/old.dump", ""), OLD_DUMP)  # sparse: copying or hashing it would take minutes
    return write("project/in", SEES + WRITES)


@pytest.mark.parametrize("protection", ["overlay", "landlock", "mirror"])
def test_a_script_sees_its_files_and_harms_none(project, protection):
    if protection != "mirror":  # a path that no command shows: only the kernel can guard it
        write("project/tools/overwrite.sh", "echo lost > a.rst; echo lost > out/frame.0; echo lost > $HOME/d")
    before, home = users_files(), os.path.abspath("home")
    chosen = {"LAMMPS_EXT_PROTECTION": protection}
    done = as_ordinary_user("check", project, "-n", 2, "--var", "d", home, "--var", "k", 1, "--json", "r", **chosen)
    assert done.returncode == 0, done.stderr
    assert json.loads(Path("r").read_text())["protection"] == protection
    assert ("the kernel keeps" in " ".join(done.stdout.split())) == (protection != "mirror")

    done = as_ordinary_user("batch", project, "--sweep", "k", 1, "--var", "d", home, "-o", "project/results", **chosen)
    assert done.returncode == 0, done.stdout + done.stderr
    (job,) = Results("project/results")
    assert job.runs[0]["Temp"][0] == pytest.approx(11112)
    assert users_files() == before
    written = {str(path.relative_to(job.folder)) for path in job.folder.rglob("*") if not path.is_dir()}
    assert {name for name in written if not name.startswith(("outside", "linked"))} == {
        *("log.lammps", "log.mine", ".inputs", "sum.txt", "joined.txt", "made.in", "moved.txt", "notes.txt"),
        *("old.dump", "a.rst", "out/frame.0", "out/frame.1", "out/frame.2"),
    }
    assert (job.folder / "notes.txt").read_text() == "precious\nmore\n"
    assert (job.folder / f"outside{home}/keep.data").read_text().startswith("LAMMPS data file")
    assert os.listdir("project/results/jobs") == [job.folder.name]


def test_that_is_what_lmp_sees(project, monkeypatch):
    monkeypatch.chdir("project")
    assert parse_log(lmp("-in", write("in", SEES + "run 0")))[0]["Temp"][0] == pytest.approx(11112)


@pytest.mark.parametrize("protection", ["overlay", "mirror"])
def test_what_makes_a_job_run_again(project, protection, monkeypatch):
    monkeypatch.setenv("LAMMPS_EXT_PROTECTION", "best" if protection == "overlay" else protection)
    batch = Batch(write(project, SEES + "dump e all atom 1 old.dump\nrestart 1000 a.rst b.rst\nrun $k"), {"k": [0]})
    (job,) = batch.run("out")
    assert not (job.folder / "a.rst").exists()
    inputs = json.loads(next(Path("out/records").iterdir()).read_text())["inputs"]
    assert set(inputs) == {"hot.flag", "cold.flag", "tools/sum.sh", "target.txt", "parts/a.txt", "../beside/part.in"}
    Path("project/old.dump").unlink()
    write("project/a.rst", "another")
    write("project/hot.flag", "only its being there counts")
    assert batch.run("out").ran == 0
    write("project/cold.flag", "")
    assert batch.run("out")[0].runs[0]["Temp"][0] == pytest.approx(11111)


def test_a_mirror_refuses_what_it_cannot_guard_and_names_the_users_paths(project, monkeypatch):
    monkeypatch.setenv("LAMMPS_EXT_PROTECTION", "mirror")
    lines = {"computed": 'shell "echo x > $(pwd -P)/../x"', "missing": "write_data ../nowhere/x", "up": "include up"}
    write("project/up", "print $(is_file(../beside/part.in))")
    script = MELT + "".join(f"if '$k == {name}' then '{line}'\n" for name, line in lines.items())
    computed, missing, up = Batch(write(project, script), {"k": list(lines)}).run("out", workers=1)
    assert "a path that the shell computes" in computed.cause
    assert f"{os.getcwd()}/nowhere/x" in missing.cause
    assert "outside/" not in missing.cause
    assert "another answer than under lmp" in up.cause


@pytest.mark.skipif(not landlock_version(), reason="this kernel has no Landlock")
def test_under_mpiexec_landlock_guards_shell_programs(project):
    write("project/tools/overwrite.sh", f"echo lost > {os.getcwd()}/home/d")
    write(project, SEES + "shell sh tools/overwrite.sh\nrun $k")
    before = users_files()
    program = [sys.executable, "-m", "lammps_ext", "batch", project, "--sweep", "k", "0", "-n", "2", "-o", "out"]
    subprocess.run([BIN / "mpiexec", "-n", "2", *program], check=True, capture_output=True, timeout=100)
    assert Results("out")[0].runs[0]["Temp"][0] == pytest.approx(11112)
    assert users_files() == before
