"""Numba types that hold one number for each of several orbits, in vector registers.

Kernels use them as they would use floats and complex numbers, and may mix them with those. Each
operation becomes LLVM vector instructions, which are lowered to whatever the processor has, from
SSE2 to AVX-512. Nothing is reordered or fused unasked, so a result depends neither on its lane nor
on how many lanes there are: the same source, compiled for one lane, is the scalar kernel.

The types come first, then their operators and functions, and last what is written in those:
exp(2πiθ) and its inverse, since a library's would be scalar and round as it pleases, and the step
towards a root.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_getattr,
    models,
    register_model,
    type_callable,
)

from billiard_tangles.support.compiled import inlined

# For annotations. The values exist only in compiled code.
Lanes = Any
ComplexLanes = Any
Mask = Any


class _LanesType(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"{type(self).__name__}({width})")


class _RealType(_LanesType): ...


class ComplexType(_LanesType): ...


class _MaskType(_LanesType): ...


def vector_of(width: int) -> ir.VectorType:
    return ir.VectorType(ir.DoubleType(), width)


register_model(_RealType)(lambda to, kind: models.PrimitiveModel(to, kind, vector_of(kind.width)))
register_model(_MaskType)(
    lambda to, kind: models.PrimitiveModel(to, kind, ir.VectorType(ir.IntType(1), kind.width))
)
register_model(ComplexType)(
    lambda to, kind: models.StructModel(
        to, kind, [(part, _RealType(kind.width)) for part in ("real", "imag")]
    )
)


@infer_getattr
class _PartsOfComplex(AttributeTemplate):
    key = ComplexType

    def generic_resolve(self, kind: ComplexType, name: str) -> types.Type | None:
        return _RealType(kind.width) if name in ("real", "imag") else None


lower_getattr(ComplexType, "real")(lambda _, builder, __, value: builder.extract_value(value, 0))
lower_getattr(ComplexType, "imag")(lambda _, builder, __, value: builder.extract_value(value, 1))


class _Parts(NamedTuple):
    """The LLVM vectors of a value. Real values and masks have no `imag`."""

    real: ir.Value
    imag: ir.Value | None = None


def _width(*kinds: types.Type) -> int:
    [width] = {kind.width for kind in kinds if isinstance(kind, _LanesType)}
    return width


def _is_complex(kind: types.Type) -> bool:
    return isinstance(kind, ComplexType | types.Complex)


def _widest(*kinds: types.Type) -> types.Type:
    return (ComplexType if any(map(_is_complex, kinds)) else _RealType)(_width(*kinds))


def _unpack(
    context: Any, builder: ir.IRBuilder, value: ir.Value, kind: types.Type, width: int
) -> _Parts:
    """Split a value into vectors, copying a scalar into every lane."""
    parts = [builder.extract_value(value, i) for i in (0, 1)] if _is_complex(kind) else [value]
    if isinstance(kind, _LanesType):
        return _Parts(*parts)
    if not _is_complex(kind):
        parts = [context.cast(builder, value, kind, types.float64)]
    return _Parts(*(_broadcast(builder, part, width) for part in parts))


def _pack(builder: ir.IRBuilder, parts: _Parts) -> ir.Value:
    return parts.real if parts.imag is None else cgutils.make_anonymous_struct(builder, parts)


def _broadcast(builder: ir.IRBuilder, scalar: ir.Value, width: int) -> ir.Value:
    first = builder.insert_element(vector_of(width)(ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), width)(None))


def _call(builder: ir.IRBuilder, name: str, *vectors: ir.Value) -> ir.Value:
    kind = vectors[0].type
    signature = ir.FunctionType(kind, [kind] * len(vectors))
    name = f"llvm.{name}.v{kind.count}f64"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), vectors)


def _lowering(emit: Callable[..., _Parts]) -> Callable[..., ir.Value]:
    def lower(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> ir.Value:
        width = _width(*signature.args)
        pairs = zip(values, signature.args, strict=True)
        operands = (_unpack(context, builder, value, kind, width) for value, kind in pairs)
        return _pack(builder, emit(builder, *operands))

    return lower


def _sum(
    instruction: Callable[..., ir.Value], builder: ir.IRBuilder, a: _Parts, b: _Parts
) -> _Parts:
    real = instruction(builder, a.real, b.real)
    if b.imag is None:
        return _Parts(real, a.imag)
    return _Parts(real, instruction(builder, a.imag or a.real.type(None), b.imag))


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


def _negative(builder: ir.IRBuilder, a: _Parts) -> _Parts:
    return _Parts(builder.fneg(a.real), a.imag and builder.fneg(a.imag))


def _comparison(relation: str, builder: ir.IRBuilder, a: _Parts, b: _Parts) -> _Parts:
    return _Parts(builder.fcmp_ordered(relation, a.real, b.real))


def _mask(*kinds: types.Type) -> types.Type:
    return _MaskType(_width(*kinds))


def _define_operator(
    function: Any,
    emit: Callable[..., _Parts],
    lanes: tuple[type, ...],
    scalars: tuple[type, ...],
    result: Callable[..., types.Type] = _widest,
) -> None:
    """Give a binary operator a meaning on those types, when at least one operand is in lanes."""
    pairs = [(a, b) for a in lanes + scalars for b in lanes + scalars if a in lanes or b in lanes]
    type_callable(function)(
        lambda _: lambda a, b: result(a, b) if (type(a), type(b)) in pairs else None
    )
    for pair in pairs:
        lower_builtin(function, *pair)(_lowering(emit))


_REALS = (_RealType,), (types.Float,)
_NUMBERS = (_RealType, ComplexType), (types.Float, types.Complex)

_define_operator(operator.add, partial(_sum, ir.IRBuilder.fadd), *_NUMBERS)
_define_operator(operator.sub, partial(_sum, ir.IRBuilder.fsub), *_NUMBERS)
_define_operator(operator.mul, _product, *_NUMBERS)
_define_operator(operator.truediv, lambda to, a, b: _Parts(to.fdiv(a.real, b.real)), *_REALS)
_define_operator(operator.lt, partial(_comparison, "<"), *_REALS, _mask)
_define_operator(operator.gt, partial(_comparison, ">"), *_REALS, _mask)
_define_operator(
    operator.and_, lambda to, a, b: _Parts(to.and_(a.real, b.real)), (_MaskType,), (), _mask
)
type_callable(operator.neg)(
    lambda _: lambda a: a if isinstance(a, _RealType | ComplexType) else None
)
lower_builtin(operator.neg, _LanesType)(_lowering(_negative))


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c."""
    return _widest(a, b, c)(a, b, c), _lowering(_product)


@intrinsic
def compose(_: Any, real: Any, imag: Any) -> Any:
    """real + i·imag."""
    result = ComplexType(_width(real, imag))
    return result(real, imag), _lowering(lambda _, a, b: _Parts(a.real, b.real))


@intrinsic
def spread(_: Any, value: Any, like: Any) -> Any:
    """A scalar, in as many lanes as `like` has."""
    result = (ComplexType if _is_complex(value) else _RealType)(like.width)
    return result(value, like), _lowering(lambda _, a, __: a)


def _conjugate(builder: ir.IRBuilder, a: _Parts) -> _Parts:
    return _Parts(a.real, builder.fneg(a.imag))


@intrinsic
def conjugate(_: Any, a: Any) -> Any:
    return a(a), _lowering(_conjugate)


@intrinsic
def dot(_: Any, a: Any, b: Any) -> Any:
    """Re(āb), the scalar product of two plane vectors."""
    emit = _lowering(lambda to, a, b: _Parts(_product(to, _conjugate(to, a), b).real))
    return _RealType(_width(a, b))(a, b), emit


@intrinsic
def cross(_: Any, a: Any, b: Any) -> Any:
    """Im(āb), which is positive if b points to the left of a."""
    emit = _lowering(lambda to, a, b: _Parts(_product(to, _conjugate(to, a), b).imag))
    return _RealType(_width(a, b))(a, b), emit


def _real_function(name: str, *kinds: types.Type) -> Any:
    """The signature and the lowering of LLVM's function of that name."""
    emit = _lowering(lambda to, *parts: _Parts(_call(to, name, *(part.real for part in parts))))
    return _RealType(_width(*kinds))(*kinds), emit


absolute = intrinsic(lambda _, x: _real_function("fabs", x))
sqrt = intrinsic(lambda _, x: _real_function("sqrt", x))
nearest_whole = intrinsic(lambda _, x: _real_function("rint", x))
copysign = intrinsic(lambda _, magnitude, sign: _real_function("copysign", magnitude, sign))


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """Choose between two real values, or two complex ones, lane by lane."""

    def emit(builder: ir.IRBuilder, mask: _Parts, a: _Parts, b: _Parts) -> _Parts:
        pairs = zip(a, b, strict=True)
        return _Parts(*(x and builder.select(mask.real, x, y) for x, y in pairs))

    return _widest(mask, chosen, otherwise)(mask, chosen, otherwise), _lowering(emit)


@intrinsic
def failures(_: Any, mask: Any) -> Any:
    """An integer whose bit i is set if the mask is false in lane i."""

    def emit(builder: ir.IRBuilder, lanes: _Parts) -> _Parts:
        bits = builder.not_(builder.bitcast(lanes.real, ir.IntType(mask.width)))
        return _Parts(builder.zext(bits, ir.IntType(64)))

    return types.int64(mask), _lowering(emit)


# cos 2πx + i sin(2πx)/x in powers of x², highest first: Taylor's, good to 1e-18 on |x| ≤ 1/8.
_COSINE_AND_SINE = tuple(
    (-1) ** n * math.tau ** (2 * n) / math.factorial(2 * n) * complex(1, math.tau / (2 * n + 1))
    for n in range(8, -1, -1)
)

# (2/π)·atan(x)/x in powers of x², highest first: a Chebyshev fit on |x| ≤ tan(π/8), good to 1e-17.
_ARCTANGENT = (
    0.013455196448554562,
    -0.02768056011811772,
    0.0362131558991846,
    -0.0422730421325746,
    0.04895576444336158,
    -0.0578736588552987,
    0.0707354988735389,
    -0.09094568110001568,
    0.12732395446622768,
    -0.21220659078916262,
    0.6366197723675813,
)


@inlined
def on_circle(theta: Lanes) -> ComplexLanes:
    """exp(2πiθ), exact at multiples of 1/4 and as accurate for large θ as for small."""
    centred = theta - nearest_whole(theta)
    quarters = nearest_whole(4.0 * centred)
    x = fma(quarters, -0.25, centred)
    square, series = x * x, spread(_COSINE_AND_SINE[0], x)
    for index in range(1, len(_COSINE_AND_SINE)):
        series = fma(series, square, _COSINE_AND_SINE[index])
    count = absolute(quarters)
    return compose(series.real, x * series.imag) * compose(1.0 - count, quarters * (2.0 - count))


@inlined
def turns(z: ComplexLanes) -> Lanes:
    """The θ in [0, 1] of z = exp(2πiθ), exact at multiples of 1/4."""
    cosine, sine = absolute(z.real), absolute(z.imag)
    is_steep = cosine < sine
    # The tangent of half the angle from the nearest axis.
    folded = where(is_steep, compose(sine, -cosine), compose(cosine, sine))
    x = copysign(1.0, z.real * z.imag) * folded.imag / (1.0 + folded.real)
    # Alternate terms are summed side by side, which halves the wait.
    square = x * x
    fourth, pair = square * square, spread(complex(_ARCTANGENT[0], 0), x)
    for index in range(1, len(_ARCTANGENT), 2):
        pair = fma(pair, fourth, complex(_ARCTANGENT[index + 1], _ARCTANGENT[index]))
    series = fma(pair.imag, square, pair.real)
    axis = 0.5 - copysign(where(is_steep, 0.25, 0.25 + copysign(0.25, z.real)), z.imag)
    return fma(series, 0.5 * x, axis)


# A last step shorter than this leaves an error of about its fourth power, which is below rounding.
# Where the slope is small beside the higher derivatives, the step must be shorter in proportion.
SETTLED = 5e-5


@inlined
def householder_step(g0: Lanes, g1: Lanes, g2: Lanes, g3: Lanes) -> tuple[Lanes, Lanes]:
    """The root of g₀ + g₁t + g₂t² + g₃t³ + … near 0, with an error of the order of its 4th power.

    It is the zero of the Padé approximant [1/2] (Householder 1970), and is given as a numerator and
    a denominator, because a division takes as long as the rest.
    """
    square, product = g1 * g1, g0 * g2
    return g0 * (product - square), fma(g1, fma(product, -2.0, square), (g0 * g0) * g3)
