"""The search for an integer optimum, by the first method that supports the program."""

import math
from importlib import import_module

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.base.job import current_job
from pkdsl.engine.program import Program
from pkdsl.engine.search.interface import Callbacks, SearchMethod, SearchResult

# Each is a module, which is imported only when a relaxation leaves a gap.
METHODS = {"cpsat": "pkdsl.engine.search.big_coefficients"}

_SILENT = Callbacks()


def search(
    program: Program, cutoff: int | None = None, callbacks: Callbacks = _SILENT, work_limit: float = math.inf
) -> SearchResult:
    """The best point worth `cutoff` or more, checked exactly. Without a work limit the answer is proven."""
    current_job().checkpoint()
    least, most = program.value_range
    cutoff = least if cutoff is None else max(cutoff, least)
    if cutoff > most:
        return SearchResult(None, proven=True)
    if program.is_feasible(best := np.where(program.objective > 0, program.upper, 0)):
        return SearchResult(best, proven=True)
    if not program.matrix.width:
        return SearchResult(None, proven=True)
    result = _method_for(program).search(program, cutoff, callbacks, work_limit)
    if result.x is not None and not (program.is_feasible(result.x) and program.value(result.x) >= cutoff):
        raise EngineError("a search gave a solution that fails the exact check")
    if not result.proven and math.isinf(work_limit):
        raise EngineError("a search gave up on the program")
    return result


def _method_for(program: Program) -> SearchMethod:
    for module in METHODS.values():
        method: SearchMethod = import_module(module)
        if method.supports(program):
            return method
    raise EngineError("the quantities in this market are too large for any search: count in larger lots")
