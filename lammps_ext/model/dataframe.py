"""Tables for pandas, which is an optional extra."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import Any

from lammps_ext.errors import InstallationError


def data_frame(data: Any, columns: Sequence[str] | None = None) -> Any:
    """A `pandas.DataFrame` of a dict of columns, or of a list of rows."""
    try:
        pandas = import_module("pandas")
    except ImportError:
        raise InstallationError("to_pandas needs pandas: run 'pip install pandas'") from None
    return pandas.DataFrame(data, columns=columns)
