"""Settles a problem with the engine, and writes the certificate that proves the answer."""

from collections import Counter
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import chain
from math import ceil
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pkdsl.base.atomic_write import AtomicFile
from pkdsl.base.job import current_job
from pkdsl.engine import proof
from pkdsl.engine.arrays import Integers, integers, largest
from pkdsl.engine.matrix import Matrix
from pkdsl.engine.program import Program
from pkdsl.engine.proof.derivations import Derivations
from pkdsl.engine.relaxation import Relaxation
from pkdsl.engine.search import search
from pkdsl.engine.search.cutoff_search import optimum
from pkdsl.results.verification import ProofKind
from pkdsl.verification.certificate import file_name, statement_of
from pkdsl.verification.certificate.statement import Statement, pairs
from pkdsl.verification.rules import Offer
from pkdsl.verification.search.problem import Problem


class CertificateWriter:
    """`award` gives the result's own, which is the best point of several problems. `files` are those written."""

    by_certificate = True

    def __init__(self, folder: Path, award: Callable[[], Mapping[Offer, int]]) -> None:
        self._folder, self._award = folder, award
        self.files: list[str] = []

    def settle(self, problem: Problem) -> ProofKind:
        if problem.settled:
            return "arithmetic"
        current_job().checkpoint()
        problem.restore_bids()
        statement = statement_of(problem)
        program, signs = _as_program(statement)
        if (best := self._best_point(problem, program)) is not None:
            problem.consider(best.tolist())
        name, most = file_name(problem), None if problem.beaten else problem.needed - 1
        with AtomicFile(str(self._folder / name), ()).writing() as file:
            for line in chain(_comments(problem, statement), statement.lines()):
                file.write(f"{line}\n".encode())
            infeasible = problem.target is None and best is None
            _write_claim(file, statement, best, None if best is None else program.value(best), most, infeasible)
            out = Derivations(file, len(statement.constraints))
            if most is not None:
                _derive(out, program, signs, None if infeasible else most, statement.unit)
            out.finish()
        self.files.append(name)
        return "certificate"

    def _best_point(self, problem: Problem, program: Program) -> Integers | None:
        """One that reaches the target, if any does."""
        if problem.target is None:
            return optimum(Relaxation(program))
        least = ceil(problem.target * problem.encoding.scale)
        part = program.restrict(*_bounds_at(self._award(), problem.encoding.offers, program.upper))
        if (found := search(part.program, least - part.offset).x) is not None:
            return part.postsolve(found)
        return optimum(Relaxation(program), least=least)


def _as_program(statement: Statement) -> tuple[Program, Integers]:
    """With the signs that make each row a `<=`. The columns start from 0."""
    bounds, rows = statement.constraints[: statement.bounds], statement.constraints[statement.bounds :]
    signs = -np.array([row.sense for row in rows], dtype=np.int64)
    terms = integers(list(chain.from_iterable(chain.from_iterable(row.terms for row in rows))))
    places = np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows]).astype(np.int64)
    columns, entries = terms[0::2].astype(np.int64), integers(terms[1::2] * signs[places])
    matrix = Matrix.from_triples(len(rows), len(statement.objective), places, columns, entries)
    upper, rhs = integers([bound.rhs for bound in bounds[1::2]]), integers([row.rhs for row in rows])
    return Program(integers(statement.objective), upper, matrix, rhs * signs), signs


def _bounds_at(award: Mapping[Offer, int], offers: list[Offer], upper: Integers) -> tuple[Integers, Integers]:
    """Bounds that leave little but this award. A winner's ranges and tiers stay open."""
    lower, upper = np.zeros_like(upper), upper.copy()
    winners = {offer.who for offer in award}
    own = [(column, offer) for column, offer in enumerate(offers) if offer.who in winners]
    open_ranges = {offer.who for _, offer in own if not offer.is_package}
    listings, most = Counter(offer for _, offer in own), upper.copy()
    upper[: len(offers)] = 0
    for column, offer in own:
        upper[column] = most[column] if offer.who in open_ranges else min(award.get(offer, 0), most[column])
        if listings[offer] == 1 and offer.who not in open_ranges:
            lower[column] = upper[column]
    return lower, upper


def _comments(problem: Problem, statement: Statement) -> list[str]:
    factor = abs(statement.unit) * problem.encoding.scale
    unit = "the market's money" + (f" times {factor}" if factor > 1 else "")
    # The objective of a tie rule holds more than money.
    in_money = problem.target is not None and not problem.name.startswith("ties-")
    valued = [f"% The objective is in {unit}."] if in_money else []
    return [f"% The certificate `{problem.name}`, written by pkdsl.", *valued]


def _write_claim(
    file: BinaryIO, statement: Statement, best: Integers | None, value: int | None, most: int | None, infeasible: bool
) -> None:
    ends = [None if end is None else end * statement.unit for end in (value, most)]
    low, high = ends if statement.unit > 0 else reversed(ends)
    claim = "infeas" if infeasible else f"range {'-inf' if low is None else low} {'inf' if high is None else high}"
    solutions = [] if best is None else [f"best {pairs([term for term in enumerate(best.tolist()) if term[1]])}"]
    file.write("\n".join([f"RTP {claim}", f"SOL {len(solutions)}", *solutions, ""]).encode())


def _derive(out: Derivations, program: Program, signs: Integers, most: int | None, unit: Fraction) -> None:
    """That the objective is at most so much, or with None that there is no point."""
    node = proof.root(out, program, signs)
    stated = f"{'L' if unit > 0 else 'G'} {(most or 0) * unit} OBJ"
    if most is None or (most < 0 and not program.objective.any()):
        proof.refute(node)
    elif not program.objective.any():
        out.add(stated, "lin 0")
    else:
        bound = proof.prove_bound(node, program.objective, most)
        out.add(stated, f"lin 1 {bound.index_} {unit * (largest(program.objective) // largest(bound.entries))}")
