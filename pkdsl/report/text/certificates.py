"""Which of a result's claims have certificates, which have none, and how to check them."""

import re
from collections.abc import Sequence

from pkdsl.base.text import counted
from pkdsl.report.accounts import Solved
from pkdsl.report.table import Column, Table
from pkdsl.results.certificate import Certification

CHECKING = (
    "Anyone who has the market's FILES, the result as JSON and the folder of certificates can check them. "
    "The first command checks all of it, with no solver. It needs any flags that the files were read with, such as "
    "--supply. The second is VIPR's own checker, for one file."
)

_LISTED_FILES = 3
_CAUSES = {
    "time_limit": "the time limit came first",
    "size_limit": "it would pass the size limit",
    "interrupt": "the run was interrupted",
}


def missing_proofs(result: Solved) -> list[str]:
    """Lines for the head of a report. After a stop, the verdict has said what the result is worth."""
    missing = [entry for entry in result.certificates or () if entry.stopped_by is not None]
    if not missing:
        return []
    causes = " or ".join(dict.fromkeys(_CAUSES[entry.stopped_by] for entry in missing if entry.stopped_by))
    claims = ", ".join(entry.claim.replace("_", " ") for entry in missing)
    line = f"No proof was written for {counted(len(missing), 'claim')} ({claims}): {causes}."
    return [line if result.stopped_by else f"{line} The result stands."]


def certified_count(certificates: Sequence[Certification]) -> str:
    certified = [entry for entry in certificates if entry.stopped_by is None]
    if not certificates:
        return "No claim needs a certificate: `pkdsl verify` settles each by arithmetic."
    if not certified:
        return "No claim is certified. `pkdsl verify` without --proof checks the result by a search of its own."
    files = counted(len({name for entry in certified for name in entry.files}), "file")
    count = counted(len(certificates), "claim")
    if len(certified) < len(certificates):
        count = f"{len(certified):,} of {count}"
    said = f"{count} {'is' if len(certified) == 1 else 'are'} certified, in {files} of the open format VIPR 1.0."
    if len(certified) < len(certificates):
        said += " `pkdsl verify` without --proof checks the rest by a search of its own."
    return said


def certificates_table(certificates: Sequence[Certification]) -> Table:
    rows = [(entry.statement, proof_of(entry)) for entry in certificates]
    return Table("Certificates", [Column("Claim", width=48), Column("Proof", width=28)], rows)


def proof_of(entry: Certification) -> str:
    """A claim on payments has a file for each winner, so the JSON alone lists them all."""
    if entry.stopped_by is not None:
        return f"none: {_CAUSES[entry.stopped_by]}"
    if len(entry.files) <= _LISTED_FILES:
        return ", ".join(entry.files)
    kinds = (re.sub(r"-.*(?=\.)", "-*", name) for name in entry.files)
    return f"{counted(len(entry.files), 'file')}: {', '.join(dict.fromkeys(kinds))}"


def commands(certificates: Sequence[Certification]) -> list[str]:
    """Empty if nothing is certified."""
    files = [name for entry in certificates if entry.stopped_by is None for name in entry.files]
    return ["pkdsl verify FILES --result RESULT.json --proof DIR", f"viprchk DIR/{files[0]}"] if files else []
