"""Wind roses: from tables and windIO resources to annual energy and lifetime loads."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.runs import scenario

from windcosim import InputError, Sweep, sweep
from windcosim.study.weights import read_weights

YEAR = 365.25 * 86_400


def test_a_table_supplies_its_rows_and_each_turbine_gets_its_own_sum(tmp_path):
    (tmp_path / "rose.csv").write_text("wd,Wind Speed (km/h),frequency\n270,36,3\n90,54,1\n0,9,0\n")
    names = {"x": [0, 600], "y": [0, 0], "names": ["West", "East"]}
    farm = scenario(layout=names, warm_up=10, fatigue={"tower_exponent": 3})
    sweep(farm, weights=tmp_path / "rose.csv", years=5, out=tmp_path / "out", workers=0)
    swept = Sweep.load(tmp_path / "out")
    assert swept.cases[swept.varied].to_numpy() == pytest.approx(np.array([[270, 10], [90, 15]]))
    share, year, each = np.array([0.75, 0.25]), swept.lifetime().iloc[0], swept.turbine_lifetime()
    assert year["annual_energy"] == pytest.approx(share @ swept.cases["energy"] / 20 * YEAR)
    assert each["annual_energy"].sum() == pytest.approx(year["annual_energy"])
    for part, exponent in {"shaft": 4, "tower_side": 3, "blade_flap": 10}.items():
        rate = share @ swept.turbine_metrics[f"{part}_del"].to_numpy().reshape(2, 2) ** exponent
        assert each[f"{part}_damage"].tolist() == pytest.approx(rate * 5 * YEAR)
        assert year[f"{part}_worst"] == ["West", "East"][rate.argmax()]
        assert year[f"{part}_worst_del"] == pytest.approx(rate.max() ** (1 / exponent))
    assert pd.read_csv(tmp_path / "out" / "turbine_lifetime.csv")["name"].tolist() == names["names"]


@pytest.mark.parametrize(
    ("speeds", "message"), [([8], "no case for wind.speed=9"), ([8, 9, 10], "lack wind.speed=10")]
)
@pytest.mark.parametrize("more", [{}, {"wind.direction": [0, 90]}])
def test_a_gap_in_the_weights_is_refused_before_any_run(tmp_path, speeds, message, more):
    table = pd.DataFrame({"wind.speed": [8, 9], "weight": [1, 1]} | more)
    with pytest.raises(InputError, match=message):
        sweep(scenario(), {"wind.speed": speeds}, weights=table, out=tmp_path / "out", workers=0)
    assert not (tmp_path / "out").exists()


def resource(tmp_path, text):
    (tmp_path / "wind.yaml").write_text("wind_resource:\n  wind_direction: [0, 180]\n" + text)
    return tmp_path / "wind.yaml"


def test_a_weibull_resource_leaves_calms_and_storms_out_of_the_year(tmp_path, caplog):
    path = resource(
        tmp_path,
        "  sector_probability: {data: [0.25, 0.75], dims: [wind_direction]}\n"
        "  weibull_a: {data: [8, 10], dims: [wind_direction]}\n"
        "  weibull_k: {data: 2, dims: []}\n"
        "  turbulence_intensity: {data: [0.1, 0.2], dims: [wind_direction]}\n",
    )
    swept = sweep(scenario(duration=2), {"wind.speed": [6, 10]}, weights=path, workers=0)
    bins = [np.diff(stats.weibull_min(2, scale=a).cdf([4, 8, 12])) for a in (8, 10)]
    shares = np.concatenate([0.25 * bins[0], 0.75 * bins[1]])
    assert swept.cases["wind.turbulence_intensity"].tolist() == [0.1, 0.1, 0.2, 0.2]
    for year in swept.lifetime(), swept.lifetime(path):
        assert year["annual_energy"].tolist() == pytest.approx(
            [shares @ swept.cases["mean_power"] * YEAR]
        )
    assert "stand still" in caplog.text


def test_speeds_within_a_sector_are_weighted_by_the_sectors_share(tmp_path):
    path = resource(
        tmp_path,
        "  wind_speed: [6, 9, 12]\n"
        "  sector_probability: {data: [0.2, 0.8], dims: [wind_direction]}\n"
        "  probability: {data: [[0.5, 0], [0.5, 0.25], [0, 0.75]],\n"
        "                dims: [wind_speed, wind_direction]}\n",
    )
    assert read_weights(path, {}, {})["weight"].tolist() == pytest.approx(
        [0.1, 0.1, 0, 0, 0.2, 0.6]
    )


def test_iea_task_37s_system_gives_its_rose_and_netcdf_is_refused(shared_data):
    systems = shared_data / "windio" / "wind_energy_system"
    table = read_weights(systems / "IEA37_case_study_1_2_wind_energy_system.yaml", {}, {})
    assert len(table) == 16
    assert table.iloc[12].tolist() == pytest.approx([270, 9.8, 0.075, 0.213])
    with pytest.raises(InputError, match="NetCDF"):
        read_weights(systems / "flow_example_timeseries.yaml", {}, {})


def test_a_rose_may_have_points_of_the_compass_percentages_and_notes(tmp_path):
    (tmp_path / "rose.csv").write_text(
        "Direction;Speed;Prob;Notes\nN;8;12,5 %;rare\nwsw;9,5;87,5 %;\n"
    )
    expected = {"wind.direction": [0, 247.5], "wind.speed": [8, 9.5], "weight": [0.125, 0.875]}
    indexed = pd.DataFrame(expected).set_index(["wind.direction", "wind.speed"])
    for rose in (tmp_path / "rose.csv", indexed):
        assert read_weights(rose, {}, scenario().to_dict()).to_dict("list") == expected
