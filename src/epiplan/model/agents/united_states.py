"""The default tables, from Coleman, "Economically-Motivated Interactions and Disease Spread"."""

from functools import cache
from itertools import product

import numpy as np

# Table 8, as (employees, establishments). These are its counts: the frequency that it prints for
# the largest class has one zero too many.
ESTABLISHMENTS = (
    (2, 6_171_807.0),
    (7, 1_453_674.0),
    (14, 1_031_800.0),
    (30, 725_722.0),
    (69, 240_881.0),
    (150, 135_496.0),
    (339, 34_114.0),
    (682, 11_756.0),
    (2198, 6_328.0),
)

# Table 6: members of each age, and the percentage of all households.
COMMON_HOUSEHOLDS = {
    (0, 0, 0, 2, 0): 18,
    (0, 0, 0, 1, 0): 17,
    (0, 0, 0, 0, 1): 10,
    (0, 0, 0, 0, 2): 7,
    (0, 0, 0, 1, 1): 4,
    (0, 2, 0, 2, 0): 4,
    (0, 1, 0, 2, 0): 4,
    (1, 0, 0, 2, 0): 3,
    (0, 0, 0, 3, 0): 2,
    (1, 1, 0, 2, 0): 2,
    (0, 1, 0, 1, 0): 2,
    (0, 0, 1, 2, 0): 2,
    (2, 0, 0, 2, 0): 2,
    (0, 0, 1, 1, 0): 1,
    (0, 3, 0, 2, 0): 1,
}

# Table 5: thousands of households with one to seven members.
HOUSEHOLD_SIZES = (35_388, 42_785, 19_423, 16_267, 7_548, 2_813, 1_596)

# Each age's share of the people: the size of a kind in Table 3, over that kind's share of its age.
AGE_SHARES = (0.079, 0.167, 0.034 / 0.55, 0.124 / 0.22, 0.107 / 0.81)

_FITTING_ROUNDS = 200


@cache
def households() -> tuple[tuple[tuple[int, ...], float], ...]:
    """All 756 types of household with an adult in them, and their shares.

    The paper lists 15 types, 79% of households. The others get the least informative shares that
    complete its sizes and its ages: members of independent ages, by proportional fitting.
    """
    largest = len(HOUSEHOLD_SIZES)
    types = product(range(largest + 1), repeat=len(AGE_SHARES))
    rare = [t for t in types if sum(t) <= largest and any(t[2:]) and t not in COMMON_HOUSEHOLDS]
    common, members = np.array(list(COMMON_HOUSEHOLDS)), np.array(rare)
    listed = np.array(list(COMMON_HOUSEHOLDS.values())) / 100
    by_size = np.array(HOUSEHOLD_SIZES) / sum(HOUSEHOLD_SIZES)
    people = by_size @ np.arange(1, largest + 1)
    sizes_left = by_size - np.bincount(common.sum(axis=1) - 1, listed, largest)
    ages_left = people * np.array(AGE_SHARES) / sum(AGE_SHARES) - listed @ common

    size = members.sum(axis=1) - 1
    factorial = np.cumprod([1.0, *range(1, largest + 1)])
    shares = 1 / factorial[members].prod(axis=1)
    for _ in range(_FITTING_ROUNDS):
        shares *= ((ages_left / (shares @ members)) ** (members / 2)).prod(axis=1)
        shares *= (sizes_left / np.bincount(size, shares))[size]
    return tuple(
        zip([*COMMON_HOUSEHOLDS, *rare], [*listed.tolist(), *shares.tolist()], strict=True)
    )
