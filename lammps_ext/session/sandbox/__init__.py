"""Lets a script see the user's files as `lmp` would, and keeps all that it writes away from them.

The kernel does the protecting wherever it can (`engine.confinement`). A `View` does the showing: an `Overlay` where
one can be mounted, and else a `Mirror`. `Sandbox` is the layer that tells the view what each command is about to do.
"""

from lammps_ext.session.sandbox.layer import Sandbox, sandboxed
from lammps_ext.session.sandbox.results import tidy_results, workspace_of

__all__ = ["Sandbox", "sandboxed", "tidy_results", "workspace_of"]
