"""Complete enumeration, for programs so small that no solver is worth loading."""

import numpy as np

from pkdsl.engine.arrays import largest, widened
from pkdsl.engine.program import Program
from pkdsl.engine.search.interface import Callbacks, SearchResult

_MOST_COLUMNS, _MOST_POINTS, _MOST_ROWS = 10, 1024, 100


def supports(program: Program) -> bool:
    small = program.matrix.width <= _MOST_COLUMNS and program.matrix.height <= _MOST_ROWS
    return small and np.prod(program.upper.astype(object) + 1) <= _MOST_POINTS


def search(program: Program, cutoff: int, callbacks: Callbacks, work_limit: float) -> SearchResult:
    matrix = program.matrix
    points = np.indices((program.upper + 1).tolist()).reshape(matrix.width, -1).T
    dense = widened(np.zeros((matrix.width, matrix.height), dtype=np.int64), largest(matrix.entries) * _MOST_POINTS)
    dense[matrix.columns, matrix.rows] = matrix.entries
    points = points[(points @ dense <= program.rhs).all(axis=1)]
    values = points @ widened(program.objective, largest(program.objective) * _MOST_POINTS)
    # Of tied points the last is taken, which favours the earlier columns.
    reaching = len(points) and values.max() >= cutoff
    return SearchResult(points[np.flatnonzero(values == values.max())[-1]] if reaching else None, proven=True)
