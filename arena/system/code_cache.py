"""Numba's cache of compiled code, made to notice an edited callee and to survive a damaged file."""

import hashlib
import inspect
import pickle
import secrets
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

from arena.system.cache import cache_folder, source_digest

_digest = cache(source_digest)


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = inspect.getfile(function)
        self._line = function.__code__.co_firstlineno
        self._folder = f"{function.__module__}-{_digest(Path(self._py_file).resolve())}"

    def get_cache_path(self) -> str:
        return f"{cache_folder()}/{self._folder}"

    def get_source_stamp(self) -> str:
        return self._folder

    def get_disambiguator(self) -> str:
        return str(self._line)

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func)


class Entries(caching.CompileResultCacheImpl):
    suffix = ""

    def __init__(self, function: Callable[..., Any]) -> None:
        # Numba's own would obey NUMBA_CACHE_LOCATOR_CLASSES, and no other locator notices an edited callee.
        self._lineno, self._locator = function.__code__.co_firstlineno, _Locator(function)
        name = f"{Path(inspect.getfile(function)).stem}.{function.__qualname__}{self.suffix}"
        self._filename_base = self.get_filename_base(name, getattr(sys, "abiflags", ""))


class _Index(caching.IndexDataCacheFile):
    """Each file begins with a digest of the rest. One that is damaged counts as absent, and is replaced."""

    def _load_data(self, name: str) -> Any:
        data = Path(self._data_path(name)).read_bytes()
        if hashlib.sha256(data[32:]).digest() != data[:32]:
            raise OSError(f"{name} is damaged")
        return pickle.loads(data[32:])

    def _save_data(self, name: str, data: Any) -> None:
        packed = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(hashlib.sha256(packed).digest() + packed)

    def _load_index(self) -> Any:
        try:
            version, overloads = self._load_data(self._index_name)
        except OSError:
            return {}
        return pickle.loads(overloads) if version == self._version else {}

    def _save_index(self, overloads: Any) -> None:
        self._save_data(self._index_name, (self._version, self._dump(overloads)))

    def _data_name(self, number: int) -> str:
        # Numba numbers these files, so two processes that compile at once could file different signatures
        # under one name.
        return str(self._data_name_pattern.format(number=secrets.randbits(48)))


class CodeCache(caching.FunctionCache):
    _impl_class = Entries

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _Index(self._cache_path, self._impl.filename_base, stamp)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            self.disable()  # a full disk costs another compilation, not the run


def can_cache(function: Callable[..., Any]) -> bool:
    return cache_folder() is not None and Path(inspect.getfile(function)).is_file()
