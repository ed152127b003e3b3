"""What a worker runs. It is sent by value, so that it works on a node where Outrook is missing."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import pickle
import socket
import sys
from collections.abc import Callable
from pathlib import Path

from arena.system.cache import CACHE_VARIABLE, cache_folder
from experiments import __version__


def entry_point(local: bool) -> Callable[[bytes], bytes | str]:
    """A function from a pickled function and task to the pickled result, or to why this node cannot run it.

    It unpickles its task late, so it imports nothing of ours until it has undone Ray's change to the import
    path, which puts the driver's working folder first. Its helpers are nested, or they would be imported.

    Args:
        local: whether the workers were started by this process, and so have its packages.
    """
    path = [os.path.abspath(folder) for folder in sys.path]
    root, working = str(Path(__file__).resolve().parents[2]), os.getcwd()
    # Ray may have been started with another HOME. On this machine, a task sees the caller's.
    machine = socket.gethostname()
    ours = {"HOME": os.path.expanduser("~"), CACHE_VARIABLE: str(cache_folder() or "")}

    def digest(folder: Path) -> bytes:
        packages = ("arena", "pursuers", "envs", "evaders", "experiments")
        files = (file for name in packages for file in sorted((folder / name).rglob("*.py")))
        return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()

    # A version number would not tell two checkouts apart. A worker that has passed the check forgets this.
    unchecked = [] if local else [digest(Path(root))]

    def run(payload: bytes) -> bytes | str:
        here = ours if socket.gethostname() == machine else {}
        before = {name: os.environ[name] for name in here if name in os.environ}
        os.environ.update(here)
        try:
            return unpack_and_run(payload)
        finally:
            for name in here:
                os.environ.pop(name, None)
            os.environ.update(before)

    def import_outrook() -> None:
        import gc

        own = [folder for folder in sys.path if os.path.abspath(folder) != working]
        sys.path[:] = path if local else own
        if local:
            gc.set_threshold(20_000)  # loading Numba makes a great many lasting objects
        installed = not local and importlib.util.find_spec("experiments") is not None
        before = list(sys.path)
        sys.path[:0] = [] if installed else [root]
        try:
            importlib.import_module("experiments")  # from here on, it finds the other packages
        finally:
            sys.path[:] = before

    def unpack_and_run(payload: bytes) -> bytes | str:
        from ray import cloudpickle

        node, advice = f"the Ray node {socket.gethostname()}", f"install this Outrook {__version__} there"
        try:
            if "experiments" not in sys.modules:
                import_outrook()
            if unchecked:
                theirs = sys.modules["experiments"]
                folder = Path(next(iter(theirs.__path__))).parent
                if digest(folder) not in unchecked:
                    version = getattr(theirs, "__version__", "none")
                    return f"{node} has another version of Outrook ({version}, in {folder}): {advice}"
                unchecked.clear()
            function, task = pickle.loads(payload)
        except ModuleNotFoundError as error:
            if error.name == "experiments":
                return f"Outrook is not installed on {node}: {advice}"
            return f"{node} lacks the module {error.name}, which the task needs: install it there"
        return bytes(cloudpickle.dumps(function(task)))

    return run
