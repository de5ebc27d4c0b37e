"""Prints the figures of docs/validation.md, and draws its plots into docs/images/.

It needs the development dependencies, and the reference data in ../shared/data.
"""

import argparse
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from windcosim import load_turbine

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
sys.path.insert(0, str(ROOT / "tests"))  # the tests assert on the same cases

from support import flow_references as references  # noqa: E402
from support import flow_validation as cases  # noqa: E402

MODELS = ("jensen", "gaussian")
DWM = {"model": "dwm"}
SEEDS = range(1, 6)
REFERENCE = {"color": "0.25", "linewidth": 1}


def wind() -> Figure:
    figure, (spectra, sizes, phases) = plt.subplots(1, 3, figsize=(11, 3.3))
    for name, averaged in (("point", False), ("rotor average", True)):
        frequency, ours, target = cases.spectrum(averaged)
        spectra.loglog(frequency, target, **REFERENCE)
        spectra.loglog(frequency, ours, "o", markersize=4, label=name)
        error = np.abs(ours / target - 1)
        print(
            f"{name}: {error.max():.1%} at worst, {error[frequency > 0.01].max():.1%} over 0.01 Hz"
        )
    for apart in ((882, 0), (0, 400), (500, 500)):
        frequency, ours, target = cases.coherence(*apart)
        label = f"{apart[0]} m along, {apart[1]} m across"
        sizes.plot(frequency, np.abs(target), **REFERENCE)
        sizes.plot(frequency, np.abs(ours), "o", markersize=4, label=label)
        clear = np.abs(target) > 0.1
        phases.plot(frequency[clear], np.degrees(np.unwrap(np.angle(target[clear]))), **REFERENCE)
        phases.plot(
            frequency[clear], np.degrees(np.unwrap(np.angle(ours[clear]))), "o", markersize=4
        )
        print(f"coherence, {label}: {np.abs(ours - target).max():.3f} at worst")
    spectra.set(xlabel="Frequency (Hz)", ylabel="Spectrum (m²/s)")
    sizes.set(xlabel="Frequency (Hz)", ylabel="Coherence")
    phases.set(xlabel="Frequency (Hz)", ylabel="Phase (°), where coherence > 0.1")
    spectra.legend()
    sizes.legend()
    return figure


def pywake() -> Figure:
    figure, panels = plt.subplots(1, 2, figsize=(11, 3), sharey=True)
    for model, panel in zip(MODELS, panels, strict=True):
        ours, theirs = cases.against_pywake(model)
        turbine = theirs.mean(axis=0).argmin()
        panel.plot(theirs[:, turbine], linewidth=4, color="0.8", label="PyWake")
        panel.plot(ours[:, turbine], linewidth=1, label="windcosim")
        panel.set(title=model, xlabel="Wind direction (°)")
    panels[0].set(ylabel="Wind at the most waked rotor (m/s)")
    panels[0].legend()
    for model, rule in (("jensen", "rss"), ("jensen", "linear"), ("gaussian", "linear")):
        for mixed in (False, True):
            ours, theirs = cases.against_pywake(model, rule, mixed)
            print(f"{model}, {rule}, mixed {mixed}: {np.abs(ours / theirs - 1).max():.1e} at worst")
    return figure


def horns_rev() -> Figure:
    figure, panel = plt.subplots(figsize=(6, 3.5))
    measured, positions = cases.horns_rev_measured(DATA), np.arange(1, 11)
    panel.plot(positions, measured, "s", color="0.25", label="measured")
    for label, wake, dynamic in (
        ("dwm, steady", DWM, False),
        ("dwm, runs", DWM, True),
        ("gaussian, steady", {"model": "gaussian"}, False),
        ("jensen, steady", {"model": "jensen"}, False),
    ):
        ours = cases.horns_rev(DATA, wake, dynamic, spacing=1.5 if dynamic else 1)
        panel.plot(positions, ours, label=label)
        print(f"{label}: mean absolute error {np.abs(ours - measured)[1:].mean():.4f}")
    panel.set(xlabel="Position in the line", ylabel="Power over the first's", xticks=positions)
    panel.legend()
    return figure


def lillgrund() -> None:
    for model in ("dwm", *MODELS):
        rows = references.lillgrund(DATA, {"model": model})
        print(f"{model}: mean absolute error {(rows.ours - rows.measured).abs().mean():.4f}")


def harmonics() -> None:
    for speed in (8, 11, 14):
        frequency, ours, theirs = cases.against_turbsim(DATA, speed)
        for lowest, highest in ((0, 5), (0.3, 0.6)):
            band = (frequency >= lowest) & (frequency < highest)
            ratios = np.sqrt(ours[band].sum(axis=0) / theirs[band].sum(axis=0)).round(2)
            print(f"{speed} m/s, {lowest} to {highest} Hz: deviation over TurbSim's {ratios}")


def fast_farm() -> None:
    print("FAST.Farm", references.fast_farm_reference(DATA).round(3), sep="\n")
    for model in ("dwm", "gaussian"):
        print(model, references.fast_farm_pairs({"model": model}, range(1, 17)).round(3), sep="\n")
        times = [references.half_response({"model": model}, seed) for seed in SEEDS]
        print(f"half response after {min(times):g} to {max(times):g} s; FAST.Farm's takes 162 s")


def large_eddies() -> None:
    both = references.les_steering(DATA, DWM, range(1, 17))
    for name, powers in zip(("LES", "dwm"), both, strict=True):
        print(name, powers.round(3), f"gains {references.gains(powers).round(3)}", sep="\n")


def loads_and_steering() -> Figure:
    figure, (towers, powers) = plt.subplots(1, 2, figsize=(11, 3.2))
    for model in MODELS:
        waked, free = np.array([cases.tower_loads(model, seed) for seed in SEEDS])[..., 1].T / 1e6
        towers.plot(free, waked, "o", label=model)
        print(f"{model}: waked tower load over free, {np.round(np.sort(waked / free), 2)}")
        runs = [cases.steered_row(model, seed) for seed in SEEDS]
        gains = [
            steered.metrics["energy"] / greedy.metrics["energy"] - 1 for greedy, steered in runs
        ]
        print(f"{model}: energy gain of wake_steering in %, {np.round(100 * np.sort(gains), 1)}")
    towers.axline((0, 0), slope=1, **REFERENCE)
    towers.set(xlabel="Free tower's equivalent load (MN·m)", ylabel="Waked tower's (MN·m)")
    towers.legend()
    for name, shift, results in zip(("greedy", "wake_steering"), (-0.2, 0.2), runs[0], strict=True):
        power = results.turbines.groupby("turbine").power.mean() / 1e6
        powers.bar(power.index + shift, power, 0.4, label=name)
    powers.set(xlabel="Turbine (gaussian, seed 1)", ylabel="Mean power (MW)")
    powers.legend()
    return figure


def power_curves() -> Figure:
    figure, panel = plt.subplots(figsize=(6, 3.2))
    for name, file, lowest in (
        ("iea15mw", "IEA_Reference_15MW_240.csv", 6),
        ("nrel5mw", "NREL_Reference_5MW_126.csv", 5),
    ):
        speed, power = np.loadtxt(DATA / file, delimiter=",", skiprows=1, usecols=(0, 1)).T
        ours = load_turbine(name).steady(speed)["power"] / 1e3
        panel.plot(speed, power / 1e3, **REFERENCE)
        panel.plot(speed, ours / 1e3, "o", markersize=3, label=name)
        judged = (speed > lowest - 0.01) & (speed < 22.01)
        print(f"{name}: {np.abs(ours / power - 1)[judged].max():.1%} at worst, {lowest} to 22 m/s")
    panel.set(xlabel="Wind speed (m/s)", ylabel="Power (MW)", xlim=(3, 24.5))
    panel.legend()
    return figure


def reach() -> None:
    """By how much the default reach overstates the power of a 20 by 20 grid, 7 diameters apart."""
    for model in ("dwm", *MODELS):
        error = references.reach_error({"model": model}, (270, 285, 300, 315))
        print(f"{model}: {error.mean():.2%} on average, {error.max():.2%} at worst")


def main() -> None:
    alone = (wind, pywake, loads_and_steering, reach)
    with_data = (harmonics, fast_farm, large_eddies, horns_rev, lillgrund, power_curves)
    parts = {part.__name__: part for part in (*alone, *with_data)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    names = parser.parse_args().parts or list(parts)
    if unknown := set(names) - set(parts):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    if (needing := [name for name in names if parts[name] in with_data]) and not DATA.is_dir():
        parser.error(f"{', '.join(needing)} need the reference data in {DATA}")
    warnings.filterwarnings("ignore", module="py_wake")
    plt.rcParams |= {"axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False}
    for name in names:
        print(f"\n{name}")
        if figure := parts[name]():
            figure.tight_layout()
            figure.savefig(ROOT / "docs" / "images" / f"validation_{name}.png", dpi=80)


if __name__ == "__main__":
    main()
