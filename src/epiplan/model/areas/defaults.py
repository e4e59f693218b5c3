"""Let a function take the arguments that a scenario's file gave."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from epiplan.model.areas.scenario import Scenario

P = ParamSpec("P")
T = TypeVar("T")


def with_defaults(name: str, unless: str = "") -> Callable[[Callable[P, T]], Callable[P, T]]:
    """The arguments that a call leaves out come from the scenario of its first argument.

    None does if the argument `unless` is given.
    """

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        signature = inspect.signature(function)

        @wraps(function)
        def call(*arguments: P.args, **keywords: P.kwargs) -> T:
            given = signature.bind(*arguments, **keywords).arguments
            subject = next(iter(given.values()))
            scenario = getattr(subject, "scenario", subject)
            if isinstance(scenario, Scenario) and unless not in given:
                own = scenario.defaults.get(name, {})
                given = {**(own() if callable(own) else own), **given}
            return function(**given)  # type: ignore[call-arg]

        return call

    return decorate
