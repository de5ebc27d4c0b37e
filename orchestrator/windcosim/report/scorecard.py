"""A controller's card in words, for the terminal and for its page."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from windcosim.core.labels import LOADS, readable
from windcosim.plots.scorecard import trade_offs_figure
from windcosim.report.page import render
from windcosim.study.suite import BASELINES, DIRECT_TURBINE

_WIDEST = 10_000  # per cent
_SHOWN = (
    "tracking_rmse",
    "precision_score",
    "energy",
    *(f"{part}_del" for part in LOADS),
    "pitch_travel",
    "yaw_travel",
)


def label(card: Mapping[str, Any]) -> str:
    return Path(card["controller"]).name


def conditions(card: Mapping[str, Any]) -> str:
    """What a reader needs to know before comparing this card with another."""
    options = ", ".join(f"{key}={value}" for key, value in card["options"].items())
    text = f"Suite {card['suite']}, windcosim {card['windcosim']}, "
    text += f"seeds 1 to {card['seeds']}." if card["seeds"] > 1 else "seed 1."
    text += f" Options: {options:.300}." if options else ""
    if card["sample_time"] != 1:
        text += f" Its sample time is {card['sample_time']:g} s, and the baselines' is 1 s."
    if any(row["turbine"] == DIRECT_TURBINE for row in card["scenarios"].values()):
        text += f" It runs on {DIRECT_TURBINE}, in place of the turbines' own controllers."
    return text


def table(metrics: Mapping[str, Any]) -> list[list[str]]:
    """A header, and a row of cells for each metric of one scenario."""
    against = [cell for name in BASELINES for cell in (f"against {name}", "95 % interval")]
    rows = [["metric", "", "mean", *BASELINES, *against]]
    for metric in filter(metrics.__contains__, _SHOWN):
        own = metrics[metric]
        mean, unit = readable(metric, own["mean"])
        means = [readable(metric, own[name]["mean"])[0] for name in BASELINES]
        cells = [cell for name in BASELINES for cell in _change(own[name])]
        rows.append([metric, unit, mean, *means, *cells])
    return rows


def card_page(card: Mapping[str, Any]) -> str:
    figure = trade_offs_figure(card["scenarios"])
    return render(
        "scorecard.html",
        label(card),
        {"trade-off": figure},
        conditions=conditions(card),
        scenarios=card["scenarios"],
        table=table,
    )


def _change(against: Mapping[str, Any]) -> tuple[str, str]:
    if against["change"] is None:
        return "", ""
    interval = "" if against["low"] is None else "{low:+z.1f} to {high:+z.1f} %".format(**against)
    if interval and against["high"] - against["low"] > _WIDEST:
        interval = "too wide to tell"
    return f"{against['change']:+z.1f} %", interval
