"""Finding a plug-in's class in its file."""

from __future__ import annotations

import functools
import hashlib
import inspect
import linecache
import sys
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from arena.errors import InputError
from pursuers.plugins.guard import Crash, Guard

IMPORT_SECONDS = 60.0


def read_source(file: Path) -> str:
    if not file.is_file():
        raise InputError(f"there is no plug-in file {file}: give its place with --pursuer FILE.py:Class")
    try:
        return decode_source(file.read_bytes())
    except (OSError, SyntaxError, UnicodeDecodeError) as error:
        raise InputError(f"cannot read {file}: {getattr(error, 'strerror', None) or error}") from error


def find_class(file: str, source: str, name: str) -> type:
    """Run the source, once in a process, as if it were imported from `file`. That file need not exist."""
    module = _run(file, source)
    try:
        found = functools.reduce(getattr, name.split("."), module)
    except AttributeError:
        found = None
    if not isinstance(found, type):
        members = inspect.getmembers(module, inspect.isclass)
        classes = [label for label, kind in members if kind.__module__ == module.__name__]
        hint = f"write {Path(file).name}:{' or '.join(classes)}" if classes else "it defines none"
        raise InputError(
            f"{file} has no class {name!r}: {hint}" if name else f"name a class of {file}: {hint}"
        )
    return found


@functools.cache
def _run(file: str, source: str) -> ModuleType:
    module = ModuleType("outrook_plugin_" + hashlib.sha256(f"{file}\n{source}".encode()).hexdigest()[:12])
    module.__file__ = file
    try:
        code = compile(source, file, "exec", dont_inherit=True)
    except (SyntaxError, ValueError) as error:
        raise InputError(f"{file} is not valid Python: {error}") from error
    # Without a time stamp the entry is never checked against the disk, so tracebacks quote what ran.
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    sys.modules[module.__name__] = module
    if (folder := str(Path(file).parent)) not in sys.path:
        sys.path.append(folder)  # last, so that her neighbours shadow nothing
    try:
        Guard(file).call(IMPORT_SECONDS, exec, code, vars(module))
    except Crash as crash:
        raise InputError(f"{file} failed to load: {crash.summary}") from None
    return module
