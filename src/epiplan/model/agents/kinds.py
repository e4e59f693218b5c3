"""The ages, kinds of people and kinds of places, and who is where in each period of the day."""

from enum import IntEnum

import numpy as np

AGES = ("0-5", "6-17", "18-22", "23-64", "65+")
NIGHT, DAY, EVENING = range(3)
PERIODS = 3
WEEK = 7


class Person(IntEnum):
    """Workers come first, in the order of the places where they work."""

    OFFICE_WORKER = 0
    DAY_SHOP_WORKER = 1
    EVENING_SHOP_WORKER = 2
    SCHOOL_WORKER = 3
    COLLEGE_WORKER = 4
    PUPIL = 5
    COLLEGE_STUDENT = 6
    NON_WORKER = 7
    PRESCHOOL = 8
    RETIRED = 9


class Place(IntEnum):
    OFFICE = 0
    DAY_SHOP = 1
    EVENING_SHOP = 2
    SCHOOL = 3
    COLLEGE = 4
    HOME = 5


PEOPLE = tuple(kind.name.lower() for kind in Person)
PLACES = tuple(kind.name.lower() for kind in Place)
WORKER_KINDS = 5

# Where a person plans to be: at home, at their own workplace or school, or at today's shop.
AT_HOME, AT_OWN, AT_SHOP = range(3)
ROUTINE = np.full((len(Person), PERIODS), AT_HOME, dtype=np.int8)
ROUTINE[: Person.NON_WORKER, DAY] = AT_OWN
ROUTINE[[*range(WORKER_KINDS), Person.NON_WORKER], EVENING] = AT_SHOP
ROUTINE[Person.EVENING_SHOP_WORKER] = AT_HOME, AT_SHOP, AT_OWN
