"""Takes each document of a source through a task, and counts what happens."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import Any, Callable, NamedTuple

from ..chain.about import telling
from ..chain.lineage import Version
from ..errors import SchemachainError
from ..steps.context import About
from ..values.encoding import Encoding
from ..values.held import Held
from ..values.style import rewrite
from ..values.text import parse
from .output import Write
from .source import Source

_MOST_FAILURES = 1000
_UTF8 = Encoding("utf-8")


class Task(NamedTuple):
    identify: Callable[[Held], Version]
    #: Gives the document itself where it needs no change.
    process: Callable[[Held, Version], Held]
    settings: dict[str, str] | None = None


class Report:
    def __init__(self, changes: bool) -> None:
        self.counts = dict.fromkeys(("total", "upgraded", "current", "failed") if changes else ("total", "failed"), 0)
        self.versions: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.failures: list[SchemachainError] = []

    def count(self, outcome: str) -> None:
        for name in self.counts.keys() & {"total", outcome}:
            self.counts[name] += 1

    def to_json(self) -> dict[str, Any]:
        return {**self.counts, "versions": self.versions, "failures": [error.to_json() for error in self.failures]}


def run(source: Source, task: Task, write: Write, report: Report) -> None:
    """A document that fails, or needs no change, passes through byte for byte."""
    charset = source.encoding.charset
    write(source.encoding.mark)
    for content, key in source.pieces():
        if key is not None:
            content = _process(content, key, task, report)
        write(content if charset == "utf-8" else content.decode().encode(charset))


def _process(content: bytes, key: str, task: Task, report: Report) -> bytes:
    try:
        text = _UTF8.decode(content)
        document = Held(parse(text))
        version = task.identify(document)
        report.versions[version.type.name][version.label] += 1
        with telling(About(key, task.settings)):
            result = task.process(document, version)
        changed = content if result is document else rewrite(text, result.value).encode()
    except SchemachainError as error:
        error.key = key
        report.count("failed")
        if len(report.failures) < _MOST_FAILURES:
            report.failures.append(error.with_traceback(None))
        return content
    report.count("current" if result is document else "upgraded")
    return changed
