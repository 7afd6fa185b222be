"""Short vectors of unsigned integers as Numba values.

Numba widens every byte to 64 bits and leaves it to LLVM to undo that, which it often cannot.
These intrinsics say outright what the vector unit should do. They use LLVM's portable vector
operations, so they compile for any processor. `+` and `-` saturate: 3 - 5 is 0.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

# Bytes of a row vector handled at once: four AVX2 registers, which hides the cost of the tree walk.
BLOCK = 128
# Literals scored at once on one row: one AVX2 register.
STRIP = 32
# Bytes that `nonzero_mask` turns into one word.
MASK = 64


class Lanes(types.Type):
    def __init__(self, count: int, bits: int) -> None:
        self.count, self.bits = count, bits
        super().__init__(name=f"Lanes({count} x u{bits})")

    def vector(self) -> ir.VectorType:
        return ir.VectorType(ir.IntType(self.bits), self.count)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, lanes.vector())


def _call(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    kind = vectors[0].type
    signature = ir.FunctionType(result, [vector.type for vector in vectors])
    full_name = f"llvm.{name}.v{kind.count}i{kind.element.width}"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, signature, full_name), vectors
    )


def _address(context: Any, builder: Any, signature: Any, args: Any, lanes: Lanes) -> Any:
    """A pointer to the lanes at `array[row, at]`, which are the first three arguments."""
    array_type = signature.args[0]
    array = context.make_array(array_type)(context, builder, args[0])
    place = [context.cast(builder, args[i], signature.args[i], types.intp) for i in (1, 2)]
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, place)
    return builder.bitcast(pointer, lanes.vector().as_pointer())


def _loader(lanes: Lanes) -> Any:
    def load(_: Any, array: Any, row: Any, at: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(_address(context, builder, signature, args, lanes), align=1)

        return lanes(array, row, at), emit

    return intrinsic(load)


def _filler(lanes: Lanes) -> Any:
    def fill(_: Any, number: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            item = context.cast(builder, args[0], number, types.Integer(f"uint{lanes.bits}"))
            first = builder.insert_element(lanes.vector()(None), item, ir.IntType(32)(0))
            everywhere = ir.VectorType(ir.IntType(32), lanes.count)(None)
            return builder.shuffle_vector(first, first, everywhere)

        return lanes(number), emit

    return intrinsic(fill)


load = _loader(Lanes(BLOCK, 8))
load_strip = _loader(Lanes(STRIP, 8))
fill = _filler(Lanes(BLOCK, 8))
fill_strip = _filler(Lanes(STRIP, 8))
fill_wide_strip = _filler(Lanes(STRIP, 16))


@intrinsic
def store(_: Any, array: Any, row: Any, at: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[3], _address(context, builder, signature, args, lanes), align=1)

    return types.void(array, row, at, lanes), emit


@intrinsic
def widen(_: Any, lanes: Any) -> Any:
    """The same numbers in lanes of twice the width."""
    wide = Lanes(lanes.count, 2 * lanes.bits)
    return wide(lanes), lambda context, builder, _, args: builder.zext(args[0], wide.vector())


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    """The sum over the lanes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = builder.zext(args[0], Lanes(lanes.count, 32).vector())
        return builder.zext(
            _call(builder, "vector.reduce.add", ir.IntType(32), wide), ir.IntType(64)
        )

    return types.int64(lanes), emit


@intrinsic
def nonzero_mask(_: Any, array: Any, row: Any, at: Any) -> Any:
    """A word whose bit i says that `array[row, at + i]` is not zero."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        cells = builder.load(_address(context, builder, signature, args, Lanes(MASK, 8)), align=1)
        return builder.bitcast(builder.icmp_unsigned("!=", cells, cells.type(None)), ir.IntType(64))

    return types.uint64(array, row, at), emit


@intrinsic
def popcount(_: Any, word: Any) -> Any:
    return word(word), lambda context, builder, _, args: builder.ctpop(args[0])


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of the lowest set bit of a word that is not zero."""
    return types.int64(word), lambda _, builder, __, args: builder.cttz(args[0], cgutils.true_bit)


def _define(function: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    """Make a function of two arguments work lane by lane."""
    type_callable(function)(lambda _: lambda a, b: a if isinstance(a, Lanes) and a == b else None)
    lower_builtin(function, Lanes, Lanes)(lambda _, builder, __, args: emit(builder, *args))


def _named(name: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: _call(builder, name, a.type, a, b)


def _lanewise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def function(_: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda context, builder, _, args: emit(builder, *args)

    return intrinsic(function)


_define(operator.add, _named("uadd.sat"))
_define(operator.sub, _named("usub.sat"))
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.or_, ir.IRBuilder.or_)
_define(operator.xor, ir.IRBuilder.xor)
least = _lanewise(_named("umin"))
greatest = _lanewise(_named("umax"))
distance = _lanewise(
    lambda builder, a, b: builder.sub(_named("umax")(builder, a, b), _named("umin")(builder, a, b))
)
without = _lanewise(lambda builder, a, b: builder.and_(a, builder.not_(b)))
