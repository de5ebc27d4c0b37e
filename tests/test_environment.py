import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from support.runs import Following, scenario

from windcosim import Commands, InputError, simulate
from windcosim.environment import FarmEnv


def farm_power(scada):
    return scada.power.sum()


def test_it_passes_gymnasiums_checker():
    env = FarmEnv(scenario(), farm_power, actions=["power_setpoint", "yaw_setpoint"])
    check_env(env, skip_render_check=True)
    assert (env.action_space.shape, env.observation_space.shape) == ((6,), (10,))


def test_an_episode_is_the_run_of_that_seed_and_a_reset_starts_no_compiler(monkeypatch):
    expected = simulate(scenario(seed=7), Following(lambda scada: Commands(power_setpoint=2.5e6)))
    env = FarmEnv(scenario(), farm_power, observations=["power"])
    monkeypatch.setattr("subprocess.Popen", lambda *_, **__: pytest.fail("a process was started"))
    env.reset(seed=7)
    steps = [env.step(np.zeros(3, np.float32)) for _ in range(30)]
    assert [step[3] for step in steps] == [False] * 29 + [True]
    assert [step[1] for step in steps] == pytest.approx(expected.farm["power"].iloc[1:].tolist())
    assert env.results.metrics == expected.metrics


def test_a_signal_that_the_turbines_lack_is_refused():
    with pytest.raises(InputError, match="blade_moment"):
        FarmEnv(scenario(), farm_power, observations=["blade_moment"])


def test_one_name_stands_for_a_list_and_a_misspelt_one_gets_a_suggestion():
    env = FarmEnv(scenario(), lambda scada: 0, actions="yaw_setpoint", observations="power")
    assert env.action_space.shape == env.observation_space.shape == (3,)
    with pytest.raises(InputError, match="Did you mean 'power'"):
        FarmEnv(scenario(), lambda scada: 0, observations=["powr"])
