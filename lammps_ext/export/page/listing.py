"""The text of a script and of the files that it includes, with remarks at their lines."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import PurePath

from lammps_ext.export.page.markup import Markup, counted, joined, tag
from lammps_ext.model.command import logical_lines, strip_comment

#: A longer file shows only its beginning, and the surroundings of the lines with a remark.
_MAX_LINES = 400
_BEGINNING = 100
_SURROUNDINGS = 4
#: The most included files without a remark that are shown.
_MAX_PLAIN_FILES = 10
_SEVERITIES = ("stopped", "error", "warning", "undecided")


class Listing:
    """The `sources` of a report, of which the first is the script itself."""

    def __init__(self, sources: Mapping[str, str]) -> None:
        self._files = {name: text.removesuffix("\n").split("\n") for name, text in sources.items()}
        self._numbers = {name: number for number, name in enumerate(sources)}
        self._remarks: dict[str, dict[int, list[tuple[str, Markup]]]] = {}

    def place(self, origin: str) -> tuple[str, int] | None:
        """The file and line that an origin such as "in.melt:17" names, if they are here."""
        name, _, line = origin.rpartition(":")
        is_here = line.isdecimal() and 0 < int(line) <= len(self._files.get(name, ()))
        return (name, int(line)) if is_here else None

    def origin_of(self, message: str) -> str:
        """The origin with which a message begins, or ""."""
        for name in self._files:
            if message.startswith(f"{name}:"):
                origin = f"{name}:{message[len(name) + 1 :].partition(':')[0]}"
                if self.place(origin):
                    return origin
        return ""

    def command_at(self, origin: str) -> str:
        """The command that begins there, as it is written but on one line."""
        if not (place := self.place(origin)):
            return ""
        name, line = place
        text = "\n".join(self._files[name][line - 1 : self._last_line(name, line)])
        return " ".join(word for _, command in logical_lines(text) for word in command.split())

    def add(self, origin: str, severity: str, remark: Markup) -> None:
        """Mark the command at `origin`, and put a remark under its last line."""
        if place := self.place(origin):
            name, line = place
            self._remarks.setdefault(name, {}).setdefault(line, []).append((severity, remark))

    def where(self, origin: str) -> Markup:
        """An origin in words. It is a link if that line has a remark."""
        place = self.place(origin)
        if place is None:
            return tag("span.where", origin)
        name, line = place
        words = f"{self._title(name)}, line {line}" if self._numbers[name] else f"line {line}"
        if line in self._remarks.get(name, ()):
            return tag("a.where", words, href=f"#{self._anchor(name, line)}")
        return tag("span.where", words)

    def markup(self) -> Markup:
        """The script and each file with a remark, and then the other files, folded."""
        opened = [name for name in self._files if name in self._remarks or not self._numbers[name]]
        folded = [name for name in self._files if name not in opened]
        parts = [self._file(name, name in opened) for name in [*opened, *folded[:_MAX_PLAIN_FILES]]]
        if more := folded[_MAX_PLAIN_FILES:]:
            parts.append(tag("p.muted", f"Left out: {counted(len(more), 'more included file')} without a finding."))
        return joined(parts)

    def _title(self, name: str) -> str:
        return name if self._numbers[name] else PurePath(name).name

    def _last_line(self, name: str, line: int) -> int:
        """Where a command that `&` continues ends."""
        lines = self._files[name]
        while line < len(lines) and lines[line - 1].rstrip().endswith("&"):
            line += 1
        return line

    def _anchor(self, name: str, line: int) -> str:
        return f"file{self._numbers[name]}-line{line}"

    def _file(self, name: str, is_open: bool) -> Markup:
        count, remarks = len(self._files[name]), self._remarks.get(name, {})
        summary = tag("summary", tag("code", self._title(name)), " ", tag("span.muted", counted(count, "line")))
        parts, last = [], 0
        for line in [*_shown(count, remarks), count + 1]:
            if line <= last:
                continue
            if line > last + 1:
                parts.append(tag("div.gap", f"{counted(line - last - 1, 'line')} left out"))
            last = self._last_line(name, line) if line in remarks else line
            if line in remarks:
                parts.append(self._marked(name, range(line, last + 1), remarks[line]))
            elif line <= count:
                parts.append(self._line(name, line))
        return tag("details.file", summary, tag("div.lines", *parts), open="open" if is_open else "")

    def _line(self, name: str, line: int) -> Markup:
        text = self._files[name][line - 1]
        code = strip_comment(text)
        end = text.index(code) + len(code)
        comment = tag("i", text[end:]) if text[end:].strip() else ""
        return tag("div.line", tag("b", str(line)), tag("code", text[:end], comment))

    def _marked(self, name: str, lines: range, remarks: list[tuple[str, Markup]]) -> Markup:
        worst = min((severity for severity, _ in remarks), key=_SEVERITIES.index)
        parts = [self._line(name, line) for line in lines]
        parts += [tag(f"div.remark.{severity}", remark) for severity, remark in remarks]
        return tag(f"div.marked.{worst}", *parts, id=self._anchor(name, lines[0]))


def _shown(count: int, marked: Iterable[int]) -> list[int]:
    if count <= _MAX_LINES:
        return [*range(1, count + 1)]
    near = {line + offset for line in marked for offset in range(-_SURROUNDINGS, _SURROUNDINGS + 1)}
    return sorted(line for line in near.union(range(1, _BEGINNING + 1)) if 0 < line <= count)
