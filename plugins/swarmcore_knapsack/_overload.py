"""The inner loop of the swap search: 32 swaps at once, in saturating 16-bit arithmetic.

The compiler doesn't find this form by itself. Where a processor's vectors are narrower, LLVM splits each
operation, and the result is the same.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

SLOTS = 32
FULL = 2**16 - 1

_SHORTS, _INTS = (ir.VectorType(ir.IntType(bits), SLOTS) for bits in (16, 32))


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


@intrinsic
def least_overload(_: Any, needs: Any, frees: Any, slot: Any, barred: Any) -> Any:
    """The least over j of barred[j] + Σᵣ max(needs[r, j] − frees[r, slot], 0), as that sum · SLOTS + j.

    The arrays are uint16 with SLOTS columns, and a sum stops at FULL.
    """
    if any((each.dtype, each.layout) != (types.uint16, "C") for each in (needs, frees, barred)):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        need, free, start = (
            context.make_array(signature.args[k])(context, builder, values[k]) for k in (0, 1, 3)
        )

        def row_at(pointer: Any) -> Any:
            return builder.load(builder.bitcast(pointer, _SHORTS.as_pointer()), align=2)

        total = cgutils.alloca_once_value(builder, row_at(start.data))
        with cgutils.for_range(builder, builder.extract_value(need.shape, 0)) as loop:
            offset = builder.mul(loop.index, loop.index.type(SLOTS))
            freed = builder.load(builder.gep(free.data, [builder.add(offset, values[2])]))
            first = builder.insert_element(_SHORTS(None), freed, ir.IntType(32)(0))
            spread = builder.shuffle_vector(first, first, _INTS(None))
            over = _call(
                builder, "llvm.usub.sat.v32i16", _SHORTS, row_at(builder.gep(need.data, [offset])), spread
            )
            builder.store(_call(builder, "llvm.uadd.sat.v32i16", _SHORTS, builder.load(total), over), total)
        scaled = builder.mul(builder.zext(builder.load(total), _INTS), _INTS([SLOTS] * SLOTS))
        keys = builder.or_(scaled, _INTS(list(range(SLOTS))))
        return builder.zext(
            _call(builder, "llvm.vector.reduce.umin.v32i32", _INTS.element, keys), ir.IntType(64)
        )

    return types.int64(needs, frees, types.intp, barred), emit
