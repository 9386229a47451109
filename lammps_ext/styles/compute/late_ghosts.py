"""For computes that read LAMMPS's neighbour list, and so its ghost atoms."""

from __future__ import annotations

from lammps_ext.styles.view import KNOWN_FAULT, View

#: Fixes that move the atoms with the box at the end of a step, and leave their ghosts behind.
_LATE_REMAPPING = ("deform", "deform/pressure", "press/berendsen")


def refresh_ghosts(view: View) -> str:
    """Have the ghost atoms follow their owners, if a fix has left them behind and that leaves the trajectory alone.

    Returns the likely cause of a difference that remains, or "" if there is no such fix.
    """
    late = [style for style in view.script.style_names("fix") if style in _LATE_REMAPPING]
    if not late:
        return ""
    view.evaluate_again()
    return f"{KNOWN_FAULT}fix {late[0]} moves the atoms at the end of a step, but not their ghosts"
