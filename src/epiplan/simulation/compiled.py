"""How the engines' inner loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """For a function that Python calls. It is cached beside its file, or in the user's cache."""

    def compile_(function: Function) -> Function:
        try:
            return cast(Function, njit(function, cache=True, **options))
        except RuntimeError:  # neither can be written, so it is compiled in every run
            return cast(Function, njit(function, **options))

    return compile_


def inner(**options: Any) -> Callable[[Function], Function]:
    """For a function that only kernels call. It is cached as part of them.

    With `njit` it would also get an entry from Python, which takes longer to compile than most of
    these functions do, and a copy for each constant that is passed to it.
    """
    compile_: Callable[..., Any] = register_jitable
    return cast(Callable[[Function], Function], compile_(error_model="numpy", **options))
