"""The page of a report: its verdict, and its sections in order."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from importlib.resources import files
from pathlib import PurePath

from lammps_ext import __version__
from lammps_ext.export.page.listing import Listing
from lammps_ext.export.page.markup import MAX_ITEMS, Markup, badge, bullets, counted, joined, prose, table, tag
from lammps_ext.export.page.runs import runs_markup
from lammps_ext.io.text import PathLike, write_text
from lammps_ext.rules.finding import Finding
from lammps_ext.verify.report import Report

#: The policy has a browser refuse scripts and the network, whatever the page holds.
_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
)
_MEANINGS = {
    "OK": "Everything was compared with an independent reference, and agrees.",
    "OK AS FAR AS CHECKED": "What was compared with an independent reference agrees, every force style included.",
    "PARTLY CHECKED": "Nothing differs, but a force style could not be compared with a reference.",
    "NOTHING CHECKED": "Nothing that counts could be compared with a reference.",
    "DIFFERS": "Some of LAMMPS's numbers differ from those of an independent reference.",
    "STOPPED": "The script did not run to its end, and was checked only as far as it came.",
}


def write_html(report: Report, path: PathLike, command: str = "") -> None:
    """Write a report as one page, which needs no other file, no script and no network.

    The page has the verdict, the findings at their lines, the comparisons and plots of the thermo output. It holds the
    text of the script and of the files that it includes. It is written whole or not at all.

    Parameters
    ----------
    report
        From `check_script`, or the attribute `report` of its error. That of `Simulation.check` has no script or runs.
    path
        The file to write.
    command
        How the report was made, for the foot of the page. Default none.
    """
    write_text(path, _page(report, command))


def _page(report: Report, command: str) -> str:
    name = PurePath(next(iter(report.sources), "")).name or "Simulation"
    listing = _listing(report)
    silenced = [_finding_item(finding, listing) for finding in report.silenced]
    sections = {
        "Findings": _findings(report.worst_first(), listing),
        "Comparisons": _comparisons(report),
        "Undecided": _explained(
            "These rules need longer runs than this check made, so they neither pass nor fail the script.",
            [_finding_item(finding, listing) for finding in report.undecided],
        ),
        "Silenced": _explained("These findings were ignored by request, and the verdict leaves them out.", silenced),
        "Defaults": _explained("The script leaves these to LAMMPS.", [prose(text) for text in report.defaults]),
        "Thermo output": runs_markup(report.runs, listing),
        "Script": listing.markup(),
    }
    anchors = {title: title.split()[0].lower() for title, content in sections.items() if content}
    body = [
        tag("header", tag("p.kicker", "LAMMPS check report"), tag("h1", name), tag("p.muted", _facts(report))),
        _verdict(report, listing),
        tag("nav", *(tag("a", title, href=f"#{anchor}") for title, anchor in anchors.items())),
        *(tag("section", tag("h2", title), sections[title], id=anchor) for title, anchor in anchors.items()),
        _footer(report, command),
    ]
    style = Markup(files("lammps_ext").joinpath("data/page.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", f"{name}: check report"), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', tag('main', *body)), lang='en')}\n"


def _listing(report: Report) -> Listing:
    listing = Listing(report.sources)
    for finding in report.worst_first()[:MAX_ITEMS]:
        remark = joined([tag("p", badge(finding.severity), " ", _message(finding)), _remedy(finding)])
        listing.add(finding.origin, finding.severity, remark)
    if origin := listing.origin_of(report.stopped):
        cause = report.stopped.removeprefix(f"{origin}: ").partition("\n  in: ")[0]
        listing.add(origin, "stopped", tag("p", badge("stopped"), " ", cause))
    return listing


def _facts(report: Report) -> str:
    facts = [date.today().isoformat()]
    if report.runs:
        ranks = [str(count) for count in dict.fromkeys(run.ranks for run in report.runs)]
        version = str(report.runs[0].version)
        facts.append(f"LAMMPS {version[:4]}-{version[4:6]}-{version[6:]}")
        facts.append("1 rank" if ranks == ["1"] else f"{' and '.join(ranks)} ranks")
    return " · ".join([*facts, f"lammps_ext {__version__}"])


def _verdict(report: Report, listing: Listing) -> Markup:
    """The report's last line. Numbers that agree do not make a script with a mistake look good."""
    verdict, _, details = report.summary().partition(": ")
    severities = {finding.severity for finding in report.findings}
    if report.exit_status in (1, 2) or "error" in severities:
        colour = "error"
    else:
        colour = "agrees" if verdict.startswith("OK") and not severities else "warning"
    meaning = _MEANINGS[verdict]
    if report.findings:
        verdict += f", {'but' if report.ok else 'and'} {counted(len(report.findings), 'finding')}"
        meaning += f" The script itself {'has' if 'error' in severities else 'may have'} a mistake."
    details = details.removeprefix("but ") if report.checks else "Nothing was compared"
    parts = [tag("p.word", verdict), tag("p", meaning), tag("p.muted", f"{details}.")]
    if report.stopped:
        origin = listing.origin_of(report.stopped)
        where = [listing.where(origin), ": "] if origin else []
        parts.append(tag("pre", *where, report.stopped.removeprefix(f"{origin}: ")))
    if any(run.is_cut for run in report.runs):
        parts.append(tag("p.cut", "Runs were cut short for this check, which says nothing of their later steps."))
    return joined([tag(f"div.verdict.{colour}", *parts), _tally(report) if report.checks else ""])


def _tally(report: Report) -> Markup:
    verdicts = [thing.verdict for thing in report.things()]
    findings = "error" if any(finding.severity == "error" for finding in report.findings) else "warning"
    counts = [
        (len(report.findings), "finding" if len(report.findings) == 1 else "findings", findings),
        (verdicts.count("differs"), "differing", "differs"),
        (verdicts.count("unchecked") + verdicts.count("partly"), "unchecked, wholly or in part", "unchecked"),
        (verdicts.count("agrees"), "agreeing", "agrees"),
    ]
    tiles = [tag(f"div.{kind if count else 'none'}", tag("b", f"{count:,}"), words) for count, words, kind in counts]
    return tag("div.tally", *tiles)


def _message(finding: Finding) -> Markup:
    """With a capital, unless it begins with a name such as pair_style."""
    first, space, rest = finding.message.partition(" ")
    return prose((first.capitalize() if first.isalpha() and first.islower() else first) + space + rest)


def _remedy(finding: Finding) -> Markup:
    return tag("p", tag("strong", "Remedy: "), prose(finding.remedy)) if finding.remedy else Markup()


def _findings(findings: Sequence[Finding], listing: Listing) -> Markup:
    cards = []
    for finding in findings[:MAX_ITEMS]:
        head = tag("p", badge(finding.severity), " ", tag("strong", finding.id), " ", listing.where(finding.origin))
        command = listing.command_at(finding.origin)
        body = tag("pre", command) if command else "", tag("p", _message(finding)), _remedy(finding)
        cards.append(tag(f"div.finding.{finding.severity}", head, *body))
    if len(findings) > MAX_ITEMS:
        cards.append(tag("p.notice", f"{len(findings) - MAX_ITEMS:,} more are left out."))
    return joined(cards)


def _finding_item(finding: Finding, listing: Listing) -> Markup:
    head = tag("strong", finding.id), " ", listing.where(finding.origin)
    return joined([*head, tag("p", _message(finding), " ", prose(finding.remedy))])


def _explained(sentence: str, items: Sequence[str]) -> Markup:
    return joined([tag("p.muted", sentence), bullets(items)]) if items else Markup()


def _comparisons(report: Report) -> Markup:
    parts = []
    if things := report.things():
        rows = [[badge(thing.verdict), tag("code", thing.label), prose(thing.description)] for thing in things]
        parts.append(table("things", ["Verdict", "What", "Result"], rows))
    remarks = [(label, text) for label, text in report.remarks() if label in ("differs", "warning", "note")]
    if remarks:
        items = [joined([badge(label), tag("span", prose(text))]) for label, text in remarks]
        parts.append(tag("div.remarks", bullets(items)))
    if comparisons := report.rows():
        summary = tag("summary", "The numbers behind these verdicts")
        meaning = "The error is the largest difference between LAMMPS and the reference, over the quantity's scale."
        heading, *numbers = comparisons
        numbers.sort(key=lambda row: row[heading.index("status")] != "differs")
        parts.append(tag("details", summary, tag("p.muted", meaning), table("comparisons", heading, numbers)))
    return joined(parts)


def _footer(report: Report, command: str) -> Markup:
    parts = [tag("p", "Made by ", tag("code", command))] if command else []
    scope = (
        "LAMMPS's numbers are compared with references that are written from the formulas. Agreement shows that LAMMPS "
        "computes what the script states, not that the model suits the material."
    )
    return tag("footer", *parts, tag("p", scope))
