import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

# The tests fill every core, so the linear algebra's own threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """Keeps the tests out of the user's cache. Parallel workers inherit the same folder."""
    if "WINDCOSIM_CACHE" not in os.environ:
        folder = tempfile.mkdtemp(prefix="windcosim-tests-")
        os.environ["WINDCOSIM_CACHE"] = folder
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the reference data (../shared/data) is absent")
    return folder
