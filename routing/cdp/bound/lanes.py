"""Single machine instructions that numba does not offer. Most work on LANES consecutive int32 values of a row."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

LANES = 16
_INT = ir.IntType(32)
_VECTOR = ir.VectorType(_INT, LANES)


def _address(context: Any, builder: Any, row_type: Any, row: Any, start: Any) -> Any:
    data = context.make_array(row_type)(context, builder, row).data
    return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())


@intrinsic
def any_above(typing_context: Any, one: Any, start: Any, other: Any, other_start: Any) -> Any:
    """any(one[start:][:LANES] > other[other_start:][:LANES])"""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        left = builder.load(_address(context, builder, one, *values[:2]), align=4)
        right = builder.load(_address(context, builder, other, *values[2:]), align=4)
        flags = builder.bitcast(builder.icmp_signed(">", left, right), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(one, types.int64, other, types.int64), generate


@intrinsic
def raise_to(typing_context: Any, target: Any, start: Any, source: Any, source_start: Any, plus: Any) -> Any:
    """target[start:][:LANES] = maximum(target[start:][:LANES], source[source_start:][:LANES] + plus)"""

    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        address = _address(context, builder, target, *values[:2])
        single = builder.insert_element(_VECTOR(None), values[4], _INT(0))
        spread = builder.shuffle_vector(single, single, _VECTOR(None))
        offered = builder.add(builder.load(_address(context, builder, source, *values[2:4]), align=4), spread)
        held = builder.load(address, align=4)
        builder.store(builder.select(builder.icmp_signed(">", offered, held), offered, held), address, align=4)
        return context.get_dummy_value()

    return types.none(target, types.int64, source, types.int64, types.int32), generate


@intrinsic
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """The position of the lowest bit that is set."""
    return types.int64(types.int64), lambda _c, builder, _s, values: builder.cttz(values[0], ir.IntType(1)(0))
