"""Compiling each function to machine code only where Python calls it.

Left to itself, Numba optimises every function together with all that it calls, and gives each machine code
and a Python wrapper. In a deep tree of calls, most of that work is for code that is never run.
Here a function that compiled code calls becomes a *part*, which is only translated. The function that Python
calls links its parts in, and the whole is optimised once. A `Shared` function is no part of its callers:
it becomes machine code once, and they call that by name.

This leans on Numba's internals, which is why its version is bounded.
"""

import copy
import hashlib
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import llvmlite.binding as llvm
from numba.core import codegen, compiler, event, registry, typing
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types.misc import unliteral

from arena.system.code_cache import CodeCache, Entries, can_cache

# The name of each `Shared` function's machine code -> its module, its function and its argument types.
_symbols: dict[str, tuple[str, str, tuple[Any, ...]]] = {}


def _needed_by(code: Any) -> list[tuple[str, str, tuple[Any, ...]]]:
    return [_symbols[function.name] for function in code.functions if function.name in _symbols]


def _provide(needed: list[tuple[str, str, tuple[Any, ...]]]) -> None:
    """Load the shared functions that some cached code calls."""
    for module, name, args in needed:
        getattr(import_module(module), name).callee(args)


class _PartLibrary(codegen.JITCodeLibrary):
    """Code that can be linked into other code, and cannot be run."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        passes, builder = llvm.create_new_module_pass_manager(), self._codegen._pass_builder()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(module, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _WholeLibrary(_PartLibrary):
    def _optimize_final_module(self) -> None:
        # A private function loses the checks for exceptions that it never raises, and is dropped if unused.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr and not function.name.startswith("NRT_"):
                function.linkage = llvm.Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    _finalize_final_module = codegen.JITCodeLibrary._finalize_final_module


class _WholeCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _WholeLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _Part(NamedTuple):
    """What the cache needs of a compilation's result."""

    signature: Any
    fndesc: Any
    library: _PartLibrary
    lifted: tuple[()] = ()

    @property
    def codegen(self) -> Any:
        return self.library.codegen


class _PartEntries(Entries):
    suffix = ".part"

    def reduce(self, part: _Part) -> Any:
        part.fndesc.typemap = part.fndesc.calltypes = None
        code = part.library._get_module_for_linking()
        return part.signature, part.fndesc, code.as_bitcode(), _needed_by(code)

    def rebuild(self, context: Any, payload: Any) -> _Part:
        signature, description, code, needed = payload
        _provide(needed)
        library = _PartLibrary(context.codegen(), description.qualname)
        library._shared_module, library._finalized = llvm.parse_bitcode(code), True
        return _Part(signature, description, library)


class _WholeEntries(Entries):
    def reduce(self, result: Any) -> Any:
        return super().reduce(result), _needed_by(result.library._final_module)

    def rebuild(self, context: Any, payload: Any) -> Any:
        _provide(payload[1])
        return super().rebuild(context, payload[0])


class _WholeCache(CodeCache):
    _impl_class = _WholeEntries


class _PartCache(CodeCache):
    _impl_class = _PartEntries


class Function(registry.CPUDispatcher):
    """A function that is compiled when it is first called, as `numba.njit` gives."""

    def __init__(self, py_func: Any, locals: dict[str, Any], targetoptions: dict[str, Any]) -> None:
        super().__init__(py_func, locals, targetoptions, _WholeCompiler)
        self._callees: dict[tuple[Any, ...], Any] = {}
        if can_cache(py_func):
            self._cache = _WholeCache(py_func)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """How a compiled caller may call it. One version serves every constant of a type."""
        pysig, args = self.fold_argument_types(args, kws)
        args, name = tuple(map(unliteral, args)), self.py_func.__name__
        return typing.make_concrete_template(name, name, [self.callee(args).signature]), pysig, args, {}

    def get_overload(self, sig: Any) -> Any:
        return self._callees[tuple(sig)].library

    @global_compiler_lock
    def callee(self, args: tuple[Any, ...]) -> Any:
        if args not in self._callees:
            self._callees[args] = self._make_callee(args)
        return self._callees[args]

    def _make_callee(self, args: tuple[Any, ...]) -> Any:
        part = self._part(args)
        self.targetctx.insert_user_function(part.library, part.fndesc, [part.library])
        return part

    def _part(self, args: tuple[Any, ...]) -> _Part:
        cache = _PartCache(self.py_func) if can_cache(self.py_func) else self._cache
        if part := cache.load_overload(args, self.targetctx):
            return part
        flags = self.targetdescr.options.parse_as_flags(compiler.Flags(), self.targetoptions)
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        library = _PartLibrary(self.targetctx.codegen(), self.py_func.__qualname__)
        with event.trigger_event("numba:compile", data={"dispatcher": self, "args": args}):
            result = compiler.compile_extra(
                self.typingctx, self.targetctx, self.py_func, args, None, flags, {}, library
            )
        if not flags.forceinline:
            library.get_function(result.fndesc.llvm_func_name).add_function_attribute("noinline")
        library.finalize()
        part = _Part(result.signature, result.fndesc, library)
        cache.save_overload(args, part)
        return part


class Shared(Function):
    """A function at the top level of its module, whose machine code all its callers share."""

    def _make_callee(self, args: tuple[Any, ...]) -> Any:
        self.compile(args)
        whole, place = self.overloads[args], (self.py_func.__module__, self.py_func.__name__, args)
        # Numba's own name for the code differs from process to process.
        description = copy.copy(whole.fndesc)
        description.mangled_name = name = "shared_" + hashlib.sha256(repr(place).encode()).hexdigest()[:24]
        llvm.add_symbol(name, whole.library.get_pointer_to_function(whole.fndesc.llvm_func_name))
        _symbols[name] = place
        self.targetctx.insert_user_function(whole.library, description)
        return whole
