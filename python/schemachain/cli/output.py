"""Where documents and words go."""

from __future__ import annotations

import gzip
import os
import re
import stat
import sys
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Callable, Iterator, TextIO

from ..errors import SchemachainError

Write = Callable[[bytes], object]


def tell(text: str, stream: TextIO) -> None:
    """Text from documents and schemas must not steer the terminal."""
    unsafe = "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]"
    printable = re.sub(unsafe, lambda found: f"\\u{ord(found[0]):04x}", text)
    print(printable.encode(stream.encoding, "backslashreplace").decode(stream.encoding), file=stream, flush=True)


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """The real standard output. Meanwhile, whatever a step or its child process prints goes to standard error."""
    sys.stdout.flush()
    with os.fdopen(os.dup(1), "w", encoding=sys.stdout.encoding) as real:
        os.dup2(2, 1)
        try:
            yield real
        finally:
            sys.stdout.flush()
            os.dup2(real.fileno(), 1)


def check_places(source: int, out: str | None, stdout: int) -> None:
    """Refuses an output that would land on the file which is being read, or on a repository's own files."""
    read = os.fstat(source)
    written = [os.fstat(stdout), *([os.stat(out)] if out and out != "-" and os.path.exists(out) else [])]
    if stat.S_ISREG(read.st_mode) and any(os.path.samestat(read, it) for it in written):
        advice = "Write to another file, or use the Node command, whose --write keeps a journal for undo."
        raise SchemachainError("BAD_OPTION", f"The Python command does not write in place. {advice}")
    file = Path(os.path.realpath(out or "-"))
    own = {"current_version", "schemas", "upgrades", ".schemachain"}
    places = [file, *file.parents] if out != "-" and out and file.is_file() else []
    if any(it.name in own and (it.parent / "current_version").is_file() for it in places):
        raise SchemachainError("BAD_OPTION", f"--out would replace {file}, a file of a repository. Name another path.")


@contextmanager
def destination(out: str | None, stdout: TextIO) -> Iterator[Write]:
    """Takes the documents. A file appears whole or not at all, and a rehearsal has none."""
    if out is None or out == "-":
        yield stdout.buffer.write if out else len
    elif os.path.exists(out) and not os.path.isfile(out):
        # A device or a named pipe, which must not be replaced.
        with open(out, "wb") as stream:
            yield stream.write
    else:
        with _whole_file(os.path.realpath(out)) as write:
            yield write


@contextmanager
def _whole_file(file: str) -> Iterator[Write]:
    temporary = os.path.join(os.path.dirname(file), f".{os.path.basename(file)}.{os.getpid()}.tmp")
    os.makedirs(os.path.dirname(file), exist_ok=True)
    try:
        with open(temporary, "wb") as stream:
            with suppress(FileNotFoundError):
                os.chmod(temporary, os.stat(file).st_mode)
            with ExitStack() as stack:
                zipped = file.lower().endswith(".gz")
                yield stack.enter_context(gzip.GzipFile("", "wb", 6, stream, 0)).write if zipped else stream.write
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, file)
    finally:
        with suppress(FileNotFoundError):
            os.remove(temporary)
