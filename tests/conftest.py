import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def datasets():
    """The folder of real feeds, instances and independent checkers."""
    folder = Path(os.environ.get("STOPCHECK_DATASETS", ROOT.parent / "shared"))
    if not (folder / "feeds").is_dir():
        pytest.skip(f"no reference data in {folder}: set STOPCHECK_DATASETS")
    return folder
