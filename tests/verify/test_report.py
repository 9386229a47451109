"""What a report says, and the status that goes with it."""

import pytest
from support import MELT, cli, write

from lammps_ext import Batch, Report, crystals, pair
from lammps_ext.verify.compare import Subject


def agreeing(kind, style, quantity="forces"):
    return Subject(kind, style, 0, 1).compare(quantity, 1.0 + 2e-15, 1.0, 1.0)


def differing(kind, style):
    return Subject(kind, style, 5, 1).compare("forces", 1.02, 1.0, 1.0)


def unchecked(kind, style):
    return Subject(kind, style, 0, 1).verdict("unchecked", "there is no reference")


LJ = agreeing("pair", "lj/cut")


@pytest.mark.parametrize(
    ("checks", "begins", "statuses"),
    [
        ([LJ], "OK: 1 of 1 force styles compared", (0, 0)),
        ([LJ, unchecked("fix", "propel/self")], "OK AS FAR AS CHECKED: 1 of 1", (0, 1)),
        ([LJ, unchecked("kspace", "msm")], "PARTLY CHECKED: 1 of 2", (0, 1)),
        ([LJ, unchecked("pair", "lj/cut")], "PARTLY CHECKED: 0 of 1", (0, 1)),
        ([unchecked("pair", "meam"), agreeing("compute", "rdf")], "PARTLY CHECKED: 0 of 1", (0, 1)),
        *(
            ([unchecked("pair", "meam"), agreeing(kind, "x")], "NOTHING CHECKED: 0 of 1", (3, 3))
            for kind in ("thermo", "fix", "probe", "total")
        ),
        ([LJ, differing("thermo", "temp")], "DIFFERS: thermo temp", (1, 1)),
        ([], "NOTHING CHECKED", (3, 3)),
    ],
)
def test_the_last_line_and_the_status(checks, begins, statuses):
    report = Report(checks)
    assert str(report).splitlines()[-1].startswith(begins)
    assert (report.exit_status, report.strict_exit_status) == statuses


def test_a_line_for_each_thing_and_what_differs_first():
    checks = [LJ, agreeing("pair", "lj/cut", "virial"), unchecked("fix", "nvt"), differing("bond", "fene")]
    assert [" ".join(line.split()) for line in str(Report(checks)).splitlines()[:4]] == [
        "differs bond fene forces at step 5: off by 2.0e-02, where 1.0e-10 is allowed",
        "unchecked fix nvt there is no reference",
        "agrees pair lj/cut forces, virial within 2e-15",
        "",
    ]


def test_strict_and_verbose():
    done = cli("check", write("in", MELT + "fix unknown all oneway 1 box x\nrun 0"), "--strict", "-v")
    assert done.returncode == 1, done.stdout + done.stderr
    assert done.stdout.split()[:3] == ["style", "quantity", "step"]
    assert "unchecked: fix oneway" in done.stdout


def test_a_batch_says_what_was_checked():
    def job(sim, style):
        sim.load(crystals.fcc(1.6).build(3, masses=[1.0]))
        sim.add(pair.Raw(style, [2.5] if style == "lj/cut" else [2.0, 2.5], [("*", "*", 1.0, 1.0)]))
        print("hello")
        return {"one": sim.run(0)["PotEng"]}

    results = Batch(job, {"style": ["lj/cut", "lj/mdf"]}, check=True).run("out", workers=1)
    assert [text.split(":")[0] for text in results["check"]] == ["OK", "NOTHING CHECKED"]
    assert "check: 1 OK, 1 NOTHING CHECKED" in repr(results)
    assert (results["one"] < 0).all()
    assert (results[0].folder / "printed.txt").read_text() == "hello\n"
