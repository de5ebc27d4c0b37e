import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from support.runs import Following, scenario

from windcosim import Commands, InputError, simulate
from windcosim.core.roles import OUTPUTS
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


def test_options_change_the_scenario_for_one_episode_or_are_refused():
    env = FarmEnv(scenario(wind={"speed": 12}), farm_power, observations="wind_speed")
    assert env.reset(options={"wind.speed": 7})[0][0] == pytest.approx(7)
    for options, message in [
        ({"wind.sped": 7}, "speed"),
        ({"layout.grid.columns": 4}, "4 turbines"),
        ({"seed": 3}, "seed=n"),
        ({"controller.type": "apc"}, "the actions take its place"),
    ]:
        with pytest.raises(InputError, match=message):
            env.reset(options=options)
    assert env.step(np.ones(3, np.float32))[0][0] == pytest.approx(7)
    assert env.reset()[0][0] == pytest.approx(12)


def test_scaled_ranges_hold_a_rough_episode_and_are_not_far_too_wide():
    signals = [name for name in OUTPUTS if name not in ("running", "yaw", "nacelle_heading")]
    lone = scenario(layout={"x": [0], "y": [0]}, duration=60)
    env = FarmEnv(lone, farm_power, observations=signals, scaled=True)
    env.action_space.seed(1)
    seen = np.array([env.reset()[0], *(env.step(env.action_space.sample())[0] for _ in range(60))])
    assert seen.max() < 1 and seen[:, 1:].min() > -1  # power, the first, may reach zero
    assert np.ptp(seen, axis=0).min() > 0.01


def test_the_registered_id_gives_an_environment_whose_own_ranges_clip():
    env = gymnasium.make(
        "windcosim.environment:windcosim/Farm-v0",
        scenario=scenario(wind={"speed": 12}, demand="3 MW"),
        reward=farm_power,
        observations=["demand", "wind_speed"],
        scaled={"demand": (0, 12e6), "wind_speed": (4, 6)},
    )
    check_env(env.unwrapped, skip_render_check=True)
    assert env.observation_space == gymnasium.spaces.Box(-1, 1, (4,))
    assert env.reset()[0].tolist() == [-0.5, 1, 1, 1]
    with pytest.raises(InputError, match="give its range"):
        FarmEnv(scenario(), farm_power, scaled={"power": (1, 1)})
