import pytest

from acaf_core.workspace import Workspace
from tests.support.samples import csv, fitted, prices


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "data")


@pytest.fixture
def analysis(workspace):
    """Fitted on the first 400 rows of `prices()`."""
    return fitted(workspace, csv(prices()))
