"""Compare with a published value at the precision to which it was published."""

from decimal import Decimal

import numpy as np
import pyarrow as pa

from distcover.basics.arrays import Flags, Floats, floats
from distcover.basics.precision import SUM_ERROR

#: The columns of `runs` that the functions here read.
REFERENCE_COLUMNS = ("objective", "reference", "reference_step")


def written_step(text: str) -> float:
    """What the last digit of a written number is worth: 0.01 in 159.57, and at most 1."""
    return float(Decimal(1).scaleb(min(0, int(Decimal(text).as_tuple().exponent))))


def assumed_step(reference: float) -> float:
    """The first release kept no step, so the number's shortest spelling stands in."""
    return written_step(f"{reference:.15g}")


def reference_slack(runs: pa.Table) -> Floats:
    """How far the true value may lie from each run's reference; NaN where there is none.

    A value within this of the reference equals it, and only a bound beyond it refutes it.
    """
    reference, step = (floats(runs[name].to_numpy()) for name in REFERENCE_COLUMNS[1:])
    unknown = np.isnan(step) & ~np.isnan(reference)
    values, places = np.unique(reference[unknown], return_inverse=True)
    step = step.copy()
    step[unknown] = floats([assumed_step(value) for value in values.tolist()])[places]
    return step / 2 + np.abs(reference) * SUM_ERROR


def reaches_reference(runs: pa.Table) -> Flags:
    """Whether each run's objective, rounded as its reference is, is no worse than that."""
    objective, reference = (floats(runs[name].to_numpy()) for name in REFERENCE_COLUMNS[:2])
    return np.asarray(objective <= reference + reference_slack(runs))
