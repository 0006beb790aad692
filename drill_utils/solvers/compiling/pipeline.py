"""Sparing numba the work that it would repeat. The code that comes out does the same."""

import copy
from collections.abc import Callable
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_SIGNATURES: dict[Any, Any] = {}


class KernelCompiler(Compiler):
    """Remembers the type of each call. numba asks dozens of templates about every `+`, each time that it meets one."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        resolve = self.state.typingctx.resolve_function_type

        def remembered(callee: Any, arguments: Any, keywords: Any) -> Any:
            key = callee, tuple(arguments), tuple(dict(keywords).items())
            if _SIGNATURES.get(key) is None:
                _SIGNATURES[key] = resolve(callee, arguments, keywords)
            return _SIGNATURES[key]

        self.state.typingctx = copy.copy(self.state.typingctx)
        self.state.typingctx.resolve_function_type = remembered
        return super().compile_extra(function)


class _InnerLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in ((self._shared_module, "linkonce_odr"), (self._final_module, "available_externally")):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class InnerCompiler(KernelCompiler):
    """Keeps a function for its callers, and makes no machine code of it.

    Left to itself, numba optimises and assembles a function again at each level of calls above it.
    """

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        library = _InnerLibrary(self.state.targetctx.codegen(), function.__qualname__)
        if hasattr(library, "_shared_module"):  # Else numba has changed, and compiles in its usual way.
            self.state.library = library
        return super().compile_extra(function)
