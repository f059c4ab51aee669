"""Settles problems by the certificates in a folder. It uses no solver."""

from fractions import Fraction
from pathlib import Path

from pkdsl.base.text import cause_of, printable
from pkdsl.results.verification import ProofKind
from pkdsl.verification.certificate.checker import Checker, Proven
from pkdsl.verification.certificate.statement import Statement, money_factor
from pkdsl.verification.certificate.words import InvalidCertificate, Words
from pkdsl.verification.errors import ClaimFailed, Undecided, figure
from pkdsl.verification.search.problem import Problem


def file_name(problem: Problem) -> str:
    return f"{problem.name}.vipr"


def statement_of(problem: Problem) -> Statement:
    """Its objective is the problem's worth, or in a tender its cost, times a power of ten."""
    scale, sign = problem.encoding.scale, -1 if problem.question.model.is_tender else 1
    return Statement.of(problem.encoding.program, Fraction(sign * money_factor(scale), scale))


class CertificateReader:
    by_certificate = True

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def settle(self, problem: Problem) -> ProofKind:
        if problem.settled:
            return "arithmetic"
        problem.restore_bids()
        path = self._folder / file_name(problem)
        name = printable(str(path))
        if not path.is_file():
            raise Undecided(f"there is no certificate {name}; without the certificates, `verify` searches instead")
        best, most, infeasible = _proven(path, name, statement_of(problem))
        if best is not None:
            problem.consider(best)
        if problem.beaten:
            return "arithmetic"
        if not infeasible and (most is None or most >= problem.needed):
            sign = -1 if problem.question.model.is_tender else 1
            bound = "no bound" if most is None else f"only a bound of {figure(sign * most / problem.encoding.scale)}"
            raise ClaimFailed(f"the certificate {name} proves {bound}", basis="certificate")
        return "certificate"


def _proven(path: Path, name: str, statement: Statement) -> Proven:
    try:
        with path.open("rb") as file:
            words = Words(file)
            return Checker(words, statement).run()
    except OSError as error:
        raise Undecided(f"the certificate {name} cannot be read: {cause_of(error)}") from None
    except InvalidCertificate as fault:
        raise ClaimFailed(
            f"the certificate fails at {name}:{max(words.line, 1)}: {fault}", basis="certificate"
        ) from None
