"""Prints the load tables of docs/validation.md, and draws its spectra into docs/images/.

It needs the development dependencies, and the OpenFAST references under --data.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.signal import welch

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))  # the tests assert on the same cases

from support import openfast  # noqa: E402

from windcosim.core.labels import SIGNALS  # noqa: E402

SHOWN = (
    "blade_flap_moment", "blade_edge_moment", "tilt_moment",
    "tower_moment", "tower_side_moment", "shaft_torque",
)  # fmt: skip


def draw_spectra(data: Path, speed: int = 14) -> None:
    theirs = pd.read_parquet(data / f"openfast/series/{speed}ms_none.parquet").query("time >= 60")
    (ours,) = openfast.signals(openfast.own_wind(speed), ["none"])
    revolutions = ours["rotor_speed"].mean() / (2 * np.pi)
    figure, panels = plt.subplots(2, 3, figsize=(11, 5.5), sharex=True, layout="constrained")
    for role, panel in zip(SHOWN, panels.flat, strict=True):
        for name, table, colour in (("OpenFAST", theirs, "0.45"), ("windcosim", ours, "#0072b2")):
            hertz, density = welch(table[role].to_numpy() / 1e6, 10, nperseg=1024)
            panel.semilogy(hertz, density, color=colour, linewidth=1, label=name)
        for order in (1, 3):
            panel.axvline(order * revolutions, color="0.8", linewidth=0.8, zorder=0)
            panel.text(
                order * revolutions,
                1.01,
                f"{order}P",
                ha="center",
                transform=panel.get_xaxis_transform(),
            )
        panel.set_title(SIGNALS[role][0], loc="right")
        panel.set(xlim=(0, 2), ylim=(density[hertz < 2].min() / 3, None))
    panels[0, 0].legend()
    figure.supxlabel("Frequency (Hz)")
    figure.supylabel("Spectral density ((MN·m)²/Hz)")
    figure.savefig(ROOT / "docs/images/validation_spectra.png", dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data")
    parser.add_argument("--turbines", type=int, default=32, help="for each wind")
    options = parser.parse_args()
    ratios = {
        f"{u} m/s": openfast.ratios(options.data, u, options.turbines, seed=u)
        for u in openfast.WINDS
    }
    print(pd.DataFrame(ratios).loc[[*openfast.LIMITS]].round(2).to_string())
    others = {u: openfast.other_ratios(u, options.turbines) for u in openfast.OTHER_WINDS.index}
    print(pd.DataFrame(others).loc[[*openfast.LIMITS]].round(2).to_string())
    with tempfile.TemporaryDirectory() as folder:
        for speed in openfast.ACTIONS:
            both = openfast.changes(options.data, speed, Path(folder))
            print(
                pd.concat(both, axis=1, keys=[f"ours at {speed} m/s", "OpenFAST"])
                .round()
                .to_string()
            )
    draw_spectra(options.data)


if __name__ == "__main__":
    main()
