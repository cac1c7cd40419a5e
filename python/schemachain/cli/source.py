"""Cuts a file or a stream at the borders of its documents, so that each can fail alone."""

from __future__ import annotations

import gzip
import io
import re
from itertools import chain
from typing import Any, BinaryIO, Iterable, Iterator, NamedTuple

from ..values.encoding import detect_encoding

_STRUCTURE = re.compile(rb'"[^"\\]*(?:\\.[^"\\]*)*"|[\[\]{},]', re.DOTALL)


class Piece(NamedTuple):
    """A stretch of the source, in UTF-8. The pieces, end to end, are the source."""

    content: bytes
    #: None for what stands between documents.
    key: str | None = None


class Source:
    """NDJSON in UTF-8 is streamed; everything else is read whole. `name` is `-` for standard input."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self.name = "stdin" if name == "-" else name
        self._is_stream = name == "-"
        buffered: Any = stream
        if buffered.peek(2).startswith(b"\x1f\x8b"):
            buffered = gzip.GzipFile(fileobj=stream)
        first: bytes = buffered.readline()
        self.encoding = detect_encoding(first)
        first = first[len(self.encoding.mark):]
        self._lines: Iterator[bytes] = chain([first], buffered)
        if self.encoding.charset != "utf-8":
            self._lines = io.BytesIO(self.encoding.decode(first + buffered.read()).encode())

    def pieces(self) -> Iterator[Piece]:
        head: list[bytes] = []
        for line in self._lines:
            head.append(line)
            if line.strip() and any(map(bytes.strip, head[:-1])):
                break
        lines: Iterable[bytes] = chain(head, self._lines)
        if len(head) == 1 and b"}\r{" in head[0]:
            lines = head = head[0].splitlines(keepends=True)
        if _holds_lines(head) if self._is_stream else re.search(r"\.(ndjson|jsonl)(\.gz)?$", self.name.lower()):
            for number, line in enumerate(lines, 1):
                yield Piece(line, f"{self.name}:{number}" if line.strip() else None)
        else:
            whole = b"".join(lines)
            yield from self._items(whole) or [Piece(whole, self.name)]

    def _items(self, text: bytes) -> list[Piece]:
        """The pieces of a top-level array. There are none where the text is anything else, or is broken."""
        if not text.lstrip().startswith(b"["):
            return []
        pieces = [Piece(text[: text.index(b"[") + 1])]
        start, depth = len(pieces[0].content), 1
        for token in _STRUCTURE.finditer(text, start):
            depth += (token[0] in (b"[", b"{")) - (token[0] in (b"]", b"}"))
            if depth > 1 or (depth == 1 and token[0] != b","):
                continue
            item = text[start: token.start()]
            if not item.strip():
                return [Piece(text)] if re.fullmatch(rb"\s*\[\s*\]\s*", text) else []
            pieces += [Piece(item, f"{self.name}[{len(pieces) // 2}]"), Piece(token[0])]
            start = token.end()
            if depth == 0:
                return [*pieces, Piece(text[start:])] if token[0] == b"]" and not text[start:].strip() else []
        return []


def _holds_lines(head: list[bytes]) -> bool:
    """A stream holds lines if its first or its second line is a whole object: the first may have been cut short."""
    first, second, *_ = [*filter(None, map(bytes.strip, head)), b"", b""]
    if first.startswith(b"["):
        return False
    is_whole = [line.startswith(b"{") and line.endswith(b"}") for line in (first, second)]
    balanced = first.count(b"{") <= first.count(b"}")
    return not first or (is_whole[0] and balanced) or (is_whole[1] and not first.endswith((b":", b"[")))
