"""Quicker compiling for functions that are only ever linked into a kernel.

numba optimises each function together with all that it calls, makes machine code of that, and does
both again for each caller. Leaving this to the kernel halves the time to compile. It reaches into
numba, so a release that it has not been tried with compiles in the usual way.
"""

from typing import Any

import numba
from numba.core import codegen, compiler

_NEWEST_TRIED = (0, 68)


class _Part(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), function.__name__)
        self.state.flags.no_compile = True
        # numba files the result under its entry point, which must be a builtin of its own.
        result = super().compile_extra(function)._replace(entry_point=object().__sizeof__)
        context = result.target_context
        context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


PART_OPTIONS: dict[str, Any] = (
    {"pipeline_class": _PartCompiler} if numba.version_info.short <= _NEWEST_TRIED else {}
)
