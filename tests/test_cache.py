import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from windcosim import RunError
from windcosim.host.cache import cached


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("WINDCOSIM_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def make():
    def write(folder):
        write.calls += 1
        time.sleep(0.05)
        (folder / "built").write_text("whole")

    write.calls = 0
    return write


def test_builds_at_the_same_time_make_one_entry(make):
    with ThreadPoolExecutor(4) as pool:
        folders = set(pool.map(lambda _: cached("things", "key", make), range(4)))
    assert (len(folders), make.calls) == (1, 1)


@pytest.mark.parametrize(
    "damage", [lambda file: file.write_text("wholE"), lambda file: file.unlink()]
)
def test_a_damaged_entry_is_rebuilt(make, damage):
    damage(cached("things", "key", make) / "built")
    assert (cached("things", "key", make) / "built").read_text() == "whole"


def test_a_failed_build_leaves_no_entry(tmp_path):
    with pytest.raises(ZeroDivisionError):
        cached("things", "key", lambda folder: 1 / 0)
    assert not [path for path in (tmp_path / "cache" / "things").iterdir() if path.is_dir()]


def test_a_cache_that_cannot_be_written_names_the_setting(tmp_path, make):
    (tmp_path / "cache").touch()
    with pytest.raises(RunError, match="WINDCOSIM_CACHE"):
        cached("things", "key", make)
