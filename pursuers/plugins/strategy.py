"""A plug-in class as a `Strategy`."""

from __future__ import annotations

import ast
import inspect
import numbers
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

from arena.errors import InputError
from arena.families import FAMILIES, in_family
from arena.polygon import Polygon
from arena.rules import Rules
from pursuers.claims import COMMON_CLAIMS, Claim
from pursuers.plugins.guard import Guard
from pursuers.plugins.player import Player, PluginBinding
from pursuers.plugins.source import find_class, read_source
from pursuers.protocol import Strategy

TIME_LIMIT = 5.0  # seconds for one move, unless her class says otherwise
CLAIM_PREFIX = "claim_"


class Plugin(Strategy):
    """A pursuer who is a plain Python class. It pickles with her code, so a worker needs no file.

    Her `name` holds the file's absolute path, so that her traces replay from any working folder.

    Raises:
        InputError: the class does not follow the protocol.
    """

    def __init__(self, kind: type, origin: tuple[str, str, str] | None = None) -> None:
        """`origin` is the file, source text and class name that `kind` was loaded from, if it was."""
        self.kind, self._origin = kind, origin
        file = origin[0] if origin else _file_of(kind)
        attribute = origin[2] if origin else kind.__qualname__
        self.parameters = _parameters(attribute)
        findable = origin is not None or (file.endswith(".py") and "<" not in attribute)
        self.name = f"{file}:{attribute}" if findable else kind.__name__
        self.label = f"{Path(file).name}:{attribute}" if findable else self.name
        self.guard = Guard(file)
        self.compiled = hasattr(kind, "compiled_move")
        self.full_sight = self._option("full_sight", False, lambda v: isinstance(v, bool), "True or False")
        self.randomised = self._option("randomised", False, lambda v: isinstance(v, bool), "True or False")
        self.family = self._option("family", None, (None, *FAMILIES).__contains__, " or ".join(FAMILIES))
        self.time_limit = self._option("time_limit", TIME_LIMIT, _is_positive, "a number of seconds")
        self.constants = self._option("constants", (), _is_names, 'a tuple of names, such as ("graph",)')
        self.claim_methods = [name for name in dir(kind) if name.startswith(CLAIM_PREFIX)]
        self.claims = tuple(map(self._claim, self.claim_methods))
        self._require("__init__", "polygon", **self.parameters)
        self._require("start")
        if not self.compiled:
            self._require("move", "seen")
        self._compared = False

    @classmethod
    def from_file(cls, file: str | Path, name: str) -> Plugin:
        """Run a file and take a class from it."""
        path = Path(file).expanduser().resolve()
        return _from_source(str(path), read_source(path), name)

    def __reduce__(self) -> tuple[Any, ...]:
        if self._origin is not None:
            return _from_source, self._origin
        return _from_pickle, (_by_value(self.kind), self.name, self.label)

    def bind(self, polygon: Polygon, rules: Rules) -> PluginBinding:
        if not in_family(polygon, self.family):
            raise InputError(f"{polygon.name} is not a {self.family} polygon, which {self.label} needs")
        make = Player
        if self.compiled:
            from pursuers.plugins.compiled import CompiledPlayer

            make = CompiledPlayer
        try:
            player = make(self, polygon, rules)
            if not self._compared:  # once is enough, and her set-up may be slow
                player.check_twin(make(self, polygon, rules))
                self._compared = True
            return player.binding()
        except InputError as error:
            raise InputError(f"{self.label}: {error}") from error

    def _option(self, name: str, default: Any, valid: Callable[[Any], bool], wanted: str) -> Any:
        value = getattr(self.kind, name, default)
        if not valid(value):
            raise InputError(f"{self.label}: {name} must be {wanted}, not {value!r:.60}")
        return value

    def _require(self, method: str, /, *parameters: str, **keywords: Any) -> None:
        """Refuse a method that is missing, or that cannot be called with these arguments."""
        function = inspect.getattr_static(self.kind, method, None)
        try:
            if inspect.isfunction(function):
                inspect.signature(function, follow_wrapped=False).bind("self", *parameters, **keywords)
            elif function is object.__init__ or not callable(getattr(self.kind, method, None)):
                raise TypeError
        except TypeError as error:
            wanted = f"{method}({', '.join(['self', *parameters, *keywords])})"
            hint = f" ({error}: see --param)" * (method == "__init__" and "required argument" in str(error))
            raise InputError(f"{self.label} needs a method {wanted}{hint}") from None

    def _claim(self, method: str) -> Claim:
        self._require(method, "played")
        name = method.removeprefix(CLAIM_PREFIX).replace("_", "-")
        if not name or name in [claim.name for claim in COMMON_CLAIMS]:
            raise InputError(f"{self.label}: {method} needs a name of its own, as every pursuer has {name!r}")
        statement = " ".join((inspect.getdoc(getattr(self.kind, method)) or "").split("\n\n")[0].split())
        return Claim(name, self.label, statement or f"{method} is never negative.")


def _parameters(name: str) -> dict[str, Any]:
    """The keywords of a name such as Patrol(laps=3). Their values are literals, and run no code."""
    if "(" not in name:
        return {}
    pairs = None
    try:
        call = ast.parse(name, mode="eval").body
        if isinstance(call, ast.Call) and not call.args and all(word.arg for word in call.keywords):
            pairs = [(str(word.arg), ast.literal_eval(word.value)) for word in call.keywords]
    except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
        pass
    if pairs is None:
        raise InputError(
            f"{name:.80}: give parameters by name, as numbers, text or lists: Patrol(laps=3, side='west')"
        )
    for key, count in Counter(key for key, _ in pairs).items():
        if count > 1:
            raise InputError(f"{name:.80}: {key} is given twice")
    return dict(pairs)


def _is_positive(value: Any) -> bool:
    return isinstance(value, numbers.Real) and float(value) > 0


def _is_names(value: Any) -> bool:
    return isinstance(value, tuple | list) and all(isinstance(name, str) for name in value)


def _file_of(kind: type) -> str:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return str(Path(file).absolute()) if file else f"<{kind.__module__}>"


def _from_source(file: str, source: str, name: str) -> Plugin:
    return Plugin(find_class(file, source, name.partition("(")[0]), (file, source, name))


def _by_value(kind: type) -> bytes:
    """A class with its code, and with what that uses from its own module."""
    import cloudpickle

    module = sys.modules.get(kind.__module__)
    register = module is not None and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    if register:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(kind))
    except Exception as error:
        raise InputError(
            f"{kind.__name__} cannot be sent to a worker ({error}): use FILE.py:Class"
        ) from error
    finally:
        if register:
            cloudpickle.unregister_pickle_by_value(module)


def _from_pickle(data: bytes, name: str, label: str) -> Plugin:
    import cloudpickle

    plugin = Plugin(cloudpickle.loads(data))
    plugin.name, plugin.label = name, label
    return plugin
