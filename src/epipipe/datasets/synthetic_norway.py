"""A made-up commuter matrix for Norway: a gravity model on the municipalities' real positions.

It rests on summary facts about Statistics Norway's table 03321, listed below, and on no row of it.
Apart from the twelve named cities, no town's size or traffic here says anything about that town.
"""

import numpy as np

from epipipe.arrays import Floats, Ints
from epipipe.datasets.municipalities import municipalities

# Facts about the real matrix.
PEOPLE = 2_673_248
COMMUTERS = 889_840
OSLO_COMMUTERS = 65_558
CITIES = {
    "Oslo": 372_266,
    "Bergen": 144_923,
    "Trondheim": 107_478,
    "Stavanger": 71_994,
    "Bærum": 64_088,
    "Kristiansand": 53_611,
    "Drammen": 48_964,
    "Asker": 47_380,
    "Lillestrøm": 44_209,
    "Tromsø": 41_927,
    "Sandnes": 40_123,
    "Fredrikstad": 38_184,
}
RESIDENTS_BY_PERCENTILE = {0: 104, 5: 449, 25: 1_102, 50: 2_540, 75: 6_521, 95: 25_471}
COMMUTING_SHARE_BY_PERCENTILE = {5: 0.12, 50: 0.32, 95: 0.66}

# Chosen so that the cell sizes and the two epidemic curves come near the real ones.
NEAR_KM = 20.0  # daily travel falls off beyond this distance,
NEAR_DECAY = 5.0  # with this power of it
FAR_SHARE = 0.08  # of a town's residents commute far, to large towns above all,
FAR_DECAY = 0.85  # falling off with this power of the distance
FAR_CLUMPING = 6.0  # and keeping to some routes, the more so the higher this is
SIZE_SCATTER = 3.0  # how much chance, beside closeness to a city, decides a town's size
SEED = 0  # fixed: synthetic data are an input, and stay the same when the pipeline's seed changes


def synthetic_norway() -> Ints:
    rng = np.random.Generator(np.random.PCG64(SEED))
    distance = municipalities().distances_km()
    np.fill_diagonal(distance, np.inf)  # nobody commutes to their own town
    residents = _residents(distance, rng)
    near = residents / (1 + (distance / NEAR_KM) ** NEAR_DECAY)
    far = residents / (NEAR_KM + distance) ** FAR_DECAY
    far *= rng.random(far.shape) ** FAR_CLUMPING
    commuters = _commuters(residents, pull=near.sum(axis=1))
    far_commuters = FAR_SHARE * residents
    expected = _share_out(commuters - far_commuters, near) + _share_out(far_commuters, far)
    counts: Ints = np.floor(expected + rng.random(expected.shape)).astype(np.int64)
    np.fill_diagonal(counts, residents - counts.sum(axis=1))
    return counts


def _residents(distance: Floats, rng: np.random.Generator) -> Ints:
    """The cities have their real size. The other sizes go mostly to the towns nearest a city."""
    names = municipalities().names
    residents = np.array([CITIES.get(name, 0) for name in names])
    others = np.flatnonzero(residents == 0)
    closeness = np.log((residents / (NEAR_KM + distance) ** 2).sum(axis=1))
    luck = SIZE_SCATTER * rng.uniform(-1, 1, len(names))
    sizes = _sizes_below_the_cities(len(names))
    running_total = np.rint(np.cumsum(sizes) / sizes.sum() * (PEOPLE - residents.sum()))
    residents[others[np.argsort((closeness + luck)[others])]] = np.diff(running_total, prepend=0)
    return residents


def _sizes_below_the_cities(towns: int) -> Floats:
    """In rising order. Between the known points, size is a power of rank, as in Zipf's law."""
    known = {len(CITIES): min(CITIES.values())} | {
        towns - (towns - 1) * percentile / 100: size
        for percentile, size in reversed(RESIDENTS_BY_PERCENTILE.items())
    }
    rank = np.arange(towns, len(CITIES), -1)
    sizes: Floats = np.exp(np.interp(np.log(rank), np.log(list(known)), np.log([*known.values()])))
    return sizes


def _commuters(residents: Ints, pull: Floats) -> Floats:
    """The more jobs lie near a town, measured against its own, the more of it commutes."""
    rank = np.argsort(np.argsort(pull / residents))
    known = COMMUTING_SHARE_BY_PERCENTILE
    share = np.interp(100 * rank / rank.max(), list(known), list(known.values()))
    commuters: Floats = share * residents
    commuters[1:] *= (COMMUTERS - OSLO_COMMUTERS) / commuters[1:].sum()
    commuters[0] = OSLO_COMMUTERS
    return commuters


def _share_out(people: Floats, attraction: Floats) -> Floats:
    shares: Floats = attraction / attraction.sum(axis=1, keepdims=True)
    return people[:, None] * shares
