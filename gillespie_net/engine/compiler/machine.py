"""How the kernel's functions are compiled, and the processor instructions that numba lacks."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from ..._support.jit import F, compiled
from .parts import part_options

# The kernel allocates nothing, so numba's reference counting is switched off. It would cost an
# atomic instruction for each array in each call.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# All that the kernel takes code or constants from.
_ENGINE = Path(__file__).parents[1]
SOURCES = (_ENGINE / "kernel", _ENGINE / "compiler", _ENGINE.parent / "clocks.py")

_left_out: dict[Any, tuple[str, Any]] = {}


def kernel(function: F) -> F:
    """A function that Python calls."""
    return compiled(
        function,
        sources=(*SOURCES, Path(inspect.getfile(function))),
        **_OPTIONS,
    )


def inline(function: F) -> F:
    """A function that is compiled into each of its callers."""
    return _part(function, inline=True)


def subroutine(function: F) -> F:
    """A function off the common path, which is compiled once and called."""
    return _part(function, inline=False)


def only_with(flag: str, *, otherwise: Any = None) -> Callable[[F], F]:
    """Mark a function of a plan as not needed by the variants in which a flag is always false."""

    def left_out(*arguments: Any) -> Any:
        return otherwise

    def mark(function: F) -> F:
        _left_out[function] = flag, left_out
        return function

    return mark


def _part(function: F, *, inline: bool) -> F:
    flag, left_out = _left_out.get(function, ("", None))
    options: Any = part_options(inline=inline) | _OPTIONS

    @overload(function, jit_options=options, strict=False)
    def choose(*types: Any) -> Any:
        return left_out if flag and not types[0].constants.get(flag, True) else function

    return function


# Ids are stored in narrow types, and widened so that each function is compiled for one type only.
signed: Callable[[Any], int] = cast(Any, np.int64)
# An index that cannot be negative spares numba the test for counting from the end.
unsigned: Callable[[Any], int] = cast(Any, np.uint64)


def instruction(define: Callable[..., Any]) -> Callable[..., Any]:
    """A function that is written in LLVM instructions."""
    return intrinsic(prefer_literal=True)(define)


def _unary(signature: Any, emit: Any) -> Any:
    def define(typing_context: Any, x: Any) -> Any:
        return signature, lambda context, builder, _, args: emit(builder, args[0])

    return intrinsic(define)


_WORD, _TRUE = ir.IntType(64), ir.Constant(ir.IntType(1), 1)

# Floats of 0 or more sort as their bits do.
bits_of = _unary(types.int64(types.float64), lambda b, x: b.bitcast(x, _WORD))
float_of = _unary(types.float64(types.int64), lambda b, x: b.bitcast(x, ir.DoubleType()))
# The positions of the lowest and highest set bit of a word that is not 0.
lowest_bit = _unary(types.int64(types.int64), lambda b, x: b.cttz(x, _TRUE))
highest_bit = _unary(types.int64(types.int64), lambda b, x: b.xor(b.ctlz(x, _TRUE), _WORD(63)))


@instruction
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache. It is harmless if the index is out of range."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        int32 = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, int32(0), int32(3), int32(1)])
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


@instruction
def wide_product(typing_context: Any, one: Any, other: Any) -> Any:
    """The high and the low word of the product of two unsigned words."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(word, wide) for word in args))
        halves = [builder.trunc(word, _WORD) for word in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), emit
