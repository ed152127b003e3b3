from arena.system import cache


def digest(root):
    cache._read.cache_clear()
    return cache.source_digest(root / "envs" / "caller.py", root)


def test_editing_a_callee_in_another_file_makes_the_cache_stale(tmp_path):
    for name, text in {
        "envs/caller.py": "from pursuers import (\n    middle,\n)\n",
        "pursuers/middle.py": "from arena.callee import f\n",
        "arena/callee.py": "f = 1\n",
        "arena/unused.py": "g = 1\n",
    }.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    first = digest(tmp_path)
    (tmp_path / "arena/unused.py").write_text("g = 2\n")
    assert digest(tmp_path) == first
    (tmp_path / "arena/callee.py").write_text("f = 2\n")
    assert digest(tmp_path) != first


def test_an_unusable_cache_folder_gives_way_to_the_next(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("")
    monkeypatch.setenv(cache.CACHE_VARIABLE, str(tmp_path / "file" / "cache"))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert cache.cache_folder.__wrapped__() == tmp_path / "outrook"
