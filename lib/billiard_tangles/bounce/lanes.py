"""Numba types that hold one number for each of WIDTH orbits, in vector registers.

Kernels use them as they would use floats and complex numbers, and may mix them with those. Each
operation becomes LLVM vector instructions, which are lowered to whatever the processor has, from
SSE2 to AVX-512. Nothing is reordered or fused unasked, so a result never depends on its lane.
"""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import (
    intrinsic,
    lower_builtin,
    make_attribute_wrapper,
    models,
    register_model,
    type_callable,
)

from billiard_tangles.compiled import inlined

# Several registers for each value: their independent chains hide the latency of each operation.
WIDTH = 16

# For annotations. The values exist only in compiled code.
Lanes = Any
ComplexLanes = Any
Mask = Any

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)


class _RealType(types.Type): ...


class _ComplexType(types.Type): ...


class _MaskType(types.Type): ...


_REAL, _COMPLEX, _MASK = _RealType("Lanes"), _ComplexType("ComplexLanes"), _MaskType("Mask")
_FIELDS = [("real", _REAL), ("imag", _REAL)]

register_model(_RealType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))
register_model(_ComplexType)(lambda manager, kind: models.StructModel(manager, kind, _FIELDS))
make_attribute_wrapper(_ComplexType, "real", "real")
make_attribute_wrapper(_ComplexType, "imag", "imag")


class _Parts(NamedTuple):
    """The LLVM vectors of a value. Real values and masks have no `imag`."""

    real: ir.Value
    imag: ir.Value | None = None


def _unpack(context: Any, builder: ir.IRBuilder, value: ir.Value, kind: types.Type) -> _Parts:
    """Split a value into vectors, copying a scalar into every lane."""
    if kind in (_REAL, _MASK):
        return _Parts(value)
    if kind == _COMPLEX:
        return _Parts(builder.extract_value(value, 0), builder.extract_value(value, 1))
    if kind == types.complex128:
        return _Parts(*(_broadcast(builder, builder.extract_value(value, i)) for i in (0, 1)))
    return _Parts(_broadcast(builder, context.cast(builder, value, kind, types.float64)))


def _broadcast(builder: ir.IRBuilder, scalar: ir.Value) -> ir.Value:
    first = builder.insert_element(_VECTOR(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _call(builder: ir.IRBuilder, name: str, *vectors: ir.Value) -> ir.Value:
    signature = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, vectors)


def _lowering(emit: Callable[..., _Parts]) -> Callable[..., ir.Value]:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        pairs = zip(values, signature.args, strict=True)
        result = emit(builder, *(_unpack(context, builder, *pair) for pair in pairs))
        return (
            result.real if result.imag is None else cgutils.make_anonymous_struct(builder, result)
        )

    return lower


def _widest(*kinds: types.Type) -> types.Type:
    return _COMPLEX if {_COMPLEX, types.complex128} & set(kinds) else _REAL


def _sum(
    instruction: Callable[..., ir.Value], builder: ir.IRBuilder, a: _Parts, b: _Parts
) -> _Parts:
    real = instruction(builder, a.real, b.real)
    if b.imag is None:
        return _Parts(real, a.imag)
    return _Parts(real, instruction(builder, a.imag or _VECTOR(None), b.imag))


def _product(builder: ir.IRBuilder, a: _Parts, b: _Parts, addend: _Parts | None = None) -> _Parts:
    """a·b + addend, each real or complex, in the fewest fused multiply-adds."""

    def accumulate(total: ir.Value | None, x: ir.Value | None, y: ir.Value | None) -> Any:
        if x is None or y is None:
            return total
        return builder.fmul(x, y) if total is None else _call(builder, "fmuladd", x, y, total)

    real, imag = addend or (None, None)
    real = accumulate(accumulate(real, a.real, b.real), a.imag and builder.fneg(a.imag), b.imag)
    imag = accumulate(accumulate(imag, a.real, b.imag), a.imag, b.real)
    return _Parts(real, imag)


def _define_operator(function: Any, emit: Callable[..., _Parts], result: Any = None) -> None:
    """Give a binary operator a meaning when at least one operand is in lanes."""
    lanes, scalars = (_REAL, _COMPLEX), (types.float64, types.complex128)
    pairs = [(a, b) for a in lanes for b in lanes + scalars] + [
        (a, b) for a in scalars for b in lanes
    ]
    if function in (operator.truediv, operator.lt):
        pairs = [pair for pair in pairs if _widest(*pair) == _REAL]
    type_callable(function)(
        lambda _: lambda a, b: (result or _widest(a, b)) if (a, b) in pairs else None
    )
    for pair in pairs:
        lower_builtin(function, *pair)(_lowering(emit))


_define_operator(operator.add, lambda *operands: _sum(ir.IRBuilder.fadd, *operands))
_define_operator(operator.sub, lambda *operands: _sum(ir.IRBuilder.fsub, *operands))
_define_operator(operator.mul, _product)
_define_operator(operator.truediv, lambda builder, a, b: _Parts(builder.fdiv(a.real, b.real)))
_define_operator(
    operator.lt, lambda builder, a, b: _Parts(builder.fcmp_ordered("<", a.real, b.real)), _MASK
)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c."""
    return _widest(a, b, c)(a, b, c), _lowering(_product)


@inlined
def squared_modulus(a: ComplexLanes) -> Lanes:
    return fma(a.real, a.real, a.imag * a.imag)


@intrinsic
def compose(_: Any, real: Any, imag: Any) -> Any:
    """real + i·imag."""
    return _COMPLEX(real, imag), _lowering(lambda _, a, b: _Parts(a.real, b.real))


@intrinsic
def spread(_: Any, value: Any) -> Any:
    """A scalar in every lane."""
    return _widest(value)(value), _lowering(lambda _, a: a)


@intrinsic
def negative(_: Any, x: Any) -> Any:
    return _REAL(_REAL), _lowering(lambda builder, a: _Parts(builder.fneg(a.real)))


def _real_function(name: str) -> Callable[..., ir.Value]:
    return _lowering(lambda builder, *parts: _Parts(_call(builder, name, *(p.real for p in parts))))


@intrinsic
def absolute(_: Any, x: Any) -> Any:
    return _REAL(_REAL), _real_function("fabs")


@intrinsic
def sqrt(_: Any, x: Any) -> Any:
    return _REAL(_REAL), _real_function("sqrt")


@intrinsic
def copysign(_: Any, magnitude: Any, sign: Any) -> Any:
    return _REAL(_REAL, _REAL), _real_function("copysign")


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Choose between two complex values, lane by lane."""

    def emit(builder: ir.IRBuilder, mask: _Parts, a: _Parts, b: _Parts) -> _Parts:
        return _Parts(
            builder.select(mask.real, a.real, b.real), builder.select(mask.real, a.imag, b.imag)
        )

    return _COMPLEX(_MASK, _COMPLEX, _COMPLEX), _lowering(emit)


@intrinsic
def failures(_: Any, mask: Any) -> Any:
    """An integer whose bit i is set if the mask is false in lane i."""

    def emit(builder: ir.IRBuilder, mask: _Parts) -> _Parts:
        bits = builder.not_(builder.bitcast(mask.real, ir.IntType(WIDTH)))
        return _Parts(builder.zext(bits, ir.IntType(64)))

    return types.int64(_MASK), _lowering(emit)


def _addresses(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> list[ir.Value]:
    """Where the real and imaginary vectors of `array[row]` lie."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    vectors = builder.bitcast(data, _VECTOR.as_pointer())
    first = builder.add(values[1], values[1])
    return [builder.gep(vectors, [builder.add(first, first.type(part))]) for part in (0, 1)]


_ROWS = types.Array(types.float64, 3, "C")


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Row `row` of a C-ordered array of shape (rows, 2, WIDTH), as complex lanes."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        addresses = _addresses(context, builder, signature, values)
        return cgutils.make_anonymous_struct(builder, [builder.load(a, align=8) for a in addresses])

    return _COMPLEX(_ROWS, types.intp), lower


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """The inverse of `load`."""

    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        for part, address in enumerate(_addresses(context, builder, signature, values)):
            builder.store(builder.extract_value(values[2], part), address, align=8)

    return types.void(_ROWS, types.intp, _COMPLEX), lower
