"""Short whole-number combinations of columns, by lattice reduction (LLL) and Babai's rounding."""

import numpy as np

from pkdsl.engine.arrays import Integers

# So much heavier than any coefficient that the reduction makes totals exact before it makes combinations short.
_TOTALS_WEIGHT = 10**4


def combinations(columns: Integers, weights: Integers, targets: Integers) -> tuple[Integers, Integers]:
    """Combinations of the columns that add up to nothing, and for each target one that comes as near as it can.

    Columns and targets are rows of small integers. A column of greater weight is used more sparingly.
    """
    from flint import fmpz_mat  # few markets need it, and it is slow to load

    count = len(columns)
    lattice = np.hstack([np.diag(weights), columns * _TOTALS_WEIGHT])
    basis = np.array(fmpz_mat(lattice.tolist()).lll().tolist(), dtype=np.int64)
    directions, triangle = np.linalg.qr(basis.T.astype(np.float64))
    left = targets * float(_TOTALS_WEIGHT) @ directions[count:]
    times = np.zeros(left.shape, dtype=np.int64)
    for vector in reversed(range(count)):
        times[:, vector] = np.rint(left[:, vector] / triangle[vector, vector])
        left -= np.outer(times[:, vector], triangle[:, vector])
    coefficients = basis[:, :count] // weights
    return coefficients[~basis[:, count:].any(axis=1)], times @ coefficients
