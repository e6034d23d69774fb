"""The functions of `bits` in plain LLVM, which serves any processor. They rest on the internals of Numba."""

from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from uniqcover.base.jit import no_alloc

_intrinsic: Any = intrinsic
_RUN = ir.VectorType(ir.IntType(8), 64)


def _load(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    start = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.load(builder.bitcast(builder.gep(start, [arguments[1]]), kind.as_pointer()), align=1)


def _compare(context: Any, builder: Any, signature: Any, arguments: Any, relation: str, signed: bool = False) -> Any:
    one = builder.insert_element(ir.Constant(_RUN, None), arguments[2], ir.IntType(32)(0))
    copies = builder.shuffle_vector(one, one, ir.Constant(ir.VectorType(ir.IntType(32), 64), None))
    compare = builder.icmp_signed if signed else builder.icmp_unsigned
    flags = compare(relation, _load(context, builder, signature, arguments, _RUN), copies)
    return builder.bitcast(flags, ir.IntType(64))


@_intrinsic
def word_at(_: Any, text: Any, at: Any) -> Any:
    return types.uint64(text, types.int64), partial(_load, kind=ir.IntType(64))


@_intrinsic
def below(_: Any, text: Any, at: Any, limit: Any) -> Any:
    return types.uint64(text, types.int64, types.int8), partial(_compare, relation="<")


@_intrinsic
def signed_below(_: Any, text: Any, at: Any, limit: Any) -> Any:
    return types.uint64(text, types.int64, types.int8), partial(_compare, relation="<", signed=True)


@_intrinsic
def equal(_: Any, text: Any, at: Any, byte: Any) -> Any:
    return types.uint64(text, types.int64, types.int8), partial(_compare, relation="==")


@_intrinsic
def lowest(_: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, given: builder.cttz(given[0], ir.IntType(1)(0))


@_intrinsic
def ones(_: Any, bits: Any) -> Any:
    return types.int64(types.uint64), lambda _, builder, __, given: builder.ctpop(given[0])


@_intrinsic
def prefetch(_: Any, array: Any, at: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, number = (
            builder.bitcast(builder.gep(start, [arguments[1]]), ir.IntType(8).as_pointer()),
            ir.IntType(32),
        )
        kind = ir.FunctionType(ir.VoidType(), [address.type, number, number, number])
        for_writing, to_nearest_cache, of_data = number(1), number(3), number(1)
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, for_writing, to_nearest_cache, of_data])
        return context.get_dummy_value()

    return types.none(array, types.uint64), build


@no_alloc
def _try_all(text: Any) -> Any:
    prefetch(text, np.uint64(0))
    low = below(text, 1, 3)
    return word_at(text, 1), low, signed_below(text, 1, 1), equal(text, 1, 2), lowest(low << np.uint64(5)), ones(low)


def check() -> None:
    """Raise an error unless these compile with this Numba, and give what they should."""
    text = np.full(65, 9, np.uint8)
    text[1:9] = 1, 2, 3, 0, 0x80, 4, 5, 6
    if _try_all(text) != (0x0605048000030201, 0b1011, 0b11000, 0b10, 5, 3):
        raise ArithmeticError("the intrinsics give wrong answers")
