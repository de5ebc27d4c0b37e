"""The flow beside theory, a peer and measurements: asserted by tests, plotted by a benchmark."""

import numpy as np
import yaml
from scipy import signal
from support.flow import DIAMETER, HEIGHT, free_wind, in_line, make_flow, run_inflow, scattered
from support.flow_references import steady_power

import windcosim
from windcosim import Scenario, SteadyFlow
from windcosim.core.roles import INFLOW

KAIMAL_LENGTH = 8.1 * 42


def band_means(frequency, edges, *curves):
    band = np.digitize(frequency, edges)
    return [
        np.array([curve[band == number].mean() for number in range(1, len(edges))])
        for curve in (frequency, *curves)
    ]


def spectrum(rotor_average, speed=12.0, intensity=0.1, seed=1):
    """Frequencies in bands, with the generated and the standard's spectrum."""
    wind = {"speed": speed, "turbulence_intensity": intensity, "rotor_average": rotor_average}
    series = free_wind(in_line(40), wind | {"coherence": False}, 10_000, seed=seed) - speed
    frequency, density = signal.welch(series, 10, nperseg=2**14, detrend=False, axis=0)
    scale = KAIMAL_LENGTH / speed
    target = (intensity * speed) ** 2 * 4 * scale / (1 + 6 * frequency * scale) ** (5 / 3)
    edges = np.geomspace(1e-3, 4.9, 22)
    if rotor_average:
        # Points of the disc at random, each with others at distances spread evenly in logarithm.
        random = np.random.default_rng(0)
        point = DIAMETER / 2 * np.sqrt(random.uniform(size=200_000))
        apart = DIAMETER * 1e-5 ** ((np.arange(point.size) + 0.5) / point.size)
        inside = abs(point + apart * np.exp(2j * np.pi * random.uniform(size=point.size)))
        weight = apart**2 * (inside < DIAMETER / 2)
        knots = np.geomspace(5e-4, 5, 60)
        decay = 12 * np.hypot(knots / speed, 0.12 / KAIMAL_LENGTH)
        shares = [np.average(np.exp(-each * apart), weights=weight) for each in decay]
        target *= np.exp(np.interp(np.log(frequency + 1e-9), np.log(knots), np.log(shares)))
    return band_means(frequency, edges, density.mean(axis=1), target)


def coherence(downwind, crosswind, speed=10.0, seed=1):
    """Frequencies in bands, with the generated and the target complex coherence of one pair."""
    pairs = 4  # far enough from one another to be independent
    layout = {
        "x": [downwind * side for _ in range(pairs) for side in (0, 1)],
        "y": [2e5 * pair + crosswind * side for pair in range(pairs) for side in (0, 1)],
    }
    wind = {"speed": speed, "turbulence_intensity": 0.1, "rotor_average": False}
    series = free_wind(layout, wind, 300_000, step=2, seed=seed) - speed
    first, second = series[:, 0::2], series[:, 1::2]
    options = {"fs": 0.5, "nperseg": 1024, "detrend": False, "axis": 0}
    frequency, cross = signal.csd(first, second, **options)
    ours = cross.mean(axis=1) / signal.welch(series, **options)[1].mean(axis=1)
    decay = np.hypot(4 * downwind, speed / 2 * crosswind)
    target = np.exp(-frequency / speed * (decay + 2j * np.pi * downwind))
    return band_means(frequency, np.linspace(4e-4, 0.0297, 21), ours, target)


def thrust_curve(wind):
    return np.interp(wind, [0, 4, 8, 11, 14, 25, 100], [0.89, 0.89, 0.8, 0.75, 0.3, 0.06, 0.06])


def against_pywake(model, superposition="auto", mixed=False, directions=None, speed=9.0):
    """Wind speeds (directions, turbines) on an irregular layout: ours and PyWake's."""
    from py_wake.deficit_models import NOJDeficit
    from py_wake.deficit_models.utils import ct2a_mom1d
    from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
    from py_wake.site import UniformSite
    from py_wake.superposition_models import LinearSum, SquaredSum
    from py_wake.wind_farm_models import PropagateDownwind
    from py_wake.wind_turbines import WindTurbines
    from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

    directions = np.arange(0.0, 360) if directions is None else directions
    # PyWake's overlap is wrong for a wake narrower than the rotor, so mixed rotors stand apart.
    layout = scattered(25, 5000, nearest=(720 if mixed else 378))
    kinds = np.arange(25) % 2 * mixed
    diameters, heights = np.array([DIAMETER, 178]), np.array([HEIGHT, 119])
    wake = {"model": model, "superposition": superposition}
    flow = SteadyFlow(*layout.values(), diameters[kinds], heights[kinds], wake, 0.07)
    ours = [flow.solve(speed, direction, thrust_curve).wind_speed for direction in directions]

    winds = np.arange(0.0, 26)
    curve = PowerCtTabular(winds, winds, "w", thrust_curve(winds))
    turbines = WindTurbines(["small", "large"], diameters, heights, [curve, curve])
    site = UniformSite(ti=0.07)
    if model == "gaussian":
        peer = Niayifar_PorteAgel_2016(site, turbines)
    else:
        total = LinearSum() if superposition == "linear" else SquaredSum()
        peer = PropagateDownwind(site, turbines, NOJDeficit(ct2a_mom1d, k=0.05), total)
    theirs = peer(*layout.values(), type=kinds, wd=directions, ws=speed).WS_eff.values[..., 0].T
    return np.array(ours), theirs


def horns_rev_layout(data):
    """x and y scaled to our rotor, as (positions along a line, lines)."""
    sites = yaml.safe_load((data / "hornsrev.yml").read_text())["layout"]
    places = np.array([site["position"] for site in sites], dtype=float).reshape(10, 8, 2)
    return np.moveaxis((places - places[0, 0]) * DIAMETER / 80, -1, 0)


def horns_rev_measured(data):
    power = np.loadtxt(data / "Hornsrev1_WFdata_wd270_InnerRowMean.dat")[:, 1]
    return power / power[0]


def horns_rev(data, wake, dynamic=False, spacing=1.0):
    """Power along the inner six lines over the first position's, from the solver or from runs."""
    x, y = (each.ravel() for each in horns_rev_layout(data))
    directions = 270 + np.arange(-15, 15 + spacing / 2, spacing)
    weights = np.exp(-0.5 * ((directions - 270) / 5) ** 2)
    if dynamic:
        powers = [_mean_power(x, y, wake, *each) for each in enumerate(directions, start=1)]
    else:
        flow = SteadyFlow(x, y, DIAMETER, HEIGHT, wake, 0.07)
        powers = [steady_power(flow, 8, direction) for direction in directions]
    along = (weights @ powers).reshape(10, 8)[:, 1:-1].mean(axis=1)
    return along / along[0]


def tower_loads(model, seed, duration=1200):
    """Mean wind and tower load of a waked turbine, and of a free one in the same mean wind."""

    def last_turbine(count, speed):
        wind = {"speed": speed, "turbulence_intensity": 0.08}
        layout, wake = in_line(count), {"model": model}
        scenario = Scenario(duration=duration, seed=seed, layout=layout, wind=wind, wake=wake)
        results = windcosim.simulate(scenario)
        wind_speed = results.turbines.query(f"turbine == {count - 1}").wind_speed.mean()
        return wind_speed, results.turbine_metrics.tower_del.iloc[-1]

    waked = last_turbine(2, 10.0)
    return waked, last_turbine(1, waked[0])


def steered_row(model, seed, duration=900, direction=270):
    """The results of `greedy` and of `wake_steering` on five turbines in the same wind."""
    wind = {"speed": 8, "direction": direction, "turbulence_intensity": 0.06}
    keys = {"duration": duration, "seed": seed, "layout": in_line(5), "wind": wind}
    return [
        windcosim.simulate(Scenario(**keys, wake={"model": model}, controller={"type": name}))
        for name in ("greedy", "wake_steering")
    ]


def _mean_power(x, y, wake, seed, direction):
    wind = {"speed": 8, "direction": direction, "turbulence_intensity": 0.07}
    scenario = Scenario(duration=1800, seed=seed, layout={"x": x, "y": y}, wind=wind, wake=wake)
    return windcosim.simulate(scenario).turbines.groupby("turbine").power.mean().to_numpy()


def against_turbsim(data, speed, seed=1):
    """Frequencies, and the spectra (frequencies, harmonics): generated, and of a TurbSim field."""
    names = list(INFLOW)[2:]
    file = data / "openfast" / "fields" / f"{speed}ms.bts"
    wind = {"speed": speed, "turbulence_intensity": 0.1, "shear": 0.2, "coherence": False}
    spectra = []
    for count, keys in ((12, wind), (1, {"file": file})):
        flow = make_flow(in_line(count), keys, wake={"model": "none"}, seed=seed)
        inflow = run_inflow(flow, 6600)
        series = np.array([inflow[name] - inflow[name].mean(axis=0) for name in names])
        frequency, density = signal.welch(series, 10, nperseg=1024, detrend=False, axis=1)
        spectra.append(density.mean(axis=2).reshape(-1, 2, len(frequency)).mean(axis=1).T)
    return frequency, *spectra
