"""`Lanes`: a row of WIDTH float32 values that a kernel keeps in SIMD registers and treats as one number.

numba cannot be told to keep an array in registers, so this type is built from LLVM's own vectors. It has `+`, `-`,
`*` and `/`, also with a plain number on the right. No lane affects another, so results do not depend on WIDTH.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba.core import cgutils, types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

Lanes = Any

_REGISTERS = 3  # Four sums, a row to multiply and a factor then fill AVX2's sixteen.
_REGISTER_SIZE = 16 if binding.get_host_cpu_features().get("avx512f") else 8
WIDTH = _REGISTERS * _REGISTER_SIZE
_CACHE_LINE = 64

_FLOATS = ir.VectorType(ir.FloatType(), _REGISTER_SIZE)
_INTEGERS = ir.VectorType(ir.IntType(32), _REGISTER_SIZE)
_MANTISSA_BITS = _INTEGERS([23] * _REGISTER_SIZE)
_EXPONENT_BIAS = _INTEGERS([127] * _REGISTER_SIZE)


class LanesType(types.Type):
    pass


_LANES = LanesType("Lanes")


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, ir.ArrayType(_FLOATS, _REGISTERS))


def _registers(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """Those of some lanes, or of a number that is copied into every lane."""
    if kind == _LANES:
        return cgutils.unpack_tuple(builder, value)
    first = builder.insert_element(_FLOATS(None), context.cast(builder, value, kind, types.float32), ir.IntType(32)(0))
    return [builder.shuffle_vector(first, first, _INTEGERS(None))] * _REGISTERS


def _in_each_register(operation: Callable[..., Any]) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [_registers(context, builder, *each) for each in zip(signature.args, values, strict=True)]
        return cgutils.pack_array(builder, [operation(builder, *each) for each in zip(*operands, strict=True)])

    return generate


def _define_operator(instruction: str, *symbols: Any) -> None:
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, _: Any) -> Any:
            return _LANES(*kinds) if kinds[0] == _LANES else None

    # With "contract", a product and a sum become one instruction.
    generate = _in_each_register(lambda builder, *pair: getattr(builder, instruction)(*pair, flags=["contract"]))
    for symbol in symbols:
        infer_global(symbol)(Typing)
        lower_builtin(symbol, LanesType, types.Any)(generate)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub)
_define_operator("fmul", operator.mul)
_define_operator("fdiv", operator.truediv)


@intrinsic
def fill(_: Any, number: Any) -> Any:
    return _LANES(number), _in_each_register(lambda _, register: register)


@intrinsic
def maximum(_: Any, one: Any, other: Any) -> Any:
    def larger(builder: Any, one: Any, other: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", one, other), one, other)

    return _LANES(one, other), _in_each_register(larger)


@intrinsic
def floor(_: Any, lanes: Any) -> Any:
    def rounded(builder: Any, register: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        name = f"llvm.floor.v{_REGISTER_SIZE}f32"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [register])

    return _LANES(lanes), _in_each_register(rounded)


@intrinsic
def ldexp(_: Any, lanes: Any, powers: Any) -> Any:
    """Each lane times 2 to a whole power. The result must be a normal number."""

    def scaled(builder: Any, register: Any, power: Any) -> Any:
        shift = builder.shl(builder.fptosi(power, _INTEGERS), _MANTISSA_BITS)
        return builder.bitcast(builder.add(builder.bitcast(register, _INTEGERS), shift), _FLOATS)

    return _LANES(lanes, powers), _in_each_register(scaled)


@intrinsic
def exponent(_: Any, lanes: Any) -> Any:
    """The whole part of the binary logarithm of positive lanes."""

    def extracted(builder: Any, register: Any) -> Any:
        biased = builder.lshr(builder.bitcast(register, _INTEGERS), _MANTISSA_BITS)
        return builder.sitofp(builder.sub(biased, _EXPONENT_BIAS), _FLOATS)

    return _LANES(lanes), _in_each_register(extracted)


def _addresses(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    kind = signature.args[0]
    if (kind.dtype, kind.ndim, kind.layout) != (types.float32, 2, "C"):
        raise TypeError(f"lanes are the rows of a contiguous float32 matrix, and not of {kind}")
    data = builder.bitcast(context.make_array(kind)(context, builder, values[0]).data, _FLOATS.as_pointer())
    first = builder.mul(values[1], values[1].type(_REGISTERS))
    return [builder.gep(data, [builder.add(first, first.type(number))]) for number in range(_REGISTERS)]


@intrinsic
def load(_: Any, matrix: Any, row: Any) -> Any:
    """A row of a matrix that has WIDTH columns."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _addresses(context, builder, signature, values)
        return cgutils.pack_array(builder, [builder.load(address, align=4) for address in addresses])

    return _LANES(matrix, types.intp), generate


@intrinsic
def store(_: Any, matrix: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for number, address in enumerate(_addresses(context, builder, signature, values)):
            builder.store(builder.extract_value(values[2], number), address, align=4)

    return types.void(matrix, types.intp, _LANES), generate


def empty_lanes(rows: int) -> np.ndarray:
    """A float32 matrix of WIDTH columns. It starts on a line of the cache, so that no register is read from two."""
    memory = np.empty(rows * WIDTH + _CACHE_LINE // 4, np.float32)
    start = -memory.ctypes.data % _CACHE_LINE // 4
    return memory[start : start + rows * WIDTH].reshape(rows, WIDTH)
