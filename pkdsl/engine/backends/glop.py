"""GLOP: a fast guess, in floating point, at a linear program's optimum. Nothing from here is reported unchecked.

OR-Tools is imported on use: an install compiles the search's kernels without it.
"""

import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pkdsl.base.job import current_job
from pkdsl.engine.arrays import Floats, Rationals, largest, rounded, scaled, to_floats
from pkdsl.engine.parallel import Background
from pkdsl.engine.program import Basis, Program

# GLOP's tolerances are absolute, so larger numbers are scaled down to this many bits.
_BITS = 20
_DUAL_BITS = 24
# A program with fewer entries is over before a thread could hear of a stop.
_QUICK_ENTRIES = 15_000
_PARAMETERS = "use_dual_simplex:true use_preprocessing:false change_status_to_imprecise:false"

# An MPVariableProto as protobuf writes it: the tag and length of the message, then a tag before each double.
_VARIABLE = np.dtype([("head", "S3"), ("lower", "<f8"), ("t2", "u1"), ("upper", "<f8"), ("t3", "u1"), ("gain", "<f8")])


@dataclass(frozen=True, eq=False)
class FloatSolution:
    """A near-optimal point, the rows' duals rounded to fractions that are not negative, and the way to its basis."""

    x: Floats
    duals: Rationals
    basis: Callable[[], Basis] | None


def solve_approximately(program: Program, *, equalities: bool = False) -> FloatSolution | None:
    """GLOP's optimum, or None if it finds none."""
    return WarmLp(program, equalities).solve()


class WarmLp:
    """A relaxation whose bounds may change. Each solve starts from the basis of the one before."""

    def __init__(self, program: Program, equalities: bool = False) -> None:
        from ortools.linear_solver import pywraplp

        current_job().checkpoint()
        self._gain_shift = max(largest(program.objective).bit_length() - _BITS, 0)
        self._size_shift = max(largest(program.rhs).bit_length() - _BITS, 0)
        self._quick = len(program.matrix.rows) < _QUICK_ENTRIES
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(_model(program, self._gain_shift, self._size_shift, equalities))
        # GLOP can cycle on numbers of very different sizes.
        pivots = 1000 + 50 * (program.matrix.height + program.matrix.width)
        self._solver.SetSolverSpecificParametersAsString(f"{_PARAMETERS} max_number_of_iterations:{pivots}")

    def set_bounds(self, column: int, lower: int, upper: int) -> None:
        self._solver.variable(column).SetBounds(lower / 2**self._size_shift, upper / 2**self._size_shift)

    def solve(self) -> FloatSolution | None:
        from ortools.linear_solver import linear_solver_pb2

        solver = self._solver
        if self._quick:
            status = solver.Solve()
        else:
            with Background(solver.Solve, solver.InterruptSolve) as solving:
                status = solving.wait()
        if status != solver.OPTIMAL:
            return None
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)

        def basis() -> Basis:
            columns = np.array([variable.basis_status() for variable in solver.variables()], dtype=np.int64)
            rows = np.array([row.basis_status() for row in solver.constraints()], dtype=np.int64)
            return Basis(columns == solver.BASIC, columns == solver.AT_UPPER_BOUND, rows != solver.BASIC)

        x = np.ldexp(np.array(response.variable_value[:], dtype=np.float64), min(self._size_shift, 900))
        duals = _rounded_duals(np.array(response.dual_value[:], dtype=np.float64), self._gain_shift)
        return FloatSolution(x, duals, basis)


class NamedSolution(NamedTuple):
    x: dict[int, float]
    duals: list[float]


class GrowingLp:
    """A program to maximise that gains rows and columns. Each solve starts from the basis of the one before."""

    def __init__(self) -> None:
        from ortools.linear_solver import pywraplp

        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(_PARAMETERS + " use_scaling:false")
        self._solver.Objective().SetMaximization()
        self.columns: dict[int, pywraplp.Variable] = {}

    def add_column(self, name: int, lower: float, upper: float, gain: float) -> None:
        self.columns[name] = self._solver.NumVar(lower, upper, "")
        self._solver.Objective().SetCoefficient(self.columns[name], gain)

    def add_row(self, terms: Mapping[int, float], limit: float) -> int:
        """Returns the row's number."""
        row = self._solver.Constraint(-np.inf, limit)
        for name, entry in terms.items():
            row.SetCoefficient(self.columns[name], entry)
        return int(row.index())

    def set_entry(self, row: int, name: int, entry: float) -> None:
        self._solver.constraint(row).SetCoefficient(self.columns[name], entry)

    def solve(self) -> NamedSolution | None:
        from ortools.linear_solver import linear_solver_pb2, pywraplp

        with Background(self._solver.Solve, self._solver.InterruptSolve) as solving:
            if solving.wait() != pywraplp.Solver.OPTIMAL:
                return None
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        return NamedSolution(dict(zip(self.columns, response.variable_value, strict=True)), response.dual_value[:])


def _rounded_duals(duals: Floats, shift: int) -> Rationals:
    """Large gains need fewer bits after the point, which keeps later sums within 64 bits."""
    bits = max(_DUAL_BITS - max(shift - 8, 0), 8)
    exact_shift = min(shift + bits, _DUAL_BITS + 8)
    numerators = rounded(np.ldexp(np.maximum(duals, 0), exact_shift))
    return Rationals(scaled(numerators, 1 << (shift + bits - exact_shift)), 1 << bits)


def _model(program: Program, gain_shift: int, size_shift: int, equalities: bool) -> object:
    """Written as protobuf bytes in bulk: adding variables one by one takes longer than GLOP does on most markets."""
    from ortools.linear_solver import linear_solver_pb2

    variables = np.zeros(program.matrix.width, dtype=_VARIABLE)
    variables["head"], variables["t2"], variables["t3"] = b"\x1a\x1b\x09", 0x11, 0x19
    variables["upper"] = to_floats(program.upper, size_shift)
    variables["gain"] = to_floats(program.objective, gain_shift)
    model = linear_solver_pb2.MPModelProto.FromString(variables.tobytes())
    model.maximize = True
    by_row = program.matrix.transposed
    # Column numbers as varints padded to four bytes, so that every entry has the same size.
    indices = (by_row.rows[:, None] >> [0, 7, 14, 21] & 0x7F | [0x80, 0x80, 0x80, 0]).astype(np.uint8).tobytes()
    entries = by_row.entries.astype("<f8").tobytes()
    limits = to_floats(program.rhs, size_shift).tolist()
    rows = []
    for (start, end), limit in zip(pairwise(by_row.starts.tolist()), limits, strict=True):
        bounds = struct.pack("<BdBd", 0x11, limit if equalities else -np.inf, 0x19, limit)
        terms = _field(0x32, indices[4 * start : 4 * end]) + _field(0x3A, entries[8 * start : 8 * end])
        rows.append(_field(0x22, bounds + terms))
    model.MergeFromString(b"".join(rows))
    return model


def _field(tag: int, content: bytes) -> bytes:
    size = len(content)
    return bytes((tag, size & 127 | 128, size >> 7 & 127 | 128, size >> 14 & 127 | 128, size >> 21)) + content
