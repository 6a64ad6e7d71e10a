"""Quicker compiling for functions that are only ever linked into a kernel.

numba optimises each function together with all that it calls, makes machine code of that, and does
both again for each caller. Leaving this to the kernel saves much of the time to compile. It reaches
into numba, so a release that it has not been tried with compiles in the usual way.
"""

from typing import Any

import numba
from numba.core import codegen, compiler

_NEWEST_TRIED = (0, 68)


class _Part(codegen.JITCodeLibrary):
    inlining: str

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and not function.attributes:
                function.attributes.add(self.inlining)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Subroutine(compiler.Compiler):
    inlining = "noinline"

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), function.__name__)
        self.state.library.inlining = self.inlining
        self.state.flags.no_compile = True
        # numba files the result under its entry point, which must be a builtin of its own.
        result = super().compile_extra(function)._replace(entry_point=object().__sizeof__)
        context = result.target_context
        context.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result


class _Inline(_Subroutine):
    inlining = "alwaysinline"


def part_options(*, inline: bool) -> dict[str, Any]:
    """numba's options for a function that is only called by compiled code."""
    if numba.version_info.short > _NEWEST_TRIED:
        return {"forceinline": inline}
    # With `forceinline`, numba would compile a function once for each kind of caller.
    return {"pipeline_class": _Inline if inline else _Subroutine}
