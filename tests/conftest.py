import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="module", params=METHODS)
def method(request):
    """Each search method in turn has the first claim on every program that it supports."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pkdsl.engine.search.METHODS", {request.param: METHODS[request.param], **METHODS})
        yield request.param
