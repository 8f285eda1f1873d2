"""Lanes in memory: how they get there from NumPy's arrays, and how kernels read and write them.

A row holds one complex number for each lane: all the real parts, and then all the imaginary ones.
So rows of WIDTH lanes are a C-ordered array of shape (rows, 2, WIDTH), and rows of a single lane
one of shape (rows, 2). Numba compiles a kernel for each. The rows of the same orbits are a block.

A gather reads a table at a different index for each lane, which is a whole number held as a double.
Processors' own gathers fetch one double at a time, and many are slower than plain loads. So each
lane loads a short record, and the records are transposed in registers.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from billiard_tangles.bounce.lanes import ComplexType, vector_of
from billiard_tangles.support.arrays import Floats

# Several registers for each value: their independent chains hide the latency of each operation.
WIDTH = 16

# The addresses of more would not fit into the processor's integer registers.
LANES_AT_ONCE = 8

_INDEX, _WORD = ir.IntType(32), ir.IntType(64)


def empty_rows(*counts: int, width: int = WIDTH) -> Floats:
    """Rows with those leading axes. They start on a cache line, so no load straddles two."""
    if width == 1:
        return np.empty((*counts, 2))
    size = math.prod(counts) * 2 * width
    buffer = np.empty(size + 8)
    start = -buffer.ctypes.data % 64 // 8
    return buffer[start : start + size].reshape(*counts, 2, width)


def fill(lanes: Floats, values: Floats) -> None:
    """Deal `values` into an array (blocks, width). Spare lanes repeat the last one."""
    whole, width = len(lanes) - 1, lanes.shape[1]
    lanes[:whole] = values[: whole * width].reshape(whole, width)
    lanes[whole] = values[-1]
    lanes[whole, : len(values) - whole * width] = values[whole * width :]


@intrinsic(prefer_literal=True)
def stack_rows(_: Any, count: Any) -> Any:
    """A constant number of rows of one lane, on the stack of the kernel that calls this."""
    kind = types.float64[:, ::1]

    def lower(context: Any, builder: ir.IRBuilder, *_: Any) -> ir.Value:
        data = cgutils.alloca_once(builder, ir.DoubleType(), size=2 * count.literal_value)
        shape, strides = [_WORD(count.literal_value), _WORD(2)], [_WORD(16), _WORD(8)]
        rows = context.make_array(kind)(context, builder)
        context.populate_array(
            rows, data=data, shape=shape, strides=strides, itemsize=8, meminfo=None
        )
        return rows._getvalue()

    return kind(count), lower


@intrinsic
def load(_: Any, rows: Any, row: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        addresses = _addresses(context, builder, signature, values)
        return cgutils.make_anonymous_struct(builder, [builder.load(a, align=8) for a in addresses])

    return _lanes_of(rows)(rows, types.intp), lower


@intrinsic
def store(_: Any, rows: Any, row: Any, value: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        for part, address in enumerate(_addresses(context, builder, signature, values)):
            builder.store(builder.extract_value(values[2], part), address, align=8)

    return types.void(rows, types.intp, _lanes_of(rows)), lower


@intrinsic
def load_lane(_: Any, rows: Any, row: Any, lane: Any) -> Any:
    """One lane of a row, as a plain complex number."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        addresses = _lane_addresses(context, builder, signature, values)
        return cgutils.make_anonymous_struct(builder, [builder.load(a) for a in addresses])

    return types.complex128(rows, types.intp, types.intp), lower


@intrinsic
def store_lane(_: Any, rows: Any, row: Any, lane: Any, value: Any) -> Any:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        for part, address in enumerate(_lane_addresses(context, builder, signature, values)):
            builder.store(builder.extract_value(values[3], part), address)

    return types.void(rows, types.intp, types.intp, types.complex128), lower


def _lanes_of(rows: types.Array) -> ComplexType:
    assert rows.dtype == types.float64 and rows.layout == "C"
    return ComplexType(WIDTH if rows.ndim == 3 else 1)


def _addresses(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> list[ir.Value]:
    """Where the real and imaginary vectors of `rows[row]` lie."""
    _align_stack(builder.function)
    vector = vector_of(_lanes_of(signature.args[0]).width)
    vectors = _memory_of(context, builder, signature.args[0], values[0], vector)
    first = builder.add(values[1], values[1])
    return [builder.gep(vectors, [builder.add(first, first.type(part))]) for part in (0, 1)]


def _lane_addresses(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> Any:
    vectors = _addresses(context, builder, signature, values)
    double = ir.DoubleType().as_pointer()
    return [builder.gep(builder.bitcast(vector, double), [values[2]]) for vector in vectors]


def _memory_of(context: Any, builder: ir.IRBuilder, kind: Any, array: Any, item: Any) -> ir.Value:
    """A compiled array's data, as a pointer to `item`."""
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(data, item.as_pointer())


def _align_stack(function: ir.Function) -> None:
    """Left to itself, LLVM spills vectors across cache lines, which can halve a kernel's speed."""
    function.attributes.alignstack = 64
    # llvmlite writes no attribute of a function that has no plain one.
    function.attributes.add("nounwind")


@intrinsic
def gather(_: Any, table: Any, index: Any, shift: Any) -> Any:
    """table[index + shift] in each lane, for a flat complex array."""

    def lower(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        items = builder.gep(
            _memory_of(context, builder, table, values[0], vector_of(2)), [values[2]]
        )
        parts = _fields(builder, items, _positions(builder, values[1]))
        return cgutils.make_anonymous_struct(builder, parts)

    assert table.dtype == types.complex128 and table.layout == "C"
    return ComplexType(index.width)(table, index, types.intp), lower


@intrinsic
def gather_rows(_: Any, table: Any, first: Any, pairs: Any, rows: Any) -> Any:
    """Copy that many pairs of complex numbers to the first `rows`, from the pair `first` on."""

    def lower(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> None:
        width = min(first.width, LANES_AT_ONCE)
        shares = first.width // width
        items = _memory_of(context, builder, table, values[0], vector_of(4))
        vectors = _memory_of(context, builder, rows, values[3], vector_of(width))
        positions = _positions(builder, values[1])
        for share in range(shares):
            ours = positions[share * width : (share + 1) * width]
            with cgutils.for_range(builder, values[2]) as pair:
                row = builder.gep(vectors, [builder.mul(pair.index, _WORD(4 * shares))])
                fields = _fields(builder, builder.gep(items, [pair.index]), ours)
                for at, field in enumerate(fields):
                    builder.store(field, builder.gep(row, [_WORD(at * shares + share)]), align=8)

    assert table.dtype == types.complex128 and table.layout == "C"
    return types.void(table, first, types.intp, rows), lower


@intrinsic
def marks(_: Any, flags: Any, index: Any) -> Any:
    """An integer whose bit i is flags[⌊index⌋] in lane i, for a flat array of Booleans."""

    def lower(context: Any, builder: ir.IRBuilder, _: Any, values: Any) -> ir.Value:
        items, bits = _memory_of(context, builder, flags, values[0], ir.IntType(8)), _WORD(0)
        for lane, position in enumerate(_positions(builder, values[1])):
            flag = builder.zext(builder.load(builder.gep(items, [position])), _WORD)
            bits = builder.or_(bits, builder.shl(flag, _WORD(lane)))
        return bits

    return types.int64(flags, index), lower


def _positions(builder: ir.IRBuilder, lanes: ir.Value) -> list[ir.Value]:
    whole = builder.fptosi(lanes, ir.VectorType(_INDEX, lanes.type.count))
    positions = (builder.extract_element(whole, _INDEX(lane)) for lane in range(lanes.type.count))
    return [builder.zext(position, _WORD) for position in positions]


def _fields(builder: ir.IRBuilder, items: ir.Value, positions: list[ir.Value]) -> list[ir.Value]:
    """For each field of the records at those positions, a vector with a lane for each record."""
    records = [builder.load(builder.gep(items, [position]), align=8) for position in positions]
    size, width = records[0].type.count, len(records)
    if width == 1:
        return [_shuffled(builder, records[0], records[0], [field]) for field in range(size)]
    # Each `size` lanes hold a square. Swapping off-diagonal blocks of each span transposes it.
    vectors = [_joined(builder, records[row::size]) for row in range(size)]
    for span in (1, 2)[: size // 2]:
        lower = [width + lane - span if lane & span else lane for lane in range(width)]
        orders = lower, [lane + span for lane in lower]
        vectors = [
            _shuffled(builder, vectors[row & ~span], vectors[row | span], orders[bool(row & span)])
            for row in range(size)
        ]
    return vectors


def _joined(builder: ir.IRBuilder, vectors: list[ir.Value]) -> ir.Value:
    if len(vectors) == 1:
        return vectors[0]
    half = len(vectors) // 2
    first, second = _joined(builder, vectors[:half]), _joined(builder, vectors[half:])
    return _shuffled(builder, first, second, list(range(2 * first.type.count)))


def _shuffled(builder: ir.IRBuilder, a: ir.Value, b: ir.Value, order: list[int]) -> ir.Value:
    return builder.shuffle_vector(a, b, ir.VectorType(_INDEX, len(order))(order))
