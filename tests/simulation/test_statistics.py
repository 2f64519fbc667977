import numpy as np
import pytest

import rupdir
from helpers import close
from rupdir.simulation import KnownDistance, elysian_park, random_ruptures, statistics


@pytest.mark.parametrize("scenario", [elysian_park(), KnownDistance(7, 10, rake=90, ztor=3)])
def test_the_gmms_of_a_suite_are_those_of_its_ruptures_one_by_one(scenario, monkeypatch):
    monkeypatch.setattr(statistics, "GEOMETRIES", 12)
    ruptures, periods = random_ruptures(scenario, 12, 1), np.array([0.1, 2.5])
    weights = {"ASK14": 2 / 9, "BSSA14": 2 / 9, "CB14": 2 / 9, "CY14": 2 / 9, "I14": 1 / 9}
    each = [rupdir.spectrum(ruptures.rupture(k), ruptures.site(k), periods, vs30=600, gmm=weights) for k in range(12)]
    ln_median, sigma = statistics.nga_west2(scenario, 1, 600, periods)
    close(ln_median, np.mean([np.log(one.median) for one in each], axis=0), 1e-9)
    close(sigma**2, np.mean([one.sigma**2 for one in each], axis=0), 1e-9)
