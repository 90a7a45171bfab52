"""A matrix product for many small matrices, where a call to BLAS would spend more on packing than on arithmetic."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from syllakit.jit import kernel

_ROWS, _COLUMNS = 6, 16  # A tile of sums fills twelve of AVX2's sixteen registers.


@kernel
def multiply(left: np.ndarray, right: np.ndarray, product: np.ndarray) -> None:
    """`product = left @ right`, for contiguous float32 matrices; `right` has a multiple of 16 columns."""
    for column in range(0, right.shape[1], _COLUMNS):
        for row in range(0, len(left), _ROWS):
            _multiply_tile(left, right, product, row, column)


@intrinsic
def _multiply_tile(_: Any, left: Any, right: Any, product: Any, row: Any, column: Any) -> Any:
    """numba cannot be told to keep vectors in registers, so this one loop is written in LLVM's own terms."""
    if not all(each.dtype == types.float32 and each.layout == "C" for each in (left, right, product)):
        return None
    vector, lanes = ir.VectorType(ir.FloatType(), _COLUMNS), ir.VectorType(ir.IntType(32), _COLUMNS)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        left, right, product = (
            context.make_array(kind)(context, builder, value)
            for kind, value in zip(signature.args, arguments[:3], strict=False)
        )
        (height, depth), (first_row, column) = cgutils.unpack_tuple(builder, left.shape), arguments[3:]
        last = builder.sub(height, height.type(1))  # A tile that overhangs repeats the last row.
        rows = [builder.add(first_row, height.type(each)) for each in range(_ROWS)]
        rows = [builder.select(builder.icmp_signed("<", each, last), each, last) for each in rows]

        def place(matrix: Any, row: Any, column: Any, kind: Any = vector) -> Any:
            index = builder.add(builder.mul(row, builder.extract_value(matrix.shape, 1)), column)
            return builder.bitcast(builder.gep(matrix.data, [index]), kind.as_pointer())

        sums = [cgutils.alloca_once_value(builder, vector(None)) for _ in rows]
        with cgutils.for_range(builder, depth) as loop:
            values = builder.load(place(right, loop.index, column), align=4)
            for row, total in zip(rows, sums, strict=True):
                factor = builder.insert_element(
                    vector(None), builder.load(place(left, row, loop.index, ir.FloatType())), ir.IntType(32)(0)
                )
                scaled = builder.fmul(builder.shuffle_vector(factor, factor, lanes(None)), values, flags=["contract"])
                builder.store(builder.fadd(builder.load(total), scaled, flags=["contract"]), total)
        for row, total in zip(rows, sums, strict=True):
            builder.store(builder.load(total), place(product, row, column), align=4)

    return types.void(left, right, product, types.intp, types.intp), generate
