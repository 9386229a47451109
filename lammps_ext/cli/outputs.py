"""Keeps a subcommand's outputs off its inputs, and off each other."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import click

#: The key in `Context.meta` of the input files that the subcommand itself is not given.
OTHER_INPUTS = "lammps_ext.other_inputs"
#: The key there of the subcommand's arguments, as they were typed.
TYPED_ARGUMENTS = "lammps_ext.typed_arguments"


def writable(context: click.Context, option: click.Parameter, path: Path | None) -> Path | None:
    """The callback of each output. It refuses one that cannot be written before the work is done, not after."""
    if path is not None and (path.is_dir() or not path.absolute().parent.is_dir()):
        raise click.BadParameter(f"{path} is a folder" if path.is_dir() else f"there is no folder {path.parent}")
    return path


class WritingCommand(click.Command):
    """A subcommand that does not start if an output would replace an input or another output.

    Its outputs are the parameters with the callback `writable`, and its inputs those that must exist.
    """

    def parse_args(self, context: click.Context, args: list[str]) -> list[str]:
        context.meta[TYPED_ARGUMENTS] = list(args)
        return super().parse_args(context, args)

    def invoke(self, context: click.Context) -> Any:
        outputs: dict[str, Path] = {}
        inputs: list[Path] = list(context.meta.get(OTHER_INPUTS, ()))
        for parameter in self.params:
            value = context.params.get(parameter.name or "")
            if value is None:
                continue
            if parameter.callback is writable:
                label = parameter.opts[-1] if isinstance(parameter, click.Option) else parameter.human_readable_name
                outputs[label] = value
            elif isinstance(parameter.type, click.Path) and parameter.type.exists:
                inputs += value if isinstance(value, tuple) else [value]
        refuse_replacing(outputs, inputs)
        return super().invoke(context)


def refuse_replacing(outputs: Mapping[str, Path | None], inputs: Iterable[Path]) -> None:
    """Raise a usage error if two of the labelled `outputs` are one file, or if one of them is among `inputs`.

    `inputs` is gone through only if there is a file to lose. Devices such as /dev/null may be named many times.
    """
    files = {label: path for label, path in outputs.items() if path and (path.is_file() or not path.exists())}
    for (label, path), (other_label, other) in itertools.combinations(files.items(), 2):
        if _is_same(path, other):
            raise click.UsageError(f"{label} and {other_label} are both {path}: give them different names")
    existing = {label: path for label, path in files.items() if path.exists()}
    for source in inputs if existing else ():
        for label, path in existing.items():
            if _is_same(path, source):
                raise click.UsageError(f"{label} would replace the input {source}: give it another name")


def _is_same(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return os.path.realpath(path) == os.path.realpath(other)
