"""A user's function on each rank's own `lammps` object."""

from __future__ import annotations

import math
import pickle
from collections.abc import Callable, Sequence
from typing import Any

from lammps_ext.engine.base import Engine, LocalEngine
from lammps_ext.engine.channel import portable
from lammps_ext.engine.instance import Instance
from lammps_ext.errors import InputError, LammpsError

#: How long a rank whose function has raised waits for the others, which may be waiting for it, in seconds.
_PATIENCE = 10.0


def call_raw(engine: Engine, function: Callable[..., Any], args: Sequence[Any]) -> list[Any]:
    """The results of `function(lmp, *args)` by rank. If it raises on any rank, this raises on all."""
    if isinstance(engine, LocalEngine):
        return engine.call(_call, function, args)
    import cloudpickle

    try:
        packed = cloudpickle.dumps((function, args))
    except Exception as error:
        raise InputError(f"the function and its arguments cannot be sent to the workers: {error}") from None
    return [pickle.loads(result) for result in engine.call(_call_packed, packed)]


def _call_packed(instance: Instance, packed: bytes) -> list[bytes]:
    function, args = pickle.loads(packed)
    return _packed_results(instance, function, args)


def _call(instance: Instance, function: Callable[..., Any], args: Sequence[Any]) -> list[Any]:
    if instance.size == 1:
        return [function(instance.lmp, *args)]
    return [pickle.loads(result) for result in _packed_results(instance, function, args)]


def _packed_results(instance: Instance, function: Callable[..., Any], args: Sequence[Any]) -> list[bytes]:
    import cloudpickle

    result, failure = b"", None
    try:
        result = cloudpickle.dumps(function(instance.lmp, *args))
    except Exception as error:
        failure = portable(error)
    if not instance.all_arrive(math.inf if failure is None else _PATIENCE):
        Instance.stranded(instance, LammpsError(f"the function raised {failure!r} on rank {instance.rank} alone"))
    for raised in instance.comm.allgather(failure):
        if raised is not None:
            raise raised
    return list(instance.comm.allgather(result))
