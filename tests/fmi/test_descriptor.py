import pytest
from support.foreign_fmus import RATINGS

from windcosim.core.errors import InputError
from windcosim.fmi import FmuType
from windcosim.scenario import load_descriptor


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "A.B"}, "either `fmu`"),
        ({"sources": "A.mo"}, "`sources` go with `model`"),
        ({"rated_power": 0}, "positive rated_power"),
        ({"signals": {"powr": "P"}}, "Did you mean 'power'"),
        ({"signals": {"power": {"name": "P", "unit": "rpm"}}}, "power.*'rpm' has the wrong dim"),
        ({"signals": {"stored_energy": "E"}}, "no role 'stored_energy'"),
        ({"parameters": {"tau": {"a": 1}}}, "a list with one per turbine"),
    ],
)
def test_mistakes_are_named(build, keys, message):
    with pytest.raises(InputError, match=message):
        load_descriptor({"fmu": str(build()), **RATINGS, **keys})


def test_every_missing_role_is_listed_with_the_variables_to_choose_from(build):
    path = build()
    with pytest.raises(InputError) as refusal:
        FmuType(path, load_descriptor({"fmu": str(path), **RATINGS}))
    for text in ("plays wind_speed", "plays power:", "thrust_coefficient or thrust", "Vhub"):
        assert text in str(refusal.value)
