"""The pool's count of processors, its retries, and nodes that are not like the driver's."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import cloudpickle
import pytest

import experiments
from experiments.cluster import cpu_count, processors, worker

pytestmark = pytest.mark.slow

ROOT = Path(experiments.__file__).resolve().parents[1]
PACKAGES = ("arena", "pursuers", "envs", "evaders", "experiments")


def python(*arguments, cwd, **options):
    done = subprocess.run([sys.executable, *arguments], cwd=cwd, capture_output=True, timeout=400, **options)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({}, 8),
        ({"cpu.max": "max 100000\n"}, 8),
        ({"cpu.max": "100000 100000\n"}, 1),
        ({"cpu.max": "50000 100000\n"}, 1),
        ({"cpu.max": "250000 100000\n"}, 2),
        ({"cpu.max": "6400000 100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 8),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
    ],
)
def test_a_container_s_quota_bounds_the_processors(tmp_path, monkeypatch, files, count):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(processors, "CGROUP", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert cpu_count() == count


# A worker of another machine: it has only the given path, and no editable install.
NODE = """
import pickle, sys
sys.path += sys.argv[1:]
answer = pickle.load(sys.stdin.buffer)(pickle.load(sys.stdin.buffer))
print(answer if isinstance(answer, str) else pickle.loads(answer))
"""


@pytest.mark.parametrize(
    ("installed", "payload", "answer"),
    [
        ("same", cloudpickle.dumps((abs, -42)), "42"),
        ("same", b"cher_planner\nplan\n.", "lacks the module her_planner"),
        ("edited", cloudpickle.dumps((abs, -42)), "has another version of Outrook"),
        ("none", cloudpickle.dumps((abs, -42)), "Outrook is not installed on the Ray node"),
    ],
    ids=["same", "module", "edited", "none"],
)
def test_a_node_says_what_it_lacks(tmp_path, monkeypatch, installed, payload, answer):
    driver, node = tmp_path / "driver", tmp_path / "node"
    for name in PACKAGES:
        shutil.copytree(ROOT / name, driver / name, ignore=shutil.ignore_patterns("__pycache__"))
    monkeypatch.setattr(worker, "__file__", str(driver / "experiments/cluster/worker.py"))
    sent = cloudpickle.dumps(worker.entry_point(local=False)) + cloudpickle.dumps(payload)
    driver.rename(node)
    if installed == "edited":
        (node / "envs/step.py").write_text("")
    path = [Path(cloudpickle.__file__).parents[1], *([] if installed == "none" else [node])]
    assert answer in python("-I", "-S", "-c", NODE, *path, cwd=tmp_path, input=sent)


# Ray's uv hook is told that `uv run` began this program, in a folder below the project's.
PROGRAM = """
import os, pathlib, time
os.environ["RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"] = "0"
from ray._private.runtime_env import uv_runtime_env_hook as hook
hook._get_uv_run_cmdline = lambda: ["uv", "run", "outrook"]
from arena.errors import InputError
from experiments.cluster import Pool

with Pool(1) as pool:
    remote, sent = pool._remote.remote, []
    pool._remote.remote = lambda payload: sent.append(payload) or remote(payload)
    try:
        pool.map(time.sleep, [300])
    except InputError as error:
        print(len(sent), error, repr(error.__cause__.__class__))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Ray monitors memory only on Linux")
def test_ray_starts_under_uv_and_a_task_that_its_memory_monitor_kills_is_given_up(tmp_path):
    (tmp_path / "pyproject.toml").write_text("")
    (tmp_path / "maps").mkdir()
    variables = {"PYTHONPATH": str(ROOT), "RAY_memory_usage_threshold": "0.0001"}
    variables |= {"RAY_AUTH_MODE": "token", "RAY_USAGE_STATS_ENABLED": "0"}
    printed = python("-c", PROGRAM, cwd=tmp_path / "maps", env=os.environ | variables)
    assert printed.startswith("4 a worker died 4 times")
    assert "OutOfMemoryError" in printed
