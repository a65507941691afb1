"""Means over all trials of how good the covers and bounds were at each moment."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distcover.basics.arrays import Floats, Ints, floats
from distcover.report.scores import Scores
from distcover.report.study import gaps, ratios

TRACE_COLUMNS = ("seconds", "objective", "lower_bound")
#: Shorter times are noise, and count as this.
LEAST_SECONDS = 0.001
_MOMENTS = 200


class Curve(NamedTuple):
    """From when every run has a cover until the last one ends. Every case weighs the same."""

    method: int
    seconds: Floats
    excess: Floats
    gap: Floats


def curves(scores: Scores, methods: Ints, trace: pa.Table) -> list[Curve]:
    """Over the cases of the mean excess, which is where each curve ends."""
    study = scores.study
    # Nothing is a share of zero.
    cases = scores.common & (scores.best_known > 0)
    runs = scores.runs[cases[study.case[scores.runs]]]
    runs = runs[(study.covered & ~study.refuted & ~np.isnan(study.seconds))[runs]]
    owners = study.owners(trace)
    steps = floats(np.column_stack([trace[key].to_numpy() for key in TRACE_COLUMNS]))
    found = []
    for method in methods[~np.isnan(scores.mean_excess[methods])].tolist():
        if len(own := runs[study.method[runs] == method]):
            traced = np.isin(owners, own) & ~np.isnan(steps[:, 1])
            found.append(_curve(scores, method, own, owners[traced], steps[traced]))
    return found


def _curve(scores: Scores, method: int, runs: Ints, owners: Ints, steps: Floats) -> Curve:
    study = scores.study
    # A run's answer is its last step, and its only one if it reported nothing on the way.
    answers = np.column_stack((study.seconds, study.objective, study.lower_bound))
    owners, steps = np.append(owners, runs), np.vstack((steps, answers[runs]))
    # The checker saw only the answer, so no step may claim to be better.
    times = np.maximum(np.minimum(steps[:, 0], study.seconds[owners]), LEAST_SECONDS)
    objective = np.maximum(steps[:, 1], study.objective[owners])
    bound = np.nan_to_num(np.minimum(steps[:, 2], study.lower_bound[owners]))
    order = np.lexsort((times, owners))
    owners, times, objective, bound = owners[order], times[order], objective[order], bound[order]
    is_first = np.diff(owners, prepend=-1) != 0
    weights = 1 / scores.tried[method, study.case[owners]]
    weights /= weights[is_first].sum()
    start, end = times[is_first].max(), times.max()
    moments = np.unique(np.clip(np.geomspace(start, end, _MOMENTS), start, end))
    slots = np.searchsorted(moments, times)

    def mean(values: Floats) -> Floats:
        changes = np.where(is_first, values, np.diff(values, prepend=0)) * weights
        return floats(np.bincount(slots, changes, len(moments)).cumsum().round(12).clip(0))

    excess = ratios(objective, study.best[owners]) - 1
    return Curve(method, moments, mean(excess), mean(gaps(objective, bound)))
