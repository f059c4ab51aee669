"""Exact linear programming by iterative refinement: GLOP's basis, rebuilt in rationals, repaired and checked."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import dot, integers, scaled
from pkdsl.engine.backends.glop import FloatSolution, solve_approximately
from pkdsl.engine.exact.equations import SingularError
from pkdsl.engine.exact.simplex import InfeasibleError, Optimum, Vertex, pivot_to_optimum
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Basis, Program

_REFINEMENTS = 12
_ZOOM_BITS, _CLIP_BITS = 20, 30


def solve_exactly(program: Program, guess: FloatSolution | None = None, start: Basis | None = None) -> Optimum:
    """The optimum of a program's relaxation, with duals that prove it. Raises InfeasibleError."""
    vertex = None if start is None else _vertex(program, start)
    if vertex is None or not vertex.feasible:
        guess = guess or solve_approximately(program)
        if guess is None and (program.rhs < 0).any():
            _refute(program)
        vertex = _vertex(program, guess.basis()) if guess and guess.basis else None
    vertex = vertex or Vertex(program, Basis.origin(program))
    for _ in range(_REFINEMENTS):
        if vertex.optimal or not vertex.feasible or (closer := _refined(vertex)) is None:
            break
        vertex = closer
    vertex = pivot_to_optimum(vertex)
    optimum = Optimum(vertex.x.weighted(program.objective), vertex.x, vertex.duals)
    verify_optimum(program, optimum)
    return optimum


def elastic(program: Program) -> Program:
    """Phase one. Its optimum is negative if some row must be violated, and its duals are then a Farkas ray."""
    short = np.flatnonzero(program.rhs < 0)
    eased = replace(program, objective=np.zeros_like(program.upper), max_slack=None)
    return eased.with_column(-1, 1, dict(zip(short.tolist(), program.rhs[short].tolist(), strict=True)))


def _refute(program: Program) -> None:
    """Raise InfeasibleError if the program has no point."""
    eased = elastic(program)
    guess = solve_approximately(eased)
    if guess is not None and solve_exactly(eased, guess).value < 0:
        raise InfeasibleError("a linear program that must be feasible is not")


def _vertex(program: Program, basis: Basis) -> Vertex | None:
    if basis.basic.sum() != basis.tight.sum():
        return None
    try:
        return Vertex(program, basis)
    except SingularError:
        return None


def _refined(vertex: Vertex) -> Vertex | None:
    """Let GLOP see errors below its tolerance, by solving again for the exact reduced gains, magnified."""
    program, matrix = vertex.program, vertex.program.matrix
    worst, clip = int(vertex.improvement.max()), 1 << _CLIP_BITS
    reduced = np.concatenate([vertex.reduced_gains, -vertex.duals.numerators]).astype(object)
    objective = integers(np.clip((reduced << _ZOOM_BITS) // worst, -clip, clip))
    rows = np.arange(matrix.height)
    slacks = Matrix.from_triples(matrix.height, matrix.height, rows, rows, np.ones_like(rows))
    relief = Matrix(matrix.height, matrix.starts, matrix.rows, np.minimum(matrix.entries, 0)).times(program.upper)
    upper = np.concatenate([program.upper, 2 * (program.rhs - relief) + 1])
    guess = solve_approximately(Program(objective, upper, matrix.beside(slacks), program.rhs), equalities=True)
    if guess is None or guess.basis is None:
        return None
    found, width = guess.basis(), matrix.width
    return _vertex(program, Basis(found.basic[:width], found.at_upper[:width], found.tight & ~found.basic[width:]))


def verify_optimum(program: Program, optimum: Optimum) -> None:
    """Weak duality, from the data alone: a feasible point whose value meets a valid bound."""
    (x, over), (duals, under) = optimum.x, optimum.duals
    enlarged = Program(program.objective, scaled(program.upper, over), program.matrix, scaled(program.rhs, over))
    unpaid = np.maximum(scaled(program.objective, under) - program.matrix.priced(duals), 0)
    bound = Fraction(dot(program.rhs, duals) + dot(program.upper, unpaid), under)
    if not enlarged.is_feasible(x) or (duals < 0).any() or bound != optimum.value:
        raise EngineError("the optimum of a linear program failed its exact check")
