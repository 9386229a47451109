import csv
import math
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import BIN, MELT, cli, lmp, mpiexec, processes_here, running, savings, three_body, write

from lammps_ext import Batch, InputError, Results, plot
from lammps_ext.batch.store import locked
from lammps_ext.batch.sweep import read_rows
from lammps_ext.io.log import parse_log

SCRIPT = MELT + "velocity all scale ${T}\nthermo 10\nrun 20\n"
FAULTY = f"""{MELT}
if "$k == error" then "nonsense"
if "$k == alone" then "molecule m nowhere.mol"
if "$k == crash" then "include crash"
if "$k == endless" then "run 1000000000"
velocity all scale ${{T}}
run 20
"""
CRASH = 'shell "kill -SEGV $PPID"'
PROGRAM = [sys.executable, "-m", "lammps_ext", "batch"]


def table(folder="out"):
    with open(f"{folder}/results.csv", newline="") as stream:
        return list(csv.DictReader(stream))


def under_mpiexec(*words, ranks=2):
    command = [BIN / "mpiexec", "-n", str(ranks), *PROGRAM, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120)


@pytest.mark.parametrize("ranks", [1, pytest.param(2, marks=pytest.mark.sweep)])
def test_bad_jobs_fail_alone(ranks):
    write("crash", CRASH)
    kinds = ["good", "error", "alone", "crash", "endless", "fine"]
    done = cli(
        "batch",
        write("in", FAULTY),
        "--sweep",
        "k",
        *kinds,
        "--sweep",
        "T",
        1.5,
        "-o",
        "out",
        "-n",
        ranks,
        "--timeout",
        3,
    )
    assert done.returncode == 1
    assert "6 jobs: 2 ok, 3 failed, 1 timeout" in done.stdout
    rows, results = table(), Results("out")
    assert [row["status"] for row in rows] == ["ok", "failed", "failed", "failed", "timeout", "ok"]
    causes = ["in:12: ERROR: Unknown command", "nowhere.mol", "crash:1: rank", "run 1000000000"]
    for row, result, cause in zip(rows[1:5], results[1:5], causes, strict=True):
        assert cause in row["cause"]
        assert row["Temp"] == ""
        assert (result.folder / "log.lammps").read_text().rstrip().endswith(result.log_tail.rstrip())
        assert result.log_tail
    plain = parse_log(lmp("-in", "in", "-var", "k", "good", "-var", "T", 1.5, ranks=ranks))[0]
    for row in (rows[0], rows[5]):
        assert [float(f"{float(row[name]):.8g}") for name in plain] == list(plain.last.values())
    assert not processes_here()


def test_only_what_is_missing_or_has_changed_runs_again(monkeypatch):
    write("part.a", "pair_coeff 1 1 1.0 1.0")
    script = write("in", SCRIPT.replace("thermo", "include part.${p}\nthermo"))

    def ran(values=(1, 2), **settings):
        return Batch(script, {"T": values, "p": ["a", "b"]}).run("out", workers=1, **settings).ran

    assert [ran(), ran(), ran(retry=True), ran((3, 2, 1))] == [4, 0, 2, 2]
    write("part.b", "")
    assert (ran(), Results("out").ok) == (2, True)
    before = Results("out")["TotEng"]
    write("part.a", "pair_coeff 1 1 1.1 1.0")
    assert (ran(), (Results("out")["TotEng"] != before).tolist()) == (2, [True, False, True, False])
    write("in", script.read_text() + "run 1")
    assert ran() == 4
    next(Path("out/records").iterdir()).write_text('{"format')
    monkeypatch.setattr("lammps_ext.batch.places.ThisMachine.version", lambda self, ranks: "LAMMPS (tomorrow)")
    assert ran() == 4


@pytest.mark.parametrize(("kills", "jobs"), [(6, 500), pytest.param(20, 1500, marks=pytest.mark.sweep)])
def test_kill_9_at_random_moments(kills, jobs):
    command = [*PROGRAM, write("in", SCRIPT), "--sweep", "T", *(f"{1 + k / 1000}" for k in range(jobs)), "-o", "out"]
    rng, kept = random.Random(0), {}
    for attempt in range(kills):
        with running(command, env=os.environ | {"TMPDIR": os.getcwd()}, stdout=subprocess.DEVNULL) as process:
            # Every other kill comes while jobs finish, and the rest while the batch starts.
            turns = math.inf if attempt % 2 else rng.expovariate(1 / 200)
            while turns > 0 and process.poll() is None and len(list(Path().glob("out/records/*.json"))) <= len(kept):
                time.sleep(0.002)
                turns -= 1
            time.sleep(rng.uniform(0, 0.05))
            process.kill()
        assert not processes_here()
        for path in Path().glob("out/records/*.json"):
            assert kept.setdefault(path.name, path.stat().st_mtime_ns) == path.stat().st_mtime_ns
    assert 0 < len(kept) < jobs
    assert f"{jobs} ok, 0 failed, 0 timeout; {jobs - len(kept)} run now" in cli(*command[3:]).stdout
    assert [float(row["T"]) for row in table()] == [1 + k / 1000 for k in range(jobs)]
    assert len(os.listdir("out/records")) == len(os.listdir("out/jobs")) == jobs


@pytest.mark.parametrize("ranks", [pytest.param(1, marks=pytest.mark.sweep), 2])
def test_three_places_give_one_table(ranks):
    from executorlib import SingleNodeExecutor

    values = [1.0, 1.5, -1.0, 2.0, 2.5]
    batch = Batch(
        write(
            "in", SCRIPT.replace("run", 'if "${T} < 0" then "nonsense"\nrun').replace("scale ${T}", "scale $(abs(v_T))")
        ),
        {"T": values},
        ranks=ranks,
    )
    batch.run("here")
    assert (
        under_mpiexec("in", "--sweep", "T", *values, "-o", "mpi", "-n", ranks).stdout.count("5 jobs: 4 ok, 1 failed")
        == 1
    )
    with SingleNodeExecutor(max_workers=1, block_allocation=True, hostname_localhost=True) as executor:
        batch.run("executorlib", executor=executor)
    with ThreadPoolExecutor(2 // ranks) as executor:
        batch.run("threads", executor=executor)
    assert table("here") == table("mpi") == table("executorlib") == table("threads")


def test_an_executors_cache_answers_for_no_job():
    from executorlib import SingleNodeExecutor

    batch = Batch(write("in", "include part\nprint $k"), {"k": [1]})
    for part, status in [("nonsense", "failed"), ("units lj", "ok")]:
        write("part", part)
        settings = {"block_allocation": True, "hostname_localhost": True, "cache_directory": "cache"}
        with SingleNodeExecutor(max_workers=1, **settings) as executor:
            assert [result.status for result in batch.run("out", executor=executor)] == [status]


def test_an_executor_with_ranks_of_its_own_is_refused(monkeypatch):
    from executorlib import SingleNodeExecutor

    monkeypatch.setenv("PATH", f"{BIN}{os.pathsep}{os.environ['PATH']}")
    settings = {"block_allocation": True, "hostname_localhost": True, "resource_dict": {"cores": 2}}
    with SingleNodeExecutor(max_workers=1, **settings) as executor, pytest.raises(InputError, match="'cores' at 1"):
        Batch(write("in", SCRIPT), {"T": [1]}).run("out", executor=executor)


ONE_RANK_RAISES = f"""
from lammps_ext import Batch

def work(sim, when):
    from mpi4py import MPI

    sim.command({MELT!r})
    assert when != "before" or MPI.COMM_WORLD.rank == 0, "planted"
    sim.run(5)
    assert when != "after" or MPI.COMM_WORLD.rank == 0, "planted"

batch = Batch(work, {{"when": ["after", "before", "never"]}}, ranks=2)
"""


@pytest.mark.parametrize("place", ["here", pytest.param("mpi", marks=pytest.mark.sweep)])
def test_a_function_that_raises_on_one_rank_fails_its_job(place):
    if place == "here":
        subprocess.run([sys.executable, "-c", ONE_RANK_RAISES + "batch.run('out')"], check=True, timeout=60)
    else:
        program = ONE_RANK_RAISES + "from mpi4py import MPI\nbatch.run('out', comm=MPI.COMM_WORLD)"
        assert [mpiexec(program).returncode for _ in range(2)] == [1, 0]
    assert [row["status"] for row in table()] == ["failed", "failed", "ok"]
    assert all("on rank 1" in result.cause and "planted" in result.cause for result in list(Results("out"))[:2])


def test_a_rank_that_cannot_write_leaves_none_waiting():
    done = mpiexec("""
import shutil
from mpi4py import MPI
from lammps_ext import Batch

def work(sim, k):
    if k == 1:
        shutil.rmtree("../../records")

Batch(work, {"k": [0, 1]}).run("out", comm=MPI.COMM_WORLD)
""")
    assert (done.returncode, "No such file or directory" in done.stderr) == (1, True)


def test_mpiexec_goes_on_past_the_job_that_ended_it():
    write("crash", CRASH)
    words = [
        write("in", FAULTY),
        "--sweep",
        "k",
        "crash",
        "alone",
        "endless",
        "error",
        "good",
        "--var",
        "T",
        1,
        "-o",
        "out",
    ]
    starts = [under_mpiexec(*words, "-n", 2, "--timeout", 3) for _ in range(3)]
    assert "Start the same command again" in starts[1].stderr
    assert "5 jobs: 1 ok, 3 failed, 1 timeout" in starts[2].stdout
    causes = [row["cause"] for row in table()]
    assert ("crash:1: a rank crashed: Segmentation fault" in causes[0], "nowhere.mol" in causes[1]) == (True, True)


def test_under_mpiexec_free_ranks_take_the_jobs_of_busy_ones():
    script = write("in", MELT + 'if "$k == 0" then "shell sleep 2"\nshell "echo $PPID > pid"')
    assert under_mpiexec(script, "--sweep", "k", *range(9), "-o", "out").returncode == 0
    pids = [(result.folder / "pid").read_text() for result in Results("out")]
    assert (pids.count(pids[0]), len({*pids})) == (1, 2)


def test_a_function_and_its_values():
    steps = 10

    def work(sim, heat, name):
        sim.command(MELT + f"velocity all scale {heat}\nthermo 5")
        if name == "broken":
            raise ZeroDivisionError("planted")
        return {
            "Temp": sim.run(steps)["Temp"][0],
            "x": sim.snapshot().positions,
            "z": np.array([1j]),
            "ranks": sim.ranks,
        }

    settings = {"rows": [{"heat": 1, "name": "a"}, {"heat": 2, "name": "b"}, {"heat": 2, "name": "broken"}]}
    results = Batch(work, ranks=lambda job: job["heat"], **settings).run("out", workers=1)
    np.testing.assert_allclose([results["Temp (returned)"], results["ranks"]], [[1, 2, np.nan]] * 2)
    assert (results[0].values["x"].shape, results[0].values["z"].tolist()) == ((108, 3), [1j])
    assert (results[1].thermo["Step"].tolist(), "ZeroDivisionError: planted" in results[2].cause) == ([0, 5, 10], True)
    assert Batch(work, ranks=lambda job: job["heat"], **settings).run("out", workers=1).ran == 0
    steps = 5
    assert Batch(work, rows=settings["rows"][:1]).run("out").ran == 1
    assert plot.sweep(Results("out"), "heat", "Temp").axes[0].lines[0].get_xdata().tolist() == [1]


def test_no_state_passes_between_jobs_and_the_users_files_are_safe():
    write("out.txt", "mine")
    script = (
        "variable old index $k\nvariable env getenv PLANTED\nprint '${old} <${env}>' file out.txt\nshell "
        "putenv PLANTED=$k\nshell cd .."
    )
    results = Batch(write("in", script), {"k": [1, 2]}).run("out", workers=1)
    assert [(result.folder / "out.txt").read_text() for result in results] == ["1 <>\n", "2 <>\n"]
    assert (sorted(os.listdir()), Path("out.txt").read_text()) == (["in", "out", "out.txt"], "mine")


def test_check_as_it_goes():
    three_body().write("good")
    write("bad", Path("good").read_text().replace("B A C 4.0", "B A C 5.0"))
    script = write(
        "in",
        MELT.replace("1 box\ncreate", "3 box\ncreate").replace("mass 1", "mass *")
        + "pair_style nb3b/harmonic\npair_coeff * * $p A B C\nrun 2",
    )
    good, bad = Batch(script, {"p": ["good", "bad"]}, check=True).run("out")
    assert (good.status, good.check[:2], bad.status, "order of the atoms" in bad.cause) == ("ok", "OK", "failed", True)


def test_values_stay_text():
    values = ["two words", "$(1+1)", "it's", 'a "b"', "=1+1", "../up", "-3", "@x", "é,;"]
    assert cli("batch", write("in", 'print "${v}" file said'), "--sweep", "v", *values, "-o", "out").returncode == 0
    assert [row["v"] for row in table()] == [f"'{value}" if value[0] in "=@" else value for value in values]
    for value, result in zip(values, Results("out"), strict=True):
        assert (result.variables["v"], (result.folder / "said").read_text()) == (value, f"{value}\n")
        assert result.folder.parent == Path("out/jobs").resolve()


@pytest.mark.parametrize(
    ("text", "sweep", "message"),
    [
        (SCRIPT, {"T": [1], "rho": [1]}, "never uses the swept variable rho"),
        ("variable T equal 2\n" + SCRIPT, {"T": [1]}, "in:1 overrides"),
        ("include part\n" + SCRIPT, {"T": [1]}, "part:2 overrides"),
        (SCRIPT, {"T": range(10**6), "U": range(10**6)}, "1,000,000,000,000 jobs"),
        (SCRIPT, {"T": [1, 1]}, "twice"),
        (SCRIPT, {"T": ["a\nshell touch x"]}, "one line"),
    ],
)
def test_refused_before_anything_runs(text, sweep, message):
    write("part", "variable T delete\nvariable T index 3")
    with pytest.raises(InputError, match=message):
        Batch(write("in", text), sweep)


def test_rows_from_a_spreadsheet():
    text = "T, name\n1.5, -2\n\n2,b\n"
    for _, content in [*savings(text), ("semicolons", b"sep=;\nT;name;\n1.5;-2;\n;;\n2;b;")]:
        Path("rows.csv").write_bytes(content)
        assert read_rows("rows.csv") == [{"T": "1.5", "name": "-2"}, {"T": "2", "name": "b"}]
    Path("rows.csv").write_bytes("name\nПоно".encode("cp1251"))  # noqa: RUF001
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_rows("rows.csv")
    with pytest.raises(InputError, match=r"rows.csv:2: '1,5' is no number"):
        read_rows(write("rows.csv", "T;name\n1,5;a"))


def test_a_folder_is_guarded():
    batch = Batch(write("in", SCRIPT), {"T": [1]})
    with locked(Path("out")):
        done = cli("batch", "in", "--sweep", "T", 1, "-o", "out")
    assert (done.returncode, "another batch" in done.stderr) == (2, True)
    with pytest.raises(InputError, match="no batch wrote"):
        batch.run(write("mine/results.csv", "precious").parent)
    with pytest.raises(InputError, match="newer lammps_ext"):
        batch.run(write("new/batch.json", '{"format_version": 2}').parent)


def test_ctrl_c_keeps_what_is_done():
    write("crash", "")
    command = [*PROGRAM, write("in", FAULTY), "--sweep", "k", "good", "endless", "--var", "T", "1", "-o", "out"]
    with running(command, stderr=subprocess.DEVNULL) as process:
        while not list(Path().glob("out/records/*.json")):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        process.wait(timeout=30)
    assert (process.returncode, [row["k"] for row in table()], processes_here()) == (130, ["good"], [])
