"""A row of lanes as one value in a vector register, for the sweeps over the links.

Written as loops over the lanes, the sweeps are several times slower: the compiler cannot rule
out that two rows overlap, so it keeps every sum in memory. These work inside Numba kernels only.
"""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic, models, register_model

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_ROWS = numba.float32[:, ::1]


class _LanesType(numba.types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)  # type: ignore[no-untyped-call]


_LANES = _LanesType("lanes")
# Untyped, because a kernel calls an intrinsic without the first of its declared arguments.
_intrinsic: Callable[..., Any] = intrinsic


def _address(context: Any, builder: Any, rows: Any, row: Any) -> Any:
    data = context.make_array(_ROWS)(context, builder, rows).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@_intrinsic
def load(_typing: Any, rows: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, *values), align=4)

    return _LANES(_ROWS, numba.intp), generate


@_intrinsic
def store(_typing: Any, rows: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, *values[:2]), align=4)

    return numba.void(_ROWS, numba.intp, _LANES), generate


@_intrinsic
def each(_typing: Any, number: Any) -> Any:
    """One number in every lane."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        lanes = ir.Constant(_VECTOR, None)
        for lane in range(LANES):
            lanes = builder.insert_element(lanes, values[0], ir.IntType(32)(lane))
        return lanes

    return _LANES(numba.float32), generate


def _lane_by_lane(operation: Any) -> Any:
    def typed(_typing: Any, one: Any, other: Any) -> Any:
        return _LANES(_LANES, _LANES), lambda _c, builder, _s, values: operation(builder, *values)

    return _intrinsic(typed)


plus = _lane_by_lane(ir.IRBuilder.fadd)
times = _lane_by_lane(ir.IRBuilder.fmul)
over = _lane_by_lane(ir.IRBuilder.fdiv)
least = _lane_by_lane(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
