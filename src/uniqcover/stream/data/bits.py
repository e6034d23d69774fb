"""What kernels need to work on many bytes at once. All of it is plain LLVM, which serves any processor."""

from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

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
    """The eight bytes from ``at`` as one number."""
    return types.uint64(text, types.int64), partial(_load, kind=ir.IntType(64))


@_intrinsic
def below(_: Any, text: Any, at: Any, limit: Any) -> Any:
    """A bit for each of the 64 bytes from ``at``: whether it is less than ``limit``."""
    return types.uint64(text, types.int64, types.int8), partial(_compare, relation="<")


@_intrinsic
def signed_below(_: Any, text: Any, at: Any, limit: Any) -> Any:
    """As `below`, but the bytes that are not ASCII count as negative."""
    return types.uint64(text, types.int64, types.int8), partial(_compare, relation="<", signed=True)


@_intrinsic
def equal(_: Any, text: Any, at: Any, byte: Any) -> Any:
    """A bit for each of the 64 bytes from ``at``: whether it is ``byte``."""
    return types.uint64(text, types.int64, types.int8), partial(_compare, relation="==")


@_intrinsic
def lowest(_: Any, bits: Any) -> Any:
    """The place of the lowest bit that is set, or 64."""
    return types.int64(types.uint64), lambda _, builder, __, given: builder.cttz(given[0], ir.IntType(1)(0))


@_intrinsic
def ones(_: Any, bits: Any) -> Any:
    """How many bits are set."""
    return types.int64(types.uint64), lambda _, builder, __, given: builder.ctpop(given[0])


@_intrinsic
def prefetch(_: Any, array: Any, at: Any) -> Any:
    """Starts to fetch an entry into the cache, to be written soon."""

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
