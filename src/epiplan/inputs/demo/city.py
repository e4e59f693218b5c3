"""A generated city of any size. It describes no real place.

Each industry's share of the visits, and the visits a day, are those of SafeGraph's published
totals for the United States, 22 to 28 June 2020 (SafeGraphR, Apache License 2.0). Stays, floor
areas, hours and the map are invented. The floor areas are spread until the risk, ψd²/area, spans
5,000-fold from the 5th to the 95th percentile, as it does among real venues.
"""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np
from scipy import sparse

from epiplan.model.arrays import Floats, Ints
from epiplan.model.venues.city import HOURS, City, Singles
from epiplan.model.venues.industries import TITLES
from epiplan.model.venues.preparation import clipped_by_industry, spread_arrivals

START = date(2020, 3, 2)  # a Monday
RISK_SPAN = 5000
_VISITS_A_DAY = 1.44  # for each resident
_WEEKDAYS, _WEEKEND, _SUNDAY = (
    (1, 1, 1, 1, 1, 0.1, 0.05),
    (1, 1, 1, 1, 1.4, 1.7, 1.3),
    (1,) * 6 + (8,),
)
_EVEN = (1,) * 7


class Industry(NamedTuple):
    visit_share: float  # per cent, published
    size: float  # a venue's visits, against others'
    stay: float  # minutes
    floor_area: float  # square feet
    opens: int
    closes: int
    peaks: tuple[int, ...]
    week: tuple[float, ...]


INDUSTRIES = {
    "531120": Industry(11.86, 8, 35, 300_000, 9, 22, (15,), _WEEKEND),
    "722511": Industry(10.89, 0.6, 55, 2500, 11, 24, (12, 19, 20), _WEEKEND),
    "722513": Industry(7.60, 1, 14, 2500, 6, 24, (12, 18), _EVEN),
    "447110": Industry(6.01, 1, 7, 4000, 0, 24, (8, 17), _EVEN),
    "452319": Industry(5.80, 2, 22, 40_000, 8, 22, (14,), _WEEKEND),
    "445110": Industry(4.04, 1.5, 18, 25_000, 7, 23, (11, 17), _EVEN),
    "712190": Industry(3.89, 1, 45, 500_000, 6, 22, (14,), _WEEKEND),
    "722515": Industry(3.33, 0.7, 18, 1500, 6, 21, (8, 14), _EVEN),
    "713940": Industry(3.02, 0.7, 65, 9000, 5, 23, (7, 18), _EVEN),
    "444130": Industry(2.39, 1.5, 20, 40_000, 7, 21, (12,), _WEEKEND),
    "721110": Industry(2.37, 0.8, 120, 30_000, 0, 24, (8, 19), _EVEN),
    "611110": Industry(1.79, 0.5, 150, 60_000, 7, 17, (8,), _WEEKDAYS),
    "621111": Industry(1.76, 0.3, 50, 5000, 8, 18, (10, 14), _WEEKDAYS),
    "713910": Industry(1.65, 1.2, 130, 1_000_000, 7, 20, (10,), _WEEKEND),
    "622110": Industry(1.60, 4, 110, 200_000, 0, 24, (10, 14), _EVEN),
    "452210": Industry(1.41, 2, 28, 90_000, 9, 21, (14,), _WEEKEND),
    "446110": Industry(1.34, 0.7, 12, 10_000, 8, 22, (12, 17), _EVEN),
    "813110": Industry(1.27, 0.25, 75, 7000, 7, 21, (10,), _SUNDAY),
    "451110": Industry(1.21, 0.6, 22, 12_000, 9, 21, (14,), _WEEKEND),
    "445120": Industry(1.15, 0.8, 7, 2500, 0, 24, (8, 17), _EVEN),
    "441310": Industry(1.14, 0.5, 14, 7000, 8, 21, (13,), _EVEN),
    "722410": Industry(0.15, 0.3, 80, 2000, 16, 24, (22,), _WEEKEND),
    "512131": Industry(0.07, 0.5, 120, 30_000, 12, 24, (19,), _WEEKEND),
}


@dataclass(frozen=True, eq=False)
class Generated:
    """The raw tables, as a data vendor would have them."""

    population: Floats
    industry: list[str]
    floor_area: Floats
    stay: Floats
    visitors: sparse.csr_array
    arrivals: Singles  # a week of hours × venues

    def city(self) -> City:
        present = self.arrivals.copy()
        spread_arrivals(present, self.stay)
        return City.from_arrays(
            population=self.population,
            visitors=self.visitors,
            present=present,
            industry=self.industry,
            floor_area=clipped_by_industry(self.floor_area, self.industry),
            stay=self.stay,
            start=START,
            titles=TITLES,
        )


def generate(areas: int, venues: int, links: int | None = None, seed: int = 0) -> Generated:
    """By default there are 15 links a venue, as in Chang et al.'s Chicago."""
    random = np.random.default_rng(seed)
    kinds = list(INDUSTRIES.values())
    share, size, typical_stay, typical_area = np.array([kind[:4] for kind in kinds]).T
    others = random.choice(len(kinds), venues, p=share / size / (share / size).sum())
    kind = np.sort(np.concatenate([np.arange(len(kinds)), others])[:venues])
    population = np.round(random.lognormal(np.log(1260), 0.4, areas))
    stay = np.round(np.clip(typical_stay[kind] * random.lognormal(0, 0.65, venues), 4, 480))
    bulk = random.normal(size=venues)
    draw = np.exp(0.6 * bulk + random.normal(0, 0.5, venues))
    daily = draw / np.bincount(kind, draw)[kind] * share[kind]
    daily *= _VISITS_A_DAY * population.sum() / daily.sum()
    weeks = np.array([_week(one) for one in kinds])
    arrivals = np.empty((7 * HOURS, venues), np.float32)
    for hour in range(len(arrivals)):
        arrivals[hour] = random.poisson(7 * daily * weeks[kind, hour])
    return Generated(
        population=population,
        industry=np.array(list(INDUSTRIES))[kind].tolist(),
        floor_area=_floor_areas(typical_area[kind], bulk, stay, kind),
        stay=stay,
        visitors=_visitors(random, population, daily, links or 15 * venues),
        arrivals=arrivals,
    )


def _week(industry: Industry) -> Floats:
    """The share of a week's arrivals in each hour."""
    hour = np.arange(HOURS)
    day = 0.05 + sum(np.exp(-0.5 * ((hour - peak) / 2.2) ** 2) for peak in industry.peaks)
    week = np.outer(industry.week, day * ((hour >= industry.opens) & (hour < industry.closes)))
    return np.asarray(week.ravel() / week.sum())


def _floor_areas(typical: Floats, bulk: Floats, stay: Floats, kind: Ints) -> Floats:
    """Bisect on the spread within industries, for the span of the risks once they are clipped."""
    low, high = 0.0, 4.0
    for _ in range(14):
        spread = (low + high) / 2
        floor_area = np.clip(typical * np.exp(spread * bulk), 150, 2e7).round().astype(np.float64)
        risk = (stay / (stay + 60)) ** 2 / clipped_by_industry(floor_area, kind)
        least, most = np.quantile(risk, (0.05, 0.95))
        low, high = (spread, high) if most / least < RISK_SPAN else (low, spread)
    return floor_area


def _visitors(
    random: np.random.Generator, population: Floats, daily: Floats, links: int
) -> sparse.csr_array:
    """Areas lie on a grid. Most visitors live near a venue, and a busy one draws from further."""
    areas, side = len(population), int(np.ceil(np.sqrt(len(population))))
    wanted = daily**0.7 / (daily**0.7).sum() * links
    site = random.choice(areas, len(daily), p=population / population.sum())
    venue = np.repeat(np.arange(len(daily)), np.ceil(2 * wanted).astype(int))
    reach = np.sqrt(wanted[venue]) * random.lognormal(0, 0.9, len(venue))
    across, down = np.round(reach * random.normal(size=(2, len(venue)))).astype(int)
    area = (site[venue] + across + side * down) % areas
    pairs, times = np.unique(venue * areas + area, return_counts=True)
    # Thin to the number asked for, but leave every venue a link.
    order = random.random(len(pairs))
    order[np.unique(pairs // areas, return_index=True)[1]] = -1
    kept = np.argsort(order)[: max(links, len(daily))]
    venue, area = np.divmod(pairs[kept], areas)
    people = np.ceil(times[kept] * population[area] / 300 * random.lognormal(0, 0.5, len(kept)))
    return sparse.csr_array((people, (area, venue)), shape=(areas, len(daily)))
