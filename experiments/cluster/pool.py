"""Workers: the only module that starts Ray, or attaches to it (docs/guide/campaigns.md).

A bare `ray.init()` listens on a routable address and asks cloud metadata services where it is running. An
instance started here listens on loopback only, demands a token, and sends nothing anywhere.
"""

from __future__ import annotations

import contextlib
import ipaddress
import logging
import os
import pickle
import secrets
import shutil
import socket
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from arena.errors import InputError
from arena.system.cache import CACHE_VARIABLE, cache_folder
from experiments.cluster.processors import cpu_count
from experiments.cluster.signals import keeping_handler, stopping_gently
from experiments.cluster.worker import entry_point

Task = TypeVar("Task")
Result = TypeVar("Result")

MAX_WORKERS = 1024
# How often a task is started again after its worker dies.
RETRIES = 3

# Ray adds about 65 bytes to this folder's path for its sockets, whose paths end at 107.
_MAX_FOLDER_BYTES = 38
# Tasks and results are small, so the object store is the least that Ray allows.
_OBJECT_STORE_BYTES = 80 * 2**20
_CLOSED = "a Pool with workers runs tasks only inside its `with` block"
_DIED = (
    f"a worker died {RETRIES + 1} times on one task: it ran out of memory, or the pursuer's code ended the "
    "process"
)
_UNCONFINED = (
    "Ray was imported before it could be confined to loopback, so the work stays in this process. For "
    "workers, connect to Ray yourself, or set RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER=0 before importing it"
)
_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# No usage statistics, and no native handler that answers SIGTERM with a stack dump.
_SILENT = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_DISABLE_FAILURE_SIGNAL_HANDLER": "1"}
# Ray reads its token once in a process, so every instance that a process starts has the same one.
_TOKEN = secrets.token_hex(32)


class _Job(NamedTuple):
    """A task that has been sent to a worker."""

    number: int
    payload: bytes
    deaths: int = 0


class Pool:
    """Runs a function over tasks, on Ray or in this process. Use it in a `with` block.

    Functions, tasks and results must pickle. A task is run again if its worker dies, so it must be
    idempotent. An exception in a task is raised again here as itself.

    A program that is already connected to Ray keeps its connection, and the tasks run there. One that has
    imported Ray without the loopback settings stays in process, with a warning.

    Args:
        workers: how many tasks run at once. 0 stays in this process, without Ray. None is one for each
            processor, of this machine or of the cluster.
        address: HOST:PORT of a running Ray instance to use. Without it, a private one is started.
    """

    def __init__(self, workers: int | None, address: str | None = None) -> None:
        if workers is not None and not 0 <= workers <= MAX_WORKERS:
            raise InputError(f"the number of workers must be from 0 to {MAX_WORKERS}, not {workers}")
        if workers == 0 and address is not None:
            raise InputError("--workers 0 stays in this process, so it cannot go with --ray-address")
        self.workers = cpu_count() if workers is None else workers
        self.address = address
        self._attach, self._whole_cluster = address is not None, workers is None
        self._shared = self._attach
        self._remote: Any = None
        self._stack = contextlib.ExitStack()

    def if_worthwhile(self, long_work: bool) -> Pool:
        """This pool, or this process if the user chose no workers and Ray would gain nothing."""
        chosen = self._attach or not self._whole_cluster
        return self if chosen or (long_work and self.workers > 1) else Pool(0)

    @property
    def news(self) -> str:
        """What entering the pool will do, if that is worth a line."""
        if self.workers == 0 or (not self._attach and _unconfined()):
            return ""
        if _connected():
            return "Using this program's Ray."
        return f"Attaching to Ray at {self.address}." if self._attach else "Starting Ray."

    def __enter__(self) -> Pool:
        if self.workers and not self._attach and _unconfined():
            self.workers = 0
            warnings.warn(_UNCONFINED, stacklevel=2)
        if self.workers == 0:
            return self
        self._shared = self._attach or _connected()
        with contextlib.ExitStack() as stack:
            stack.enter_context(stopping_gently())
            ray = self._connect(stack)
            if self._shared and self._whole_cluster:
                self.workers = max(1, int(ray.cluster_resources().get("CPU", 1)))
            if not self._attach:
                self.address = ray.get_runtime_context().gcs_address
            # Ray's own retries have no limit for a task that its memory monitor kills, so we count them.
            self._remote = ray.remote(num_cpus=1, max_retries=0)(entry_point(local=not self._shared))
            self._stack = stack.pop_all()
        return self

    def _connect(self, stack: contextlib.ExitStack) -> Any:
        if not _connected():
            with keeping_handler():
                return _attach(stack, str(self.address)) if self._attach else _start(stack, self.workers)
        ray = sys.modules["ray"]
        if self._attach and self.address != (own := ray.get_runtime_context().gcs_address):
            raise InputError(f"this program is connected to Ray at {own}, so it cannot use {self.address}")
        return ray

    def __exit__(self, *exception: Any) -> None:
        self._remote = None
        self._stack.__exit__(*exception)

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> list[Result]:
        """The results, in the order of the tasks."""
        results = dict(self.imap_unordered(function, tasks))
        return [results[index] for index in range(len(results))]

    def imap_unordered(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Result]]:
        """(index, result) as each task ends. Tasks are drawn lazily, a few ahead of the workers."""
        if self.workers == 0:
            yield from enumerate(map(function, tasks))
            return
        if self._remote is None:
            raise RuntimeError(_CLOSED)
        from ray import cloudpickle

        # On a shared cluster, a task that is sent ahead would take a processor beyond our share.
        ahead = self.workers if self._shared and not self._whole_cluster else 2 * self.workers
        running: dict[Any, _Job] = {}
        for index, task in enumerate(tasks):
            payload = cloudpickle.dumps((function, task))
            running[self._remote.remote(payload)] = _Job(index, payload)
            if len(running) >= ahead:
                yield self._next_result(running)
        while running:
            yield self._next_result(running)

    def _next_result(self, running: dict[Any, _Job]) -> tuple[int, Any]:
        import ray
        from ray import exceptions

        lost = (
            exceptions.WorkerCrashedError,
            exceptions.OutOfMemoryError,
            exceptions.NodeDiedError,
            exceptions.ObjectLostError,
        )
        while self._remote is not None and ray.is_initialized():  # or waiting would start Ray in the bare way
            for ready in ray.wait(list(running), timeout=1.0)[0]:
                job = running.pop(ready)
                try:
                    answer = ray.get(ready)
                except exceptions.RayTaskError as error:
                    raise error.cause from error
                except lost as error:
                    if job.deaths == RETRIES:
                        raise InputError(_DIED) from error
                    running[self._remote.remote(job.payload)] = job._replace(deaths=job.deaths + 1)
                except exceptions.RayError as error:
                    raise InputError(f"Ray failed: {_first_sentence(error)}") from error
                else:
                    if isinstance(answer, str):
                        raise InputError(answer)
                    return job.number, pickle.loads(answer)
        raise RuntimeError(_CLOSED)


def _connected() -> bool:
    return "ray" in sys.modules and bool(sys.modules["ray"].is_initialized())


def _unconfined() -> bool:
    """Whether an instance that was started now would listen beyond this machine."""
    ray = sys.modules.get("ray")
    return ray is not None and not _connected() and bool(ray._private.ray_constants.ENABLE_RAY_CLUSTER)


def _first_sentence(error: Exception) -> str:
    return (str(error).strip() or type(error).__name__).splitlines()[0].split(". ")[0]


def _start(stack: contextlib.ExitStack, workers: int) -> Any:
    folder = _private_folder()
    stack.callback(shutil.rmtree, folder, ignore_errors=True)
    secret = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN": os.environ.get("RAY_AUTH_TOKEN") or _TOKEN}
    stack.enter_context(_environment(_LOOPBACK | _SILENT | secret))
    ray = _import_ray(stack)
    # Ray takes this file in HOME to mean that it need not ask any cloud where it is running.
    Path(folder, "ray_bootstrap_config.yaml").write_text("{}")
    # Workers inherit this HOME, so they are told where the real one keeps packages and compiled code.
    home = {"HOME": folder, "PYTHONUSERBASE": _user_base(), CACHE_VARIABLE: str(cache_folder() or "")}
    with _environment(home):
        ray.init(
            address="local",
            num_cpus=workers,
            num_gpus=0,
            include_dashboard=False,
            object_store_memory=_OBJECT_STORE_BYTES,
            logging_level=logging.ERROR,
            log_to_driver=False,
            _temp_dir=folder,
        )
    return ray


def _attach(stack: contextlib.ExitStack, address: str) -> Any:
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(f"--ray-address must be HOST:PORT, such as 127.0.0.1:6379, not {address!r}")
    try:  # Ray itself would keep trying for minutes
        with socket.create_connection((host.strip("[]"), int(port)), timeout=5) as connection:
            loopback = ipaddress.ip_address(connection.getpeername()[0]).is_loopback
    except (OSError, UnicodeError) as error:
        raise InputError(f"no Ray instance answers at {address}: {error}") from error
    token = {"RAY_AUTH_MODE": "token"} if os.environ.get("RAY_AUTH_TOKEN") else {}
    stack.enter_context(_environment(_SILENT | token | (_LOOPBACK if loopback else {})))
    ray = _import_ray(stack)
    try:
        ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
    except (OSError, RuntimeError, ray.exceptions.RayError) as error:
        cause = _first_sentence(error)
        raise InputError(
            f"cannot attach to Ray at {address} (is RAY_AUTH_TOKEN its token?): {cause}"
        ) from error
    return ray


def _import_ray(stack: contextlib.ExitStack) -> Any:
    import ray

    # Under `uv run`, Ray would ship the working folder to the workers and build an environment from it. Its
    # variable for this is read on import, which the program may already have done.
    constants, uv = ray._private.ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV"
    stack.callback(setattr, constants, uv, getattr(constants, uv))
    setattr(constants, uv, False)
    stack.callback(ray.shutdown)
    return ray


def _private_folder() -> str:
    usual = tempfile.gettempdir()
    short = len(os.fsencode(usual)) + len("/outrook-12345678") <= _MAX_FOLDER_BYTES
    return tempfile.mkdtemp(prefix="outrook-", dir=usual if short else "/tmp")


def _user_base() -> str:
    import site

    return site.getuserbase()


@contextlib.contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
