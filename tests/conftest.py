import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pkdsl.base import job
from pkdsl.engine.search import METHODS

pytest.register_assert_rewrite("tests.oracle.audit")

# The same examples on every run and every machine, so that a failure can be repeated.
settings.register_profile(
    "repeatable", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session")
def published_data() -> Path:
    """The folder of published markets, whose licences keep them out of this repository."""
    folder = os.environ.get("PKDSL_DATA")
    if not folder:
        pytest.skip("set PKDSL_DATA to the folder of published markets")
    if not Path(folder).is_dir():
        pytest.fail(f"PKDSL_DATA is {folder!r}, which is not a folder")
    return Path(folder)


@pytest.fixture(scope="module", params=["auto", *METHODS])
def method(request):
    """The portfolio, then each search method by itself. CP-SAT takes the programs that a method does not support."""
    start = job.Job.__init__

    def with_method(self, *arguments, **keywords):
        start(self, *arguments, **keywords)
        self.method = request.param

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(job, "METHODS", (*job.METHODS, *METHODS))
        patch.setattr(job.Job, "__init__", with_method)
        yield request.param
