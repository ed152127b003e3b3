"""Where compiled code is kept, and when it is stale.

Numba watches only the file that a function is written in, so it misses an edit to a callee in another file.
Here each module's code goes in a folder named by a digest of its source and of every project source that it
imports. The folder is the user's, so a read-only install is no obstacle.
"""

import hashlib
import os
import re
import tempfile
from functools import cache
from pathlib import Path

CACHE_VARIABLE = "OUTROOK_CACHE"

_ROOT = Path(__file__).resolve().parents[2]
_IMPORT = re.compile(
    rb"^from ((?:arena|pursuers|envs|evaders|experiments)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE
)


@cache
def cache_folder() -> Path | None:
    """The first writable of `$OUTROOK_CACHE`, the user's cache folder and a private temporary one."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else 0
    shared = Path(tempfile.gettempdir()) / f"outrook-cache-{user}"
    for choice in (os.environ.get(CACHE_VARIABLE), Path(home) / "outrook", shared):
        if not choice:
            continue
        folder = Path(choice).absolute()
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        # The cache holds machine code, so one that somebody else planted must not be loaded.
        if folder != shared or folder.stat().st_uid == user:
            return folder
    return None


def source_digest(path: Path, root: Path = _ROOT) -> str:
    """A digest of a source file and of all that it imports, at module level, from packages under `root`."""
    found, waiting = {}, [path]
    while waiting:
        file = waiting.pop()
        if file not in found:
            found[file], imported = _read(file, root)
            waiting += imported
    return hashlib.sha256(b"".join(sorted(found.values()))).hexdigest()[:16]


@cache
def _read(path: Path, root: Path) -> tuple[bytes, list[Path]]:
    source = path.read_bytes()
    candidates = []
    for module, names in _IMPORT.findall(source):
        base = root.joinpath(*module.decode().split("."))
        candidates += [base.with_suffix(".py"), base / "__init__.py"]
        if base.is_dir():
            candidates += [base / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
    return hashlib.sha256(source).digest(), [file for file in candidates if file.is_file()]
