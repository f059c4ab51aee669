"""Certificates for a result's claims. It runs the verifier's own checks, and proves each problem that they raise."""

from pathlib import Path

from pkdsl.base.errors import EngineError
from pkdsl.base.job import TimeLimitReached, current_job
from pkdsl.certification.writer import CertificateWriter
from pkdsl.engine.proof.derivations import ProofTooLarge
from pkdsl.market import Market
from pkdsl.results import Certification, Result, TenderResult
from pkdsl.results.certificate import ProofLimit
from pkdsl.verification.claims import checks_of
from pkdsl.verification.context import Context
from pkdsl.verification.errors import ClaimFailed, NotChecked, Undecided

_FIRST = ("optimality", "bound", "infeasibility")


def certify(market: Market, result: Result | TenderResult, folder: Path) -> list[Certification]:
    """A claim that arithmetic settles needs none, and is left out."""
    writer = CertificateWriter(folder, lambda: context.trade.wins)
    context: Context = Context(market, result, writer)
    checks = [check for check in checks_of(market, result, result.fingerprint or "") if check.searches]
    certifications, stop = [], result.stopped_by
    for check in sorted(checks, key=lambda check: check.name not in _FIRST):
        writer.files, context.proven[check.name] = [], "certificate"
        limit: ProofLimit | None = stop
        try:
            if stop is None:
                current_job().enter(f"writing the proof of {check.name.replace('_', ' ')}")
                check.run(context)
        except (TimeLimitReached, KeyboardInterrupt) as cause:
            limit = stop = "interrupt" if isinstance(cause, KeyboardInterrupt) else "time_limit"
        except (ProofTooLarge, RecursionError):
            limit = "size_limit"
        except NotChecked:
            pass
        except (ClaimFailed, Undecided) as fault:
            raise EngineError(f"the result failed a check on the way to its proof: {fault}") from None
        if writer.files or limit:
            entry = Certification(claim=check.name, statement=check.statement, files=writer.files, stopped_by=limit)
            certifications.append(entry)
    return certifications
