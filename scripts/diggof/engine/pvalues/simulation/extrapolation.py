"""P-values below the depth that splitting goes to.

Out there a member is reached at one rank of its boundary, and its log p-value is close to linear in the log
binomial probability that as many independent inputs lie beyond that point of the boundary.
"""

import numpy as np

from diggof.arrays import Floats
from diggof.engine.gof.statistic import Member, log_pvalues
from diggof.engine.pvalues.simulation.population import Population

DRAWS_ASKED = 64  # for the rank at which they cross


class Descent:
    """The floors that a population has passed."""

    def __init__(self, population: Population) -> None:
        self._population = population
        self._floors: list[Floats] = []
        self._log_p: list[Floats] = []

    def record(self) -> None:
        population = self._population
        self._floors.append(population.floor)
        self._log_p.append(population.log_floors)

    def extrapolate(self, row: int, level: float) -> tuple[float, float]:
        """Log p at a level that no draw has reached, and its variance."""
        population = self._population
        member = population.sampler.scorer.members[row]
        unseen = population.log_share(0.5), population.variance(row, population.floor[row])
        if len(self._floors) < 4:
            return unseen
        first = len(self._floors) // 3
        levels = np.array([self._floors[first][row], self._floors[-1][row], level])
        rank = self._crossing_rank(row, member)
        log_u = member.log_boundary(levels)[:, rank - 1]
        with np.errstate(all="ignore"):
            early, late, wanted = rank * log_u + (member.statistic.n - rank) * np.log1p(-np.exp(log_u))
        if not -np.inf < wanted < late < early:  # the statistic has a ceiling, or steps
            return unseen
        log_p = self._log_p[-1][row] + unseen[1] / 2
        if rank == 1:  # where the slope is 1, whatever the correlation
            return log_p + wanted - late, unseen[1]
        slope = (log_p - self._log_p[first][row] - unseen[1] / 6) / (late - early)
        return log_p + slope * (wanted - late), unseen[1] * ((wanted - early) / (late - early)) ** 2

    def _crossing_rank(self, row: int, member: Member) -> int:
        population, sampler = self._population, self._population.sampler
        best = np.argsort(population.levels[row])[-min(DRAWS_ASKED, population.quota) :]
        z = (sampler.factor @ population.x[:, best]).T.astype(float)
        log_p = np.sort(log_pvalues(z, sampler.scorer.sided))[:, member.ranks - 1]
        return int(member.ranks[np.bincount(member.statistic.levels(member.ranks, log_p).argmax(axis=1)).argmax()])
