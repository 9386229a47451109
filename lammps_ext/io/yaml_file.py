"""YAML as plain text, lists and dicts, within limits. Nothing in a file can build an object or blow up."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from lammps_ext.errors import FileFormatError
from lammps_ext.io.text import PathLike, read_text

MAX_YAML_TEXT = 256 << 20
MAX_DEPTH = 16
MAX_NODES = 200_000


def read_yaml(path: PathLike) -> dict[str, Any]:
    """The mapping in a file. Every scalar stays text."""
    import yaml

    def counted(events: Iterator[Any]) -> Iterator[Any]:
        for count, event in enumerate(events):
            line = event.start_mark.line + 1
            if count > MAX_NODES:
                raise FileFormatError(path, line, f"the file has more than the limit of {MAX_NODES:,} values")
            if isinstance(event, yaml.AliasEvent) or getattr(event, "tag", None) not in (None, "!"):
                raise FileFormatError(path, line, "expected plain YAML, without aliases and tags")
            yield event

    def built(event: Any, depth: int) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            return event.value
        if depth > MAX_DEPTH:
            raise FileFormatError(path, event.start_mark.line + 1, f"the file is nested more than {MAX_DEPTH} deep")
        items = []
        while not isinstance(inner := next(events), yaml.CollectionEndEvent):
            items.append(built(inner, depth + 1))
        if isinstance(event, yaml.SequenceStartEvent):
            return items
        if not all(isinstance(key, str) for key in items[::2]) or len({*items[::2]}) < len(items[::2]):
            raise FileFormatError(path, event.start_mark.line + 1, "expected a mapping with each key once")
        return dict(zip(items[::2], items[1::2], strict=True))

    text = read_text(path, MAX_YAML_TEXT).replace("\t", " ")
    events = counted(iter(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))))
    try:
        first = next((event for event in events if isinstance(event, yaml.NodeEvent)), None)
        if not isinstance(first, yaml.MappingStartEvent):
            raise FileFormatError(path, None, "expected a YAML mapping of names to values")
        document: dict[str, Any] = built(first, 0)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise FileFormatError(
            path, mark and mark.line + 1, f"this is not valid YAML: {getattr(error, 'problem', error)}"
        ) from None
    return document
