import os

import pytest


def missing(reason):
    """Skip for want of something outside the project; in CI, where it must be there, fail."""
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
