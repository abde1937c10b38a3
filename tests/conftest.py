import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.needs import missing

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real prices, which cannot be shipped with the project."""
    folder = Path(os.environ.get("REAL_DATA_DIR", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "prices").is_dir():
        missing("No real prices: put them in ../shared/data, or name their folder in REAL_DATA_DIR.")
    return folder
