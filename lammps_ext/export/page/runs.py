"""The thermo output of a script's runs, as plots and tables of a bounded size."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Sequence

import matplotlib.style
import numpy as np

from lammps_ext import plot
from lammps_ext.export.page.listing import Listing
from lammps_ext.export.page.markup import Markup, counted, joined, printable, table, tag
from lammps_ext.model.arrays import Array
from lammps_ext.model.thermo import Thermo
from lammps_ext.model.thermo_units import column_unit
from lammps_ext.model.thinning import STRETCHES
from lammps_ext.plot.thermo import CLOCKS
from lammps_ext.verify.record import RunRecord

#: Beyond this many runs, those of one line are shown together. Of more such lines, the first and last are shown.
MAX_SHOWN = 12
#: The plots of a whole page. They are shared equally among the runs.
MAX_PLOTS = 72
_MAX_TABLE_ROWS = 2
#: What the computer did, and not the atoms.
_TIMINGS = ("CPU", "CPULeft", "T/CPU", "S/CPU", "%CPU")
#: The size of a picture, by the number in a row.
_INCHES = {"three": (3.3, 2.2), "four": (2.6, 2.1)}
_POINTS_PER_INCH = 72
#: What a picture can do without inside a page: its style sheet, the names of its groups, its fonts and its indents.
_NEEDLESS = re.compile(r"""<style[^<]*</style>|(?<=<g) id="[^"]*"|font-family: '[^;"<>]*;|\s*\n\s*""")
_NO_METADATA = dict.fromkeys(["Creator", "Date", "Format", "Type"])


def runs_markup(records: Sequence[RunRecord], listing: Listing) -> Markup:
    """The runs on the first number of ranks, and one that failed on another."""
    runs = [run for run in records if run.ranks == records[0].ranks or run.failed]
    groups = _grouped(runs)
    half = MAX_SHOWN // 2
    shown = groups if len(groups) <= MAX_SHOWN else [*groups[:half], *groups[-half:]]
    plotted = sum(sum(run.rows for run in group) > _MAX_TABLE_ROWS for group in shown)
    parts = [_group(group, listing, MAX_PLOTS // max(plotted, 1), k) for k, group in enumerate(shown)]
    if len(groups) > MAX_SHOWN:
        missing = sum(map(len, groups[half:-half]))
        parts.insert(half, tag("p.notice", f"Checked, but left out here: {counted(missing, 'run')}."))
    return joined(parts)


def _grouped(runs: Sequence[RunRecord]) -> list[list[RunRecord]]:
    if len(runs) <= MAX_SHOWN:
        return [[run] for run in runs]
    groups: dict[object, list[RunRecord]] = {}
    for run in runs:
        names = tuple(run.thermo.names if run.thermo else ())
        key = run.origin, run.name, names, run.units, run.per_atom, run.dimension, run.failed
        groups.setdefault(key, []).append(run)
    return list(groups.values())


def _group(runs: Sequence[RunRecord], listing: Listing, max_plots: int, number: int) -> Markup:
    first = runs[0]
    title = tag("code", listing.command_at(first.origin) or first.name)
    parts = [tag("h3", title, " ", listing.where(first.origin)), tag("p.muted", _facts(runs), *_cautions(runs))]
    rows = [row for run in runs if run.thermo for row in run.thermo.printed]
    if not first.thermo:
        parts.append(tag("p.muted", "It printed no thermo table that can be read."))
    else:
        thermo = Thermo([printable(name) for name in first.thermo.names], rows)
        if len(rows) <= _MAX_TABLE_ROWS:
            parts.append(table("numbers", [_heading(name, first) for name in thermo.names], rows))
        else:
            parts += _plots(thermo, sum(run.rows for run in runs), first, max_plots, number)
    return tag("div.run", *parts)


def _step_word(run: RunRecord) -> str:
    return "iteration" if run.name == "minimize" else "step"


def _facts(runs: Sequence[RunRecord]) -> str:
    first = runs[0]
    facts = [f"{len(runs):,} runs of this line, shown together"] if len(runs) > 1 else []
    if not first.failed and first.name != "rerun":
        facts.append(counted(sum(run.steps for run in runs), _step_word(first)))
    fewest, most = min(run.atoms for run in runs), max(run.atoms for run in runs)
    facts.append(counted(most, "atom") if fewest == most else f"{fewest:,} to {most:,} atoms")
    if first.ranks > 1:
        facts.append(counted(first.ranks, "rank"))
    facts += [f"{first.units} units", counted(sum(run.rows for run in runs), "thermo row")]
    return " · ".join(facts)


def _cautions(runs: Sequence[RunRecord]) -> list[Markup]:
    cautions = []
    if runs[0].failed:
        cautions.append(tag("span.flag.error", "ended in an error"))
    if any(run.is_cut for run in runs):
        asked = counted(sum(run.asked_steps for run in runs), _step_word(runs[0]))
        limit = "allows" if runs[0].name == "minimize" else "asks for"
        cautions.append(tag("span.flag.warning", f"cut short: the script {limit} {asked}"))
    elif any(run.follows_cut for run in runs):
        cautions.append(tag("span.flag.warning", "follows a run that was cut short"))
    return cautions


def _unit(name: str, run: RunRecord) -> str:
    return column_unit(name, run.units, run.per_atom, run.dimension)


def _heading(name: str, run: RunRecord) -> Markup:
    return joined([name, tag("small", _unit(name, run))])


def _plots(thermo: Thermo, rows: int, run: RunRecord, max_plots: int, number: int) -> list[Markup]:
    """A picture for each column that changes, so that they flow to any width of the page."""
    names = [name for name in thermo if name not in (*CLOCKS, *_TIMINGS)]
    constant = [name for name in names if _is_constant(thermo[name])]
    changing = [name for name in names if name not in constant]
    drawn = changing[:max_plots]
    layout = "four" if len(drawn) in (4, 7, 8) else "three"  # so that none is left alone in its row
    pictures = [_picture(thermo, name, run, _INCHES[layout], f"{number}-{k}") for k, name in enumerate(drawn)]
    parts = [tag(f"div.plots.{layout}", *pictures)] if pictures else []
    if pictures and rows > 2 * STRETCHES:
        parts.append(tag("p.muted", f"The curves join the lowest and highest values of {STRETCHES} stretches of rows."))
    if constant:
        first = dict(zip(thermo.names, thermo.printed[0], strict=True))
        values = ", ".join(f"{name} = {first[name]} {_unit(name, run)}".strip() for name in constant)
        parts.append(tag("p.muted", f"Constant: {values}."))
    if changing[max_plots:]:
        parts.append(tag("p.muted", f"Not drawn, for lack of room: {', '.join(changing[max_plots:])}."))
    return parts


def _is_constant(values: Array) -> bool:
    return bool(np.all(values == values[0]))


def _picture(thermo: Thermo, name: str, run: RunRecord, inches: tuple[float, float], salt: str) -> Markup:
    """Inline SVG. Matplotlib escapes its text, and `salt` keeps its IDs apart from those of the other pictures."""
    with (
        matplotlib.style.context(["default", {"svg.fonttype": "none", "svg.hashsalt": salt}]),
        warnings.catch_warnings(),
    ):
        # The browser has fonts of its own, and a heading that is too long for its panel is merely cut off.
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = plot.thermo(thermo, name, run.units, per_atom=run.per_atom, dimension=run.dimension)
        figure.set_size_inches(inches)
        figure.savefig(stream := io.StringIO(), format="svg", metadata=_NO_METADATA)
    drawing = stream.getvalue().partition("<svg ")[2].partition(">")[2].removesuffix("</svg>\n")
    drawing = _NEEDLESS.sub(" ", drawing)
    width, height = figure.get_size_inches() * _POINTS_PER_INCH
    return tag("svg", tag("title", name), Markup(drawing), viewBox=f"0 0 {width:g} {height:g}", role="img")
