"""The compile cache, as separate runs of a small program meet it."""

import os
import subprocess
import sys

import pytest

from arena.errors import InputError
from arena.system import code_cache, jit

SOURCE = "from arena.system.jit import kernel\n\n\n@kernel\ndef answer():\n    return 42\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Gives the function anew, as another process would find it."""
    monkeypatch.setattr(code_cache, "cache_folder", lambda: tmp_path / "cache")
    (tmp_path / "program.py").write_text(SOURCE)
    monkeypatch.syspath_prepend(tmp_path)

    def loaded():
        monkeypatch.delitem(sys.modules, "program", raising=False)
        return __import__("program").answer

    return loaded


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[: len(data) // 2], lambda data: data[:-9] + bytes(9)]
)
def test_a_damaged_file_is_compiled_again_and_replaced(pattern, damage, load, tmp_path):
    assert load()() == 42
    [file] = (tmp_path / "cache").rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    for hits in (0, 1):
        answer = load()
        assert (answer(), answer.stats.cache_hits.total()) == (42, hits)


@pytest.mark.slow
def test_numbas_variables_do_not_choose_the_cache(tmp_path):
    (tmp_path / "program.py").write_text(SOURCE + "\n\nanswer()\n")
    numbas = {"NUMBA_CACHE_LOCATOR_CLASSES": "InTreeCacheLocator", "NUMBA_CACHE_DIR": str(tmp_path / "other")}
    variables = os.environ | numbas | {"OUTROOK_CACHE": str(tmp_path / "ours")}
    subprocess.run([sys.executable, tmp_path / "program.py"], env=variables, check=True)
    assert [file.relative_to(tmp_path).parts[0] for file in tmp_path.rglob("*.nbc")] == ["ours"]


def test_running_uncompiled_is_refused_by_name(load, monkeypatch):
    monkeypatch.setattr(jit.numba.config, "DISABLE_JIT", 1)
    with pytest.raises(InputError, match="NUMBA_DISABLE_JIT"):
        load()


CALLEES = """from arena.system.jit import inlined, kernel, shared


@shared
def double(x):
    return 2 * x


@kernel
def checked(x):
    if x < 0:
        raise ValueError("negative")
    return double(x) + 1


@inlined
def twice(x):
    return checked(checked(x))


@kernel
def first(x):
    return twice(x)


@kernel
def second(x):
    return twice(x) + double(x)
"""


@pytest.mark.slow
def test_cached_code_finds_its_callees_in_another_process(tmp_path):
    """`second` is built from parts that another process compiled, and then both callers are only loaded."""
    (tmp_path / "program.py").write_text(CALLEES)
    program = """import sys, program
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    print([getattr(program, name)(5) for name in sys.argv[1:]])
print(sorted({note.data["dispatcher"].__name__ for _, note in recorder.buffer}))
try:
    program.first(-1)
except ValueError as error:
    print(error)
"""
    variables = os.environ | {"OUTROOK_CACHE": str(tmp_path / "cache")}
    for names, answers, compiled in [
        (["first"], [23], ["checked", "double", "first", "twice"]),
        (["second"], [33], ["second"]),
        (["second", "first", "double"], [33, 23, 10], []),
    ]:
        command = [sys.executable, "-c", program, *names]
        said = subprocess.check_output(command, env=variables, cwd=tmp_path, text=True)
        assert said.splitlines() == [str(answers), str(compiled), "negative"]
