from lammps_ext import Report
from lammps_ext.rules import Finding
from lammps_ext.verify.compare import Subject


def report_with(*findings):
    report = Report([Subject("pair", "lj/cut", 0, 1).verdict("agrees", "")], defaults=["It is <so>."])
    for finding in findings:
        report.add_finding(finding)
    return report


def test_the_layout():
    report = report_with(
        Finding("slab", "warning", "in:3", "it is thin.", "Thicken it."),
        Finding("overlap", "error", "in:9", "a < b.", "word " * 19 + "`one whole command`."),
        Finding("timestep", "undecided", "in:10", "cut.", "Use --steps 200 or more."),
        Finding("energy-drift", "undecided", "in:10", "cut.", "Use --steps 1000 or more."),
        Finding("energy-drift", "undecided", "in:11", "cut.", "Use --steps 30 or more."),
    )
    _, error, warning, closing, last = report.text().split("\n\n")
    assert error.splitlines()[::2] == ["error:     in:9: a < b. [overlap]", "           `one whole command`."]
    assert warning == "warning:   in:3: it is thin. [slab]\n           Thicken it."
    assert closing.splitlines() == [
        "undecided: timestep, energy-drift need a longer run than --steps left. Use --steps 1000 or more.",
        "default:   It is <so>.",
    ]
    assert last.startswith("OK: but 2 findings (overlap, slab); ")
    assert last.endswith("; 2 rules undecided")
    assert (report.exit_status, report.strict_exit_status) == (0, 1)
    assert all(text in report._repr_html_() for text in ("a &lt; b.", "Thicken it.", "It is &lt;so&gt;.", last))


def test_what_is_silenced_does_not_fail():
    report = report_with(Finding("slab", "warning", "in:3", "it is thin.", "Thicken it."))
    report.silence(["slab"])
    assert report.strict_exit_status == 0
    assert "silenced:  1 finding of slab\n" in report.text()
