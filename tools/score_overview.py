"""Scores every shipped controller, and writes the overview in docs/controllers.md and its picture.

Run it after a change to a controller, the plant or the suite:  python tools/score_overview.py
"""

import argparse
import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from windcosim.core.labels import LOADS
from windcosim.host.plugins import CONTROLLERS, plugin_names
from windcosim.report.scorecard import card_page
from windcosim.study import suite
from windcosim.study.runner import Runner
from windcosim.study.scoring import Card, score

DOCS = Path(__file__).parents[1] / "docs"
GENERATED = re.compile(r"(<!-- tools/score_overview.py writes.*?-->\n).*?(<!-- end -->)", re.DOTALL)
PICTURED = "dmpc"

# What two controllers need in order to run at all. The page says so.
_SPECIAL: dict[str, dict[str, Any]] = {
    "power_policy": {"sample_time": 0.1},
    "ramp_mpc": {"controller": {"type": "ramp_mpc", "battery": False}},
}
_COSTS = {f"{part}_del": name for part, name in LOADS.items()} | {"pitch_travel": "Pitch travel"}
_UNABLE = {"unable": "cannot", "failed": "failed"}


def overview(cards: Sequence[Card]) -> str:
    tracking = [name for name, trial in suite.SUITE.items() if trial.baseline == "apc"]
    capture = {
        "`wander`: energy": ("wander", "energy"),
        "`wander`: yaw travel": ("wander", "yaw_travel"),
        "`wander`: tower": ("wander", "tower_del"),
        "`gusts`: energy": ("gusts", "energy"),
        "`gusts`: tower": ("gusts", "tower_del"),
        "`gusts`: steepest ramp": ("gusts", "ramp_max"),
    }
    sections = {
        "Tracking": (
            "The root mean square of the farm's error in power, in kW.",
            {f"`{name}`": (name, "tracking_rmse") for name in tracking},
            None,
        ),
        "Loads while tracking": (
            "Damage-equivalent loads and pitch travel in `surplus`, in per cent against `apc`.",
            {title: ("surplus", metric) for metric, title in _COSTS.items()},
            "apc",
        ),
        "Without a demand": ("In per cent against `greedy`.", capture, "greedy"),
    }
    heading = f"These are means over {cards[0]['seeds']} seeds of suite {cards[0]['suite']}."
    parts = [heading]
    for title, (caption, columns, baseline) in sections.items():
        rows = [["Controller", *columns], ["---", *["--:"] * len(columns)]]
        for card in cards:
            cells = [_cell(card["scenarios"][at], of, baseline) for at, of in columns.values()]
            rows.append([f"`{card['controller']}`", *cells])
        parts += [f"### {title}", caption, "\n".join(f"| {' | '.join(row)} |" for row in rows)]
    return "\n\n".join(parts) + "\n"


def _cell(row: Mapping[str, Any], metric: str, baseline: str | None) -> str:
    """A change is bold where its 95 % interval leaves out zero."""
    if row["status"] != "ok":
        return _UNABLE[row["status"]]
    if baseline is None:
        return f"{row['metrics'][metric]['mean'] / 1e3:,.0f}"
    change, low, high = (row["metrics"][metric][baseline][key] for key in ("change", "low", "high"))
    if change is None or abs(change) < 0.05:
        return "" if change is None else "0"
    text = f"{change:+.{0 if abs(change) >= 10 else 1}f}".replace("-", "\N{MINUS SIGN}")
    return f"**{text}**" if low is not None and low * high > 0 else text


def draw(card: Card, path: Path) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        found = shutil.which("chromium") or shutil.which("chromium-browser")
        page = playwright.chromium.launch(executable_path=found, args=["--disable-gpu"]).new_page()
        page.set_content(card_page(card))
        page.wait_for_selector("#trade-off .point")
        page.locator("#trade-off").screenshot(path=path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, help="local processes; 0 is this one")
    parser.add_argument("--seeds", type=int, default=suite.SEEDS)
    asked = parser.parse_args()
    names = list(dict.fromkeys([*suite.BASELINES, *sorted(plugin_names(CONTROLLERS))]))
    entrants = [{"controller": name} | _SPECIAL.get(name, {}) for name in names]
    cards = score(entrants, Runner(asked.workers), seeds=asked.seeds, progress=_show)
    page = DOCS / "controllers.md"
    text = GENERATED.sub(lambda m: m[1] + overview(cards) + m[2], page.read_text(encoding="utf-8"))
    page.write_text(text, encoding="utf-8", newline="\n")
    for card in cards:
        for name, row in card["scenarios"].items():
            if row["reason"]:
                print(f"{card['controller']}, {name}: {row['reason']}")
    draw(cards[names.index(PICTURED)], DOCS / "images" / "score.png")


def _show(done: float, total: float) -> None:
    print(f"{done:g} of {total:g} runs", end="\r" if done < total else "\n", flush=True)


if __name__ == "__main__":
    main()
