"""GLOP: a fast guess, in floating point, at a linear program's optimum. Nothing from here is reported unchecked."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from pkdsl.engine.arrays import Floats, approximate, largest
from pkdsl.engine.background import Background
from pkdsl.engine.program import Basis, Program
from pkdsl.job import current_job

# GLOP's tolerances are absolute, so larger numbers are scaled down to this many bits.
_BITS = 20
_PARAMETERS = "use_dual_simplex:true use_preprocessing:false change_status_to_imprecise:false"


@dataclass(frozen=True, eq=False)
class Estimate:
    """A near-optimal point, and the rows' duals in units of 2**shift."""

    x: Floats
    duals: Floats
    shift: int
    basis: Callable[[], Basis]


def estimate(program: Program, *, equalities: bool = False) -> Estimate | None:
    """GLOP's optimum, or None if it finds none."""
    current_job().checkpoint()
    gain_shift = max(largest(program.gains).bit_length() - _BITS, 0)
    size_shift = max(largest(program.limits).bit_length() - _BITS, 0)
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.LoadModelFromProto(_model(program, gain_shift, size_shift, equalities))
    solver.SetSolverSpecificParametersAsString(_PARAMETERS)
    with Background(solver.Solve, solver.InterruptSolve) as solving:
        if solving.wait() != pywraplp.Solver.OPTIMAL:
            return None
    response = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)

    def basis() -> Basis:
        columns = np.array([variable.basis_status() for variable in solver.variables()], dtype=np.int64)
        rows = np.array([row.basis_status() for row in solver.constraints()], dtype=np.int64)
        return Basis(columns == solver.BASIC, columns == solver.AT_UPPER_BOUND, rows != solver.BASIC)

    x = np.ldexp(np.array(response.variable_value, dtype=np.float64), min(size_shift, 900))
    return Estimate(x, np.array(response.dual_value, dtype=np.float64), gain_shift, basis)


def _model(program: Program, gain_shift: int, size_shift: int, equalities: bool) -> object:
    model = linear_solver_pb2.MPModelProto(maximize=True)
    add_variable, add_row = model.variable.add, model.constraint.add
    gains, upper = approximate(program.gains, gain_shift), approximate(program.upper, size_shift)
    for gain, most in zip(gains.tolist(), upper.tolist(), strict=True):
        add_variable(lower_bound=0.0, upper_bound=most, objective_coefficient=gain)
    limits = approximate(program.limits, size_shift).tolist()
    for (columns, entries), limit in zip(program.matrix.transposed.each_column(), limits, strict=True):
        add_row(lower_bound=limit if equalities else -np.inf, upper_bound=limit, var_index=columns, coefficient=entries)
    return model
