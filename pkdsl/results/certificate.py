"""Which of a result's claims have certificates."""

from typing import Literal

from pkdsl.results.base import Record

ProofLimit = Literal["time_limit", "size_limit", "interrupt"]


class Certification(Record):
    """The certificates that `solve` wrote for one claim.

    Attributes:
        claim: The claim's `name` in a verification.
        statement: The claim, for people.
        files: The certificates, by their names within the folder.
        stopped_by: Null if the claim is certified. Otherwise, what cut its proof short. The claim then has no proof,
            even if some of its files were finished.
    """

    claim: str
    statement: str
    files: list[str]
    stopped_by: ProofLimit | None = None
