"""Exact optima of linear programs: GLOP's basis, rebuilt in rationals, repaired if need be, and checked."""

from fractions import Fraction

import numpy as np

from pkdsl.base.errors import EngineError
from pkdsl.engine.arrays import dot, integers, scaled
from pkdsl.engine.backends.glop import Estimate, estimate
from pkdsl.engine.exact.equations import SingularError
from pkdsl.engine.exact.simplex import Optimum, Vertex, pivot_to_optimum
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Basis, Program

_REFINEMENTS = 12
_ZOOM_BITS, _CLIP_BITS = 20, 30


def solve_exactly(program: Program, guess: Estimate | None = None) -> Optimum:
    """The optimum of a feasible program's relaxation, with duals that prove it."""
    guess = guess or estimate(program)
    vertex = _vertex(program, guess.basis()) if guess and guess.basis else None
    vertex = vertex or Vertex(program, Basis.origin(program))
    for _ in range(_REFINEMENTS):
        if vertex.optimal or not vertex.feasible or (closer := _refined(vertex)) is None:
            break
        vertex = closer
    vertex = pivot_to_optimum(vertex)
    optimum = Optimum(vertex.x.weighted(program.gains), vertex.x, vertex.duals)
    verify_optimum(program, optimum)
    return optimum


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
    worst, clip = int(vertex.promise.max()), 1 << _CLIP_BITS
    reduced = np.concatenate([vertex.reduced_gains, -vertex.duals.numerators]).astype(object)
    gains = integers(np.clip((reduced << _ZOOM_BITS) // worst, -clip, clip))
    rows = np.arange(matrix.height)
    slacks = Matrix.from_triples(matrix.height, matrix.height, rows, rows, np.ones_like(rows))
    relief = Matrix(matrix.height, matrix.starts, matrix.rows, np.minimum(matrix.entries, 0)).times(program.upper)
    upper = np.concatenate([program.upper, 2 * (program.limits - relief) + 1])
    guess = estimate(Program(gains, upper, matrix.beside(slacks), program.limits), equalities=True)
    if guess is None or guess.basis is None:
        return None
    found, width = guess.basis(), matrix.width
    return _vertex(program, Basis(found.basic[:width], found.at_upper[:width], found.tight & ~found.basic[width:]))


def verify_optimum(program: Program, optimum: Optimum) -> None:
    """Weak duality, from the data alone: a feasible point whose value meets a valid bound."""
    (x, over), (duals, under) = optimum.x, optimum.duals
    enlarged = Program(program.gains, scaled(program.upper, over), program.matrix, scaled(program.limits, over))
    unpaid = np.maximum(scaled(program.gains, under) - program.matrix.priced(duals), 0)
    bound = Fraction(dot(program.limits, duals) + dot(program.upper, unpaid), under)
    if not enlarged.allows(x) or (duals < 0).any() or bound != optimum.value:
        raise EngineError("the optimum of a linear program failed its exact check")
