"""From cases to stages, on series whose answers can be worked out on paper."""

from datetime import date, timedelta

import numpy as np
import pytest
from oracles import COVID

import epiplan as ep

REGION = ep.Region.from_arrays([100_000, 50_000], np.eye(2), [1, 1], ids=["a", "b"])
DATES = [date(2020, 4, 1) + timedelta(day) for day in range(20)]
STEADY = np.outer([10, 4], np.arange(20))  # 10 and 4 cases a day


def state(counts=STEADY, **settings):
    return ep.State.from_cases(REGION, COVID, counts, DATES, **{"as_of": DATES[14], **settings})


def test_steady_cases_fill_each_stage_by_its_length():
    found = state(reporting_rate=0.2)
    exposed, clinical, subclinical = found.infected[0]
    assert exposed == pytest.approx(50 / 0.27)
    assert (clinical, subclinical) == pytest.approx((0.14 * 150, 0.86 * 150))
    assert found.removed == pytest.approx([700 - 150, 280 - 60])


def test_no_later_day_is_read_unless_asked_for():
    surge = STEADY + 1000 * (np.arange(20) > 14)
    assert (state(surge).infected == state().infected).all()
    assert state(surge, look_ahead=3).infected[:, 0] == pytest.approx([1030, 1012])


def test_a_seroprevalence_sets_the_share_ever_infected():
    found = state(seroprevalence=0.1)
    assert found.removed.sum() + found.infected[:, 1:].sum() == pytest.approx(15_000)


def test_a_count_that_falls_is_a_correction():
    spike = STEADY + 500 * (np.arange(20) == 11)
    assert (state(spike).infected >= 0).all()
    assert state(spike).removed.sum() + state(spike).infected[:, 1:].sum() == pytest.approx(196)


def test_the_susceptible_share_leaves_out_everyone_touched():
    own = ep.State.from_arrays(REGION, COVID, {"exposed": {"b": 5_000}}, removed=[10_000, 20_000])
    assert ep.Scenario(REGION, COVID, state=own).susceptible == pytest.approx([0.9, 0.5])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"reporting_rate": 0.001}, "more infections than residents in area a.*reporting_rate"),
        ({"as_of": date(2021, 1, 1)}, "run from 2020-04-01 to 2020-04-20"),
        ({"reporting_rate": 0.1, "seroprevalence": 0.1}, "not both"),
    ],
)
def test_impossible_states_are_explained(settings, words):
    with pytest.raises(ep.InputError, match=words):
        state(**settings)
