"""The kspace style of a live simulation against the converged Ewald sum."""

from __future__ import annotations

from lammps_ext.session.forcefield import live_style
from lammps_ext.session.live_view import LiveView
from lammps_ext.styles.view import Share
from lammps_ext.verify.compare import Subject
from lammps_ext.verify.report import Report


def check_kspace(view: LiveView) -> Report:
    """Compare the kspace style, if there is one, and add its share to the view."""
    name = live_style(view.session, "kspace")
    if name in ("none", "zero"):
        return Report()
    view.shares.append(Share("kspace", name))
    subject = Subject("kspace", name, view.atoms.step, view.session.engine.size)
    return Report([subject.verdict("unchecked", "there is no reference for this style")])
