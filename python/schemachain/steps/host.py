"""Serves one Python step to the Node runner, over the line protocol of docs/step-protocol.md."""

from __future__ import annotations

import json
import os
import re
import select
import signal
import sys
import threading
from collections import deque
from contextlib import suppress
from functools import partial
from typing import Any, BinaryIO

from ..errors import SchemachainError
from ..values.held import Held
from ..values.limits import lift_interpreter_limits
from ..values.numbers import read_fraction
from ..values.text import Style, write
from .context import About, StepContext
from .importing import search_path
from .python_step import PythonStep, StepProblem

PROTOCOL = 1

_PR_SET_PDEATHSIG = 1
_decode = json.JSONDecoder(parse_float=partial(read_fraction, strictly=True)).decode
#: Node writes no fraction for a whole number, so a line without long numbers needs no care at all.
_decode_short = json.JSONDecoder().decode
_MAYBE_LONG = re.compile(rb"[0-9](?:[0-9.]{15}|[eE][-+]?[0-9]+[],}])")
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_WIRE = Style(escapes_unicode=True, keeps_spelling=False)


def serve(file: str) -> None:
    """Answers requests until standard input ends."""
    lift_interpreter_limits()
    host = _Host(*_take_streams())
    _end_with_runner(host.answers.fileno())
    try:
        step = PythonStep(file)
    except StepProblem as problem:
        host.send({"protocol": PROTOCOL, **vars(problem)})
        return
    sys.path.extend(search_path(file))
    host.send({"protocol": PROTOCOL, "consumes": step.consumes, "intended": step.intended})
    while line := host.next_request():
        host.answer(step, line)


class _Host:
    def __init__(self, requests: BinaryIO, answers: BinaryIO) -> None:
        self.requests = requests
        self.answers = answers
        #: Requests that arrived while a step was waiting for a reply.
        self.postponed: deque[bytes] = deque()
        #: The last error that `context.upgrade` raised.
        self.refusal: SchemachainError | None = None

    def next_request(self) -> bytes:
        return self.postponed.popleft() if self.postponed else self.requests.readline()

    def send(self, message: dict[str, Any], special: bool = False) -> None:
        self.answers.write((write(message, _WIRE) if special else _encode(message)).encode() + b"\n")
        # At once: should the next document end the process, the runner must know that this one did not.
        self.answers.flush()

    def answer(self, step: PythonStep, line: bytes) -> None:
        is_short = not _MAYBE_LONG.search(line)
        request = (_decode_short if is_short else _decode)(line.decode())
        call, link, document = request["id"], request["context"], request["document"]
        about, upgrade = About(link.get("key"), link.get("settings")), partial(self.upgrade_child, call)
        context = StepContext(link["type"], link["from"], link["to"], upgrade, about, link.get("errors", ()))
        try:
            result = step.run(Held.adopt(document) if is_short else Held(document), context)
        except StepProblem as problem:
            passed_on = self.refusal is not None and problem.__cause__ is self.refusal
            self.send({"id": call, **vars(problem), "fromChild": passed_on})
        except SchemachainError as error:
            self.send({"id": call, "error": error.message, "code": error.code})
        else:
            self.send({"id": call, "document": result.value}, result.special)

    def upgrade_child(self, call: int, child: object, type: object, to: object, from_: object) -> Any:
        self.send({"id": call, "upgrade": Held(child).value, "type": type, "to": to, "from": from_}, special=True)
        while (line := self.requests.readline()).startswith(b'{"id"'):
            self.postponed.append(line)
        reply = _decode(line.decode())
        if "error" in reply:
            code = reply.get("code", "STEP_FAILED")
            self.refusal = SchemachainError(code, reply["error"], step=reply.get("step"), pointer=reply.get("pointer"))
            raise self.refusal
        return reply["document"]


def _take_streams() -> tuple[BinaryIO, BinaryIO]:
    """Keeps the protocol's streams from the step: what it prints goes to standard error, and it reads nothing."""
    requests, answers = os.fdopen(os.dup(0), "rb", 1 << 16), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    # Whatever was printed during start-up may have left a line open.
    answers.write(b"\n")
    return requests, answers


def _end_with_runner(answers: int) -> None:
    """A step that hangs never reads the end of its input, and a runner that is killed cannot kill it."""
    if sys.platform == "linux":
        # The kernel acts even where the step keeps every other thread from running, as a runaway regex does.
        with suppress(ImportError, OSError, AttributeError):
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)

    def await_hang_up() -> None:
        watcher = select.poll()
        watcher.register(answers, select.POLLHUP)
        watcher.poll()
        os._exit(1)

    # On Windows, which has no poll, the job object that Node puts its children in does this.
    if hasattr(select, "poll"):
        threading.Thread(target=await_hang_up, daemon=True).start()
