"""A progress bar for a terminal."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, wanted: bool = True) -> Iterator[Callable[[Counter[str]], None]]:
    """A function that shows counts by status, and the time left. In a pipe it shows nothing."""
    if not (wanted and total and sys.stderr.isatty()):
        yield lambda counts: None
        return
    from rich import progress
    from rich.console import Console

    columns = [
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        "{task.description}",
        progress.TimeRemainingColumn(),
        "left",
    ]
    with progress.Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:  # type: ignore[arg-type]
        task = bar.add_task("", total=total)
        yield lambda counts: bar.update(
            task, completed=counts.total(), description=", ".join(f"{n} {status}" for status, n in counts.items())
        )
