import itertools

import pytest
from support import foreign_fmus

from windcosim.fmi.messages import warn_once


@pytest.fixture
def build(tmp_path):
    """Builds a foreign FMU in the test's folder."""
    numbers = itertools.count()

    def build_one(*macros, **options):
        return foreign_fmus.build(tmp_path / f"foreign{next(numbers)}.fmu", *macros, **options)

    return build_one


@pytest.fixture(autouse=True)
def _warn_afresh():
    warn_once.cache_clear()


@pytest.fixture(params=[2, 3], ids=["fmi2", "fmi3"])
def version(request):
    return request.param


@pytest.fixture(params=["co_simulation", "model_exchange"])
def interface(request):
    return request.param


@pytest.fixture(params=[False, True], ids=["kernel", "fmpy"])
def reference(request):
    return request.param
