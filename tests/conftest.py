import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """Files that start servers go first, so that the parallel runners end together on the quick ones."""
    heavy = {item.path for item in items if {"server", "browser"} & set(item.fixturenames)}
    items.sort(key=lambda item: item.path not in heavy)


@pytest.fixture(scope="session")
def real_data():
    """The folder of real prices, which cannot be shipped with the project."""
    layout = "a folder that holds prices/NAME.csv.gz and maxima/NAME.csv"
    if not os.environ.get("REAL_DATA_DIR"):
        pytest.skip(f"No real prices: set REAL_DATA_DIR to {layout}.")
    folder = Path(os.environ["REAL_DATA_DIR"])
    if not (folder / "prices").is_dir():
        pytest.fail(f"REAL_DATA_DIR is {folder}, which is not {layout}.", pytrace=False)
    return folder
