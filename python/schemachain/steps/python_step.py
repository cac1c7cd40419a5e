"""A step that is written in Python. Both runners call it through this class, so it behaves alike in both."""

from __future__ import annotations

import inspect
import os
import traceback
from typing import Any, Callable, Iterable, Mapping

from ..errors import SchemachainError
from ..values.held import Held
from ..values.long_numbers import watch_long_numbers
from ..values.pointer import ABSENT, is_pointer, member
from ..values.rounding import watch_rounding
from .context import StepContext
from .importing import import_step, search_path
from .shared_objects import SharedObjects

_OWN_FOLDER = os.path.dirname(os.path.dirname(os.path.abspath(__file__))) + os.sep


class StepProblem(Exception):
    """What went wrong in a step, in parts: a host sends them to Node, and the Python runner words them itself."""

    def __init__(self, error: str, code: str = "STEP_FAILED", pointer: str | None = None, trace: str = "") -> None:
        self.error, self.code, self.pointer, self.trace = error, code, pointer, trace

    @classmethod
    def of(cls, raised: BaseException) -> StepProblem:
        summary = traceback.TracebackException.from_exception(raised)
        summary.stack[:] = [frame for frame in summary.stack if not frame.filename.startswith(_OWN_FOLDER)]
        trace = "".join(summary.format())
        if isinstance(raised, SchemachainError) and raised.code == "REFUSED":
            return cls(raised.message, raised.code)
        if isinstance(raised, SchemachainError):
            return cls(raised.message, pointer=raised.pointer, trace=trace)
        if isinstance(raised, SystemExit):
            return cls(f"it called sys.exit({raised.code!r})", trace=trace)
        return cls(f"{type(raised).__name__}: {summary}".removesuffix(": "), trace=trace)

    def worded(self, file: str, verb: str) -> SchemachainError:
        message = f"{file} {verb}: {self.error.removesuffix('.')}.\n{self.trace}".rstrip()
        if self.code == "REFUSED":
            message = f"{file} refuses the document: {self.error}"
        return SchemachainError(self.code, message, step=file, pointer=self.pointer, stack=self.trace.rstrip() or None)


class PythonStep:
    """Loading and running it raise `StepProblem`."""

    def __init__(self, file: str) -> None:
        try:
            module = import_step(file)
        except (Exception, SystemExit) as raised:
            raise StepProblem.of(raised) from raised
        name = os.path.basename(file).partition("_")[0]
        function = getattr(module, name, None) or getattr(module, "upgrade", None)
        if not callable(function):
            raise StepProblem(f'it has no function {name}. Add "def {name}(doc, context):"')
        self._function: Callable[..., Any] = function
        self._takes_context = _takes_two(function)
        self._shared = SharedObjects(module, search_path(file)[-1])
        #: Pointers, with `*`, to the input that the step drops or rewrites on purpose.
        self.consumes = getattr(module, "consumes", [])
        if not isinstance(self.consumes, (list, tuple)) or not all(map(is_pointer, self.consumes)):
            raise StepProblem('"consumes" must be a list of JSON Pointers, such as ["/isbn"]')
        intended = getattr(module, "intended", None)
        #: For each kind of doubt, the pointers at which it is unfounded.
        self.intended = {
            str(kind): [pointer for pointer in pointers if is_pointer(pointer)]
            for kind, pointers in (intended.items() if isinstance(intended, dict) else [])
            if isinstance(pointers, (list, tuple))
        }

    def run(self, document: Held, context: StepContext, stores: Iterable[str] = ()) -> Held:
        """Hands the document over to the step, and gives a copy of the result, with any `stores` that it leaves out."""
        kept = {name: document.value[name] for name in stores if member(document.value, name) is not ABSENT}
        given = self._shared.begin(document.value)
        rounded = watch_rounding(document) if document.long else None
        lost = watch_long_numbers(document, self.consumes) if document.long else None
        try:
            result = self._function(document.value, context) if self._takes_context else self._function(document.value)
            if inspect.iscoroutine(result):
                result = _finish(result)
        except (Exception, SystemExit) as raised:
            raise StepProblem.of(raised) from raised
        if result is None or isinstance(result, (str, int, float)):
            raise StepProblem(f"it returned {result!r:.60}. A step must return the new document")
        if isinstance(result, Mapping) and kept.keys() - result.keys():
            result = {**result, **{name: records for name, records in kept.items() if name not in result}}
        try:
            output = Held(result, "INVALID_OUTPUT")
        except SchemachainError as error:
            raise StepProblem(error.message, error.code, error.pointer) from None
        pointer = self._shared.changed_in(result, given)
        if pointer is not None:
            what = f"it changes an object that it returns for several documents{pointer and f', at {pointer}'}"
            advice = "Make a new one each time, as in {**DEFAULTS, **doc}"
            raise StepProblem(f"{what}, so one would get another's data. {advice}", pointer=pointer)
        pointer = rounded(output.value) if rounded else None
        if pointer is not None:
            advice = "Keep a long number an int or a Decimal: use // or str(n), never / or float(n)"
            raise StepProblem(f"it rounded the number at {pointer}. {advice}", pointer=pointer)
        pointer = lost(output, context._children) if lost else None
        if pointer is not None:
            advice = 'It may be a Decimal, which is no float. Keep it or str(n), or declare it in "consumes"'
            raise StepProblem(f"it loses the long number at {pointer}. {advice}", "DATA_LOSS", pointer)
        return output


def _takes_two(function: Callable[..., Any]) -> bool:
    try:
        inspect.signature(function).bind(None, None)
    except (TypeError, ValueError):
        return False
    return True


def _finish(coroutine: Any) -> Any:
    """Runs an `async def` step in a thread, because the caller's own thread may have an event loop running."""
    import asyncio
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()
