"""Sparing numba the work that it would repeat. The code that comes out does the same."""

import copy
from collections.abc import Callable
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TESTED_WITH = (0, 68)
_SIGNATURES: dict[Any, Any] = {}


class _KernelLibrary(JITCodeLibrary):
    """Optimises once, and unrolls nothing. The loops are short, so they also run faster for it."""

    def _optimize_final_module(self) -> None:
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_unrolling = options.loop_interleaving = (
            options.slp_vectorization
        ) = False
        options.loop_vectorization = True
        builder = llvm.create_pass_builder(self.codegen._tm, options)
        builder.getModulePassManager().run(self._final_module, builder)


class _InnerLibrary(JITCodeLibrary):
    """Keeps a function for its callers, and makes no machine code of it.

    Left to itself, numba optimises and assembles a function again at each level of calls above it.
    """

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class KernelCompiler(Compiler):
    """Remembers the type of each call. numba asks dozens of templates about every `+`, each time that it meets one."""

    library: type = _KernelLibrary

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        resolve = self.state.typingctx.resolve_function_type

        def remembered(callee: Any, arguments: Any, keywords: Any) -> Any:
            key = callee, tuple(arguments), tuple(dict(keywords).items())
            if _SIGNATURES.get(key) is None:
                _SIGNATURES[key] = resolve(callee, arguments, keywords)
            return _SIGNATURES[key]

        self.state.typingctx = copy.copy(self.state.typingctx)
        self.state.typingctx.resolve_function_type = remembered
        self.state.library = self.library(
            self.state.targetctx.codegen(), function.__qualname__
        )
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class InnerCompiler(KernelCompiler):
    library = _InnerLibrary


def options_for(compiler: type) -> dict[str, type]:
    """These classes lean on numba's insides, so any version that they were not tested with compiles in its own way."""
    return (
        {"pipeline_class": compiler} if numba.version_info.short == _TESTED_WITH else {}
    )
