"""How wrong the probability of exceedance is when 100 hypocenters are replaced by their mean and spread."""

import numpy as np
from scipy.stats import norm

import rupdir

SIGMA, EPSILONS = 0.6, np.array([1, 2, 3, 4])


def main() -> None:
    random, errors = np.random.default_rng(1), []
    for _ in range(500):
        magnitude = random.uniform(6, 7.8)
        length, peak_period = 10 ** (0.75 * magnitude - 3.5), min(10 ** (-2.15 + 0.404 * magnitude), 10)
        rupture = rupdir.Rupture.from_trace([[(0, 0), (0, length)]], magnitude=magnitude, rake=0, width=12)
        site = rupdir.Sites.from_xy(random.uniform(-30, 30), random.uniform(-30, length + 30))
        result = rupdir.directivity(rupture, site, peak_period, hypocenters="uniform", distribution=True)
        summed = norm.sf(SIGMA * EPSILONS[:, None], result.f_d_by_hypocenter, SIGMA).mean(axis=1)
        merged = norm.sf(SIGMA * EPSILONS, result.f_d, np.hypot(SIGMA, result.phi_hypocenter))
        errors.append(np.abs(merged / summed - 1))
    for epsilon, median, worst in zip(EPSILONS, np.median(errors, axis=0), np.max(errors, axis=0), strict=True):
        print(f"epsilon {epsilon}: median error {median:.1%}, worst {worst:.1%}")


if __name__ == "__main__":
    main()
