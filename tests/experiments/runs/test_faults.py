"""Runs as separate processes, which are interrupted, killed and put on Ray."""

import contextlib
import errno
import ipaddress
import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import experiments
from arena.errors import InputError
from experiments.cluster import Pool

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not Path("/proc/self/net/tcp").exists(), reason="watches processes in /proc"),
]

ROOT = Path(experiments.__file__).resolve().parents[1]
PATIENCE = 400  # seconds, for a machine that is busy and has to compile

CAMPAIGN = """
pursuers = ["monotone-without-proof-step"]
evaders = ["greedy", "beam"]
budget = 960_000
allocation = "adaptive"
seed = 5

[[polygons]]
family = "monotone"
count = 16

[polygon_search]
budget = 240_000
population = 4
rounds_per_polygon = 10_000
"""


@pytest.fixture(scope="module")
def campaign(tmp_path_factory):
    path = tmp_path_factory.mktemp("campaign") / "campaign.toml"
    path.write_text(CAMPAIGN)
    return path


@pytest.fixture(scope="module")
def unbroken(campaign):
    run = experiments.verify(campaign, workers=0, out=campaign.parent / "unbroken")
    assert run.summary.findings
    return result_of(run.folder)


def result_of(folder):
    summary = replace(experiments.load_summary(folder), search_seconds=0.0, workers=0)
    return summary, {file.name: file.read_text() for file in (folder / "traces").glob("*.json")}


@pytest.fixture
def python(tmp_path):
    """Starts Python in the test's folder, as the leader of a process group, and ends what is left of it."""
    started = []

    def start(*arguments, **variables):
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT)} | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            # A shell's background job, as this test may be, would hand down an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        started.append(process)
        return process

    yield start
    for process in started:
        process.kill()
        process.wait()


def wait_until(condition, process=None, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not condition():
        assert process is None or process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.005)


def saved_tasks(folder):
    return sorted((folder / "progress").glob("task-*.json"))


def living():
    """The parent of every process that has not ended."""
    parents = {}
    for file in Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(OSError):
            state, parent = file.read_text().rpartition(")")[2].split()[:2]
            if state != "Z":
                parents[int(file.parent.name)] = int(parent)
    return parents


def descendants(root):
    parents, found = living(), {root}
    while children := {pid for pid, parent in parents.items() if parent in found} - found:
        found |= children
    return found - {root}


def workers(root):
    found = []
    for pid in descendants(root):
        with contextlib.suppress(OSError):
            if Path(f"/proc/{pid}/cmdline").read_text().startswith(("ray::run", "ray::IDLE", "ray::exp")):
                found.append(pid)
    return found


def endpoints(pids):
    """The addresses at both ends of these processes' internet sockets."""
    inodes = set()
    for pid in pids:
        for handle in Path(f"/proc/{pid}/fd").glob("*"):
            with contextlib.suppress(OSError):
                inodes.add(os.readlink(handle))
    for table in filter(Path.exists, (Path("/proc/net", name) for name in ("tcp", "tcp6", "udp", "udp6"))):
        for row in map(str.split, table.read_text().splitlines()[1:]):
            if f"socket:[{row[9]}]" in inodes:
                yield address(row[1]), address(row[2])


def address(field):
    digits = field.split(":")[0]
    words = (int(digits[i : i + 8], 16).to_bytes(4, sys.byteorder) for i in range(0, len(digits), 8))
    found = ipaddress.ip_address(b"".join(words))
    return getattr(found, "ipv4_mapped", None) or found


def plant(folder, *modules):
    for module in modules:
        (folder / module).parent.mkdir(exist_ok=True)
        (folder / module).write_text("raise RuntimeError('a module of the working folder was imported')")


def test_a_run_on_ray_stays_on_loopback_and_outlives_its_workers(tmp_path, python, campaign, unbroken):
    plant(tmp_path, "envs/__init__.py", "evaders.py")  # `python -m` puts this folder first on the path
    run = python("-m", "experiments.cli", "verify", campaign, "--workers", 2, "--out", "run", "--json")
    wait_until(lambda: saved_tasks(tmp_path / "run"), run)
    run.send_signal(signal.SIGSTOP)
    sockets = list(endpoints({run.pid} | descendants(run.pid)))
    run.send_signal(signal.SIGCONT)
    victims = workers(run.pid)
    for pid in victims:
        os.kill(pid, signal.SIGKILL)
    assert victims
    assert not (tmp_path / "run/summary.json").exists()

    assert len(sockets) > 4
    assert all(near.is_loopback and (far.is_loopback or far.is_unspecified) for near, far in sockets), sockets
    printed, said = run.communicate(timeout=PATIENCE)
    assert run.returncode == 1, said
    assert json.loads(printed)["workers"] == 2
    assert result_of(tmp_path / "run") == unbroken


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM], ids=lambda stop: stop.name)
def test_a_signal_leaves_no_process_and_the_run_resumes(tmp_path, python, campaign, unbroken, stop):
    plant(tmp_path, "envs/__init__.py", "experiments/__init__.py", "shapely.py")  # only Ray would find these
    run = python("-P", "-m", "experiments.cli", "verify", campaign, "--workers", 1, "--out", "run")
    wait_until(lambda: saved_tasks(tmp_path / "run"), run)
    family = descendants(run.pid)
    os.killpg(run.pid, stop)
    said = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 128 + stop, said
    assert "--out run --resume" in said
    assert said.splitlines()[-1].startswith("Interrupted"), said
    assert "Traceback" not in said
    assert len(family) >= 3
    wait_until(lambda: not family & living().keys(), patience=30)  # orphans would give up after a minute
    assert (
        result_of(experiments.verify(campaign, workers=0, out=tmp_path / "run", resume=True).folder)
        == unbroken
    )


def test_a_run_killed_during_the_polygon_search_resumes(tmp_path, python, campaign, unbroken):
    folder = tmp_path / "run"
    run = python("-m", "experiments.cli", "verify", campaign, "--workers", 0, "--out", folder)
    wait_until((folder / "progress/polygons-0.json").exists, run)
    run.send_signal(signal.SIGSTOP)
    with pytest.raises(InputError, match="another run is writing"):
        experiments.verify(campaign, workers=0, out=folder, resume=True)
    run.kill()
    run.wait()
    assert not (folder / "summary.json").exists()
    saved_tasks(folder)[0].write_text('{"pursuer": "monot')  # a damaged result is worked out again
    assert result_of(experiments.verify(campaign, workers=0, out=folder, resume=True).folder) == unbroken


def test_a_full_disk_is_named_and_spoils_no_earlier_result(tmp_path, monkeypatch, campaign, unbroken):
    folder, sync = tmp_path / "run", os.fsync

    def fill(handle):
        if len(saved_tasks(folder)) >= 12:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        sync(handle)

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill)
        with pytest.raises(InputError, match=r"task-12\.json: the disk is full"):
            experiments.verify(campaign, workers=0, out=folder)
    assert sorted((folder / "progress").iterdir()) == saved_tasks(folder)

    from experiments.runs import execute

    spent, attack = [], execute.attack_all
    monkeypatch.setattr(execute, "attack_all", lambda tasks: spent.extend(tasks) or attack(tasks))
    experiments.verify(campaign, workers=0, out=folder, resume=True)
    assert [task.game for task in spent[:4]] == ["12", "13", "14", "15"]
    assert result_of(folder) == unbroken


STATUE = """
class Statue:
    def __init__(self, polygon): pass
    def start(self): return 0, 0
    def move(self, seen): return seen.position
"""

SERVER = """
import os, signal
from arena.errors import InputError
from arena.polygon import Polygon
from envs.game import Game
from experiments.cluster import Pool
from pursuers.registry import find_pursuer

statue, room = find_pursuer("mine.py:Statue"), Polygon([(0, 0), (9, 0), (0, 9)])
os.remove("mine.py")
signal.signal(signal.SIGTERM, print)
with Pool(1) as pool:
    with Pool(None) as inner:  # as in any program that is already connected
        print(*inner.map(lambda _: os.path.expanduser("~") + f" {os.getppid()}", [0]))
    print(*pool.map(lambda her: Game(room, her).play([5j] * 3).outcome, [statue]))
    try:
        pool.map(Polygon, [[(0, 0), (1, 1)]])
    except InputError as error:
        print(error)
    print(pool.address, flush=True)
    input()
assert signal.getsignal(signal.SIGTERM) is print
"""


def test_a_pool_carries_plug_ins_and_refusals_and_serves_a_separate_run(tmp_path, python, campaign, unbroken):
    (tmp_path / "mine.py").write_text(STATUE)
    token = secrets.token_hex(16)
    server = python("-c", SERVER, RAY_AUTH_TOKEN=token)
    home, outcome, refusal, where = (server.stdout.readline().strip() for _ in range(4))
    assert home.rpartition(" ")[0] == str(Path.home())
    assert int(home.rpartition(" ")[2]) in descendants(server.pid)
    assert outcome == "evades"  # played by a worker that never had her file
    assert refusal.startswith("polygon ")  # one line, without Ray's traceback
    assert where.startswith("127.0.0.1:")

    arguments = ("-m", "experiments.cli", "verify", campaign, "--ray-address", where, "--out", "run")
    run = python(*arguments, RAY_AUTH_TOKEN=token)
    said = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 1, said
    assert result_of(tmp_path / "run") == unbroken
    assert len(descendants(server.pid)) >= 2  # the instance is still running
    server.communicate("\n", timeout=PATIENCE)
    assert server.returncode == 0


def test_a_ray_that_was_imported_unconfined_is_never_started(monkeypatch):
    constants = SimpleNamespace(ray_constants=SimpleNamespace(ENABLE_RAY_CLUSTER=True))
    monkeypatch.setitem(sys.modules, "ray", SimpleNamespace(is_initialized=bool, _private=constants))
    with pytest.warns(UserWarning, match="stays in this process"), Pool(2) as pool:
        assert pool.map(lambda _: os.getpid(), [0]) == [os.getpid()]


def test_an_address_where_nothing_listens_is_refused_and_frees_the_folder(tmp_path, campaign):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Ray instance answers"):
            experiments.verify(
                campaign, ray_address=f"127.0.0.1:{reserved.getsockname()[1]}", out=tmp_path / "run"
            )
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("where", ["local", "auto", "ray://127.0.0.1:10001", "127.0.0.1:", "127.0.0.1:99999"])
def test_only_host_and_port_make_an_address(where):
    with pytest.raises(InputError, match="must be HOST:PORT"), Pool(1, where):
        pass
