"""Results into files, in the format that a file's ending names."""

from __future__ import annotations

from typing import TYPE_CHECKING

from lammps_ext.lazy import lazy_names

if TYPE_CHECKING:
    from lammps_ext.export.page.report import write_html as write_html

__all__ = ["write_html"]
__getattr__ = lazy_names(__name__, {"write_html": "page.report"})
