"""The HTML page of a report, and the plot of thermo output."""

import subprocess
import sys
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from findings_support import checked
from hypothesis import given, settings
from hypothesis import strategies as st

from lammps_ext import InputError, Report, plot
from lammps_ext.export import write_html
from lammps_ext.export.page.listing import Listing
from lammps_ext.model.thermo import Thermo
from lammps_ext.model.thermo_units import column_unit
from lammps_ext.model.thinning import STRETCHES, outline
from lammps_ext.rules import Finding
from lammps_ext.verify.check import Check

ARGON = """\
units metal
lattice fcc 5.3
region box block 0 2 0 2 0 2
create_box 1 box
create_atoms 1 box
mass 1 39.9
pair_style lj/cut 4.5
pair_coeff * * 0.01 3.4
velocity all create 40 1
fix move all nve
thermo_style custom step temp vol
"""
HOSTILE = "\"'></title></style></svg><script>alert(1)</script><img src=x onerror=alert(1)>&amp;`<iframe>`$\\frac$"


class Page(HTMLParser):
    """Each element's name, attributes and text."""

    def __init__(self, markup):
        super().__init__()
        self.elements, self._open = [], []
        self.feed(markup)
        assert not self._open

    def handle_starttag(self, name, attributes):
        self.elements.append({"tag": name, "text": "", **dict(attributes)})
        if name != "meta":
            self._open.append(self.elements[-1])

    def handle_endtag(self, name):
        assert self._open.pop()["tag"] == name

    def handle_data(self, text):
        for element in self._open:
            element["text"] += text

    def texts(self, kind):
        return [one["text"] for one in self.elements if kind in (one["tag"], *one.get("class", "").split())]


@pytest.fixture
def page_of(tmp_path):
    def written(report, command=""):
        write_html(report, tmp_path / "page.html", command)
        page = Page((tmp_path / "page.html").read_text())
        ids = [one["id"] for one in page.elements if "id" in one]
        links = [one[key] for one in page.elements for key in ("href", "xlink:href", "src") if key in one]
        assert len(ids) == len(set(ids))
        assert set(links) <= {f"#{name}" for name in ids}
        assert not {one["tag"] for one in page.elements} & {"script", "img", "iframe", "link"}
        return page

    return written


@pytest.fixture(scope="module")
def argon():
    return checked(ARGON + "run 0\nthermo 2\nrun 1000\nrun 1\n", steps=10)


def test_runs_get_plots_or_tables_with_units_and_say_that_they_were_cut(argon, page_of):
    page = page_of(argon)
    still, cut, later = page.texts("run")
    assert page.texts("numbers")[0] == "StepTempKVolumeÅ³0401191.016"
    (picture,) = page.texts("svg")
    assert "Temp (K)" in picture
    assert "Constant: Volume = 1191.016 Å³" in cut
    assert "cut short: the script asks for 1,000 steps" in cut
    assert "cut short" not in still
    assert "follows a run that was cut short" in later
    assert "cut short" in page.texts("verdict")[0]
    assert not {"runs", "sources"} & argon.to_dict().keys()


def test_an_error_is_shown_at_its_line_in_an_included_file_with_the_rows_before_it(tmp_path, page_of):
    included = tmp_path / "heat.inc"
    included.write_text("variable now equal step\nfix stop all halt 1 v_now > 0 error hard\nrun &\n  100\n")
    page = page_of(checked(ARGON + f"include {included}\n"))
    (marked,) = page.texts("marked")
    assert marked.startswith("3run &4  100stopped ERROR")
    assert page.texts("word")[0].startswith("STOPPED")
    assert "ended in an error" in page.texts("run")[0]
    assert page.texts("numbers")[0].endswith("0401191.016")


def test_only_a_script_without_fault_is_green(argon, page_of):
    def colour(**changes):
        page = page_of(replace(argon, runs=[], **{"findings": [], **changes}))
        return next(one["class"] for one in page.elements if one.get("class", "").startswith("verdict")).split()[1]

    finding = Finding("some-rule", "warning", "in.test:9", "this is odd.", "Mend it.")
    assert colour() == "agrees"
    assert colour(findings=[finding]) == "warning"
    assert colour(findings=[replace(finding, severity="error")]) == "error"
    assert colour(checks=[*argon.checks, Check("pair", "x", "all", 0, 1, "unchecked", reason="none")]) == "warning"
    assert colour(checks=[*argon.checks, Check("pair", "x", "energy", 0, 1, "differs", 1.0, 1e-10)]) == "error"
    assert colour(checks=[]) == "warning"


def test_hostile_text_stays_text_everywhere(argon, page_of):
    name = f"in.{HOSTILE}\udcff".replace("/", "|")
    finding = Finding(HOSTILE, "error", f"{name}:2", HOSTILE, HOSTILE)
    thermo = Thermo(["Step", HOSTILE + "温\x01"], [["0", "1"], ["1", "nan"], ["2", "1e308"]])
    run = replace(argon.runs[1], origin=f"{name}:2", thermo=thermo)
    report = Report(
        checks=[Check("pair", HOSTILE, HOSTILE, 0, 1, "differs", 1.0, 0.1, reason=HOSTILE, name=HOSTILE)],
        warnings=[HOSTILE + "!"],
        stopped=f"{name}:1: {HOSTILE}",
        findings=[finding],
        undecided=[replace(finding, severity="undecided", origin=HOSTILE)],
        silenced=[finding],
        defaults=[HOSTILE],
        runs=[run, replace(run, rows=1, thermo=Thermo(thermo.names, thermo.printed[:1]))],
        sources={name: f"# {HOSTILE}\nprint {HOSTILE}\x1b\n", HOSTILE: HOSTILE},
    )
    page = page_of(report, HOSTILE)
    assert page.texts("h1") == [name.replace("\udcff", "\ufffd")]
    assert page.texts("line") == [f"1# {HOSTILE}", f"2print {HOSTILE}\ufffd", f"1{HOSTILE}"]
    assert any(text.startswith(HOSTILE) for text in page.texts("text"))
    assert page.texts("h2") == [
        "Findings",
        "Comparisons",
        "Undecided",
        "Silenced",
        "Defaults",
        "Thermo output",
        "Script",
    ]


@settings(max_examples=40, deadline=None)
@given(st.lists(st.text("a <&#\"'`", max_size=8), min_size=1, max_size=6), st.sets(st.integers(0, 7)))
def test_a_listing_has_each_line_once(lines, marked):
    listing = Listing({"in:1": "\n".join(lines) + "\n"})
    for line in marked:
        listing.add(f"in:1:{line}", "error", "remark")
    shown = [text.rstrip() for text in Page(listing.markup()).texts("line")]
    assert shown == [f"{number}{line}".rstrip() for number, line in enumerate(lines, 1)]


def test_a_long_file_shows_its_beginning_and_its_findings(page_of):
    findings = [Finding("some-rule", "warning", "long.inc:5000", "this is odd.", "Mend it.")]
    sources = {"in.test": "include long.inc", "long.inc": "".join(f"mass {k} 1\n" for k in range(1, 9001))}
    page = page_of(Report(findings=findings, sources=sources))
    assert page.texts("marked") == ["5000mass 5000 1warning This is odd.Remedy: Mend it."]
    assert page.texts("gap") == ["4,895 lines left out", "3,996 lines left out"]


def test_hundreds_of_runs_are_bounded(argon, page_of):
    loop = [replace(argon.runs[0], thermo=Thermo(["Step", "PotEng"], [["0", str(k)]])) for k in range(300)]
    unrolled = [replace(argon.runs[0], origin=f"in.test:{k}") for k in range(100, 400)]
    on_two_ranks = [replace(run, ranks=2) for run in loop]
    page = page_of(replace(argon, runs=[*loop, *unrolled, *on_two_ranks]))
    assert len(page.texts("run")) == 12
    assert "300 runs of this line" in page.texts("run")[0]
    assert "Row" in page.texts("text")
    assert page.texts("notice") == ["Checked, but left out here: 289 runs."]


def test_a_report_keeps_the_outline_of_a_long_run():
    spike = "variable spike equal step==1234\nthermo_style custom v_spike\nthermo 1\nrun 2000\n"
    (run,) = checked(ARGON + spike).runs
    assert run.rows == 2001
    assert len(run.thermo.printed) <= 2 * STRETCHES + 2
    assert run.thermo["Row"][run.thermo["v_spike"] == 1].tolist() == [1235]


def test_an_outline_keeps_the_extremes_of_each_column():
    columns = np.random.default_rng(1).normal(size=(2, 1_000_000))
    kept = columns[:, outline(list(columns))]
    assert kept.shape[1] <= 4 * STRETCHES + 2
    assert kept.max(axis=1).tolist() == columns.max(axis=1).tolist()
    assert kept.min(axis=1).tolist() == columns.min(axis=1).tolist()


def test_the_plot_breaks_where_the_step_goes_back_and_marks_what_is_not_finite():
    rows = [row.split() for row in ["0 1 5", "10 2 6", "0 3 inf", "10 4 nan"]]
    energy, pressure = plot.thermo(Thermo(["Step", "PotEng", "Press"], rows), units="real", per_atom=True).axes
    np.testing.assert_array_equal(energy.lines[0].get_ydata(), [1, 2, np.nan, 3, 4])
    assert (energy.get_ylabel(), pressure.get_ylabel()) == ("PotEng (kcal/mol per atom)", "Press (atm)")
    assert (energy.get_title("right"), pressure.get_title("right")) == ("", "not finite, first at 0")


@pytest.mark.parametrize(
    ("rows", "arguments", "cause"),
    [
        ([["0", "1"]], {"columns": ["Pe"]}, "no thermo column 'Pe'"),
        ([["0", "1"]], {"units": "SI"}, "unknown units"),
        ([], {}, "no rows"),
    ],
)
def test_the_plot_refuses_bad_input(rows, arguments, cause):
    with pytest.raises(InputError, match=cause):
        plot.thermo(Thermo(["Step", "Temp"], rows), **arguments)


def test_units_in_two_dimensions():
    assert [column_unit(name, "si", dimension=2) for name in ("Volume", "Density", "Press")] == [
        "m²",
        "kg/m²",
        "Pa · m",
    ]


def check(folder, *words):
    command = [sys.executable, "-c", "from lammps_ext.cli import main; main()", "check", *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("output", [["--html", "more.inc"], ["--html", "a", "--json", "a"]])
def test_the_page_replaces_no_input(tmp_path, output):
    (tmp_path / "in.test").write_text("include more.inc\n")
    (tmp_path / "more.inc").write_text(ARGON)
    done = check(tmp_path, "in.test", *output)
    assert done.returncode == 2
    assert "name" in done.stderr
    assert {path.read_text() for path in tmp_path.iterdir()} == {"include more.inc\n", ARGON}


@pytest.mark.sweep
def test_the_program_writes_the_page_of_a_script_that_stops_on_two_ranks(tmp_path):
    name = "in.<img src=x onerror=alert(1)>"
    made = 'print "fix stop all halt 3 v_now > 2 error hard" file made.inc\nprint "run 9" append made.inc\n'
    (tmp_path / name).write_text(ARGON + made + "variable now equal step\nthermo 1\ninclude made.inc\n")
    assert check(tmp_path, name, "-n", "2", "--html", "page.html").returncode == 2
    page = Page((tmp_path / "page.html").read_text())
    assert page.texts("h1") == [name]
    assert page.texts("marked")[0].startswith("2run 9stopped")
    assert "Temp (K)" in page.texts("text")
    assert "-n 2 --html page.html" in page.texts("footer")[0]
