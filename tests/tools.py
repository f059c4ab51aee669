"""Outside programs that some tests drive. Without one they skip and say so, unless PKDSL_NO_SKIPS is set."""

import os
import shutil

import pytest


def missing(reason):
    if os.environ.get("PKDSL_NO_SKIPS"):
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def program(*names):
    """The path of the first of these that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or missing(f"{names[0]} is not installed")
