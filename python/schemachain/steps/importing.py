"""Imports a step's file, whose name is no module name, together with the helper modules beside it."""

from __future__ import annotations

import os
import sys
import threading
from contextlib import contextmanager
from importlib import machinery
from types import ModuleType
from typing import Iterator, NoReturn

_lock = threading.RLock()
_packages: dict[str, str] = {}


def search_path(file: str) -> list[str]:
    """Where a step's imports look first: its own folder, then the repository's root."""
    folder = os.path.dirname(file)
    return [folder, os.path.dirname(os.path.dirname(folder))]


def import_step(file: str) -> ModuleType:
    """Runs the file as a module of a package that stands for its folder, so that relative imports work too."""
    folder, name = os.path.split(file)
    with _lock, _own_imports(file):
        package = _packages.setdefault(folder, f"_schemachain_steps_{len(_packages)}")
        sys.modules.setdefault(package, ModuleType(package)).__path__ = [folder]
        module = ModuleType(f"{package}.{name.replace('.', '_')}")
        module.__file__, module.__package__ = file, package
        sys.modules[module.__name__] = module
        with open(file, "rb") as stream:
            source = stream.read()
        code: str | bytes = source.decode("utf-16") if source[:2] in (b"\xff\xfe", b"\xfe\xff") else source
        exec(compile(code, file, "exec", dont_inherit=True), module.__dict__)
        return module


class _FromSource(machinery.SourceFileLoader):
    """Python trusts byte code whose source has the same size and second, which a quick edit or a link can have."""

    def path_stats(self, path: str) -> NoReturn:
        raise OSError


def _ignore_bytecode(steps: str) -> None:
    loaders = (machinery.ExtensionFileLoader, machinery.EXTENSION_SUFFIXES), (_FromSource, machinery.SOURCE_SUFFIXES)
    for folder, _, _ in os.walk(steps):
        sys.path_importer_cache[folder] = machinery.FileFinder(folder, *loaders)


@contextmanager
def _own_imports(file: str) -> Iterator[None]:
    """Two types, or a type and the application, may each have a `helpers.py`. Each must get its own."""
    folder = os.path.dirname(file)
    local = {"generated", "upgrades"}
    for name in os.listdir(folder):
        if name.endswith(".py") or os.path.isfile(os.path.join(folder, name, "__init__.py")):
            local.add(name.removesuffix(".py"))

    # In a package that "schemachain package" wrote, the runner has another name than the one that steps know.
    runner = sys.modules[__name__.removesuffix(".steps.importing")]
    aliases = {} if runner.__name__ == "schemachain" else {"schemachain": runner}
    local.update(aliases)

    def set_aside() -> dict[str, ModuleType]:
        return {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] in local}

    outer, path, wrote_no_bytecode = set_aside(), list(sys.path), sys.dont_write_bytecode
    sys.modules.update(aliases)
    sys.path[:0] = search_path(file)
    sys.dont_write_bytecode = True
    _ignore_bytecode(folder)
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_no_bytecode
        # What the step itself added to the path stays.
        sys.path[:] = [entry for entry in sys.path if entry in path or entry not in search_path(file)]
        set_aside()
        sys.modules.update(outer)
