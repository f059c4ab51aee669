"""The exact relaxation of a program whose basis is dense. The compiled simplex method proposes it sooner than GLOP."""

import math

from pkdsl.base.job import current_job
from pkdsl.engine.exact.lp import solve_exactly
from pkdsl.engine.exact.simplex import Optimum
from pkdsl.engine.program import Basis
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import mostly_conflicts


def exact_relaxation(relaxation: Relaxation) -> Optimum:
    program = relaxation.program
    if not mostly_conflicts(program):
        return relaxation.exact
    from pkdsl.engine.search.branch_and_cut import simplex, supports  # they load compiled code
    from pkdsl.engine.search.branch_and_cut.solver import Solver

    if not supports(program):
        return relaxation.exact
    solver, width = Solver(program, program.value_range[0]), program.matrix.width
    # A slack that rests at a bound must mean a tight row, so the other bound is put out of reach.
    solver.lp.upper[width:] += 1
    solver.run(math.inf, lambda x: None, lambda work: current_job().checkpoint(), root=True)
    status = solver.lp.status
    basis = Basis(status[:width] == simplex.BASIC, status[:width] == simplex.AT_UPPER, status[width:] != simplex.BASIC)
    return solve_exactly(program, start=basis)
