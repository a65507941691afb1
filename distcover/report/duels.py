"""Two algorithms, case by case: wins, ties and losses, and whether chance could explain them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from distcover.basics.arrays import Floats, floats
from distcover.report.scores import Scores
from distcover.report.study import ratios

#: Larger than any difference in excess.
_DECISIVE = 1e12


@dataclass(frozen=True)
class Duel:
    #: For each case that both ran: above 0 where the challenger is better, and 0 for a tie.
    leads: Floats

    @property
    def record(self) -> tuple[int, int, int]:
        """Wins, ties and losses."""
        wins, losses = int((self.leads > 0).sum()), int((self.leads < 0).sum())
        return wins, len(self.leads) - wins - losses, losses

    @cached_property
    def p(self) -> float:
        """Of the two-sided Wilcoxon signed-rank test, without the ties; NaN without any case."""
        from scipy.stats import wilcoxon

        if not self.leads.any():
            return 1.0 if len(self.leads) else np.nan
        return float(wilcoxon(self.leads[self.leads != 0]).pvalue)

    @property
    def is_ahead(self) -> bool:
        """By the signed ranks that the test weighs, which may disagree with the count of wins."""
        from scipy.stats import rankdata

        decided = self.leads[self.leads != 0]
        return bool(rankdata(np.abs(decided)) @ np.sign(decided) > 0)


def duel(scores: Scores, challenger: int, baseline: int) -> Duel:
    """A case goes to the larger share of runs answered in time, and then to the lower mean.

    The seeds of a case are no independent evidence, so it gives one difference: that of the two
    means, as a share of the best known value.
    """
    both = scores.entered[challenger] & scores.entered[baseline]
    own, other = scores.mean_in_time[challenger, both], scores.mean_in_time[baseline, both]
    with np.errstate(divide="ignore", invalid="ignore"):
        leads = np.clip((other - own) / scores.best_known[both], -_DECISIVE, _DECISIVE)
    leads = np.where(ratios(own, other) == 1, 0, np.nan_to_num(leads))
    surer = (scores.share_in_time[challenger] - scores.share_in_time[baseline])[both].round(9)
    # Rounding keeps equal differences equal, so that they share their rank.
    return Duel(np.where(surer == 0, leads.round(12), (np.sign(surer) + surer) * _DECISIVE))


def holm(values: Sequence[float], tests: int = 0) -> Floats:
    """Holm's adjusted p-values, in a family of at least so many tests. NaN is no test."""
    given, adjusted = floats(values), np.full(len(values), np.nan)
    order = np.argsort(given)[: np.count_nonzero(~np.isnan(given))]
    factors = max(tests, len(order)) - np.arange(len(order))
    adjusted[order] = np.minimum(1, np.maximum.accumulate(given[order] * factors))
    return adjusted
