"""`windcosim score`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from windcosim.cli import options
from windcosim.cli.display import print_json, print_table, progress, stdout_reserved
from windcosim.core.errors import InputError, RunError


@click.command()
@click.argument("controller")
@click.option(
    "--set", "settings", multiple=True, metavar="OPTION=VALUE",
    help="An option of the controller, such as horizon=5. May be repeated.",
)  # fmt: skip
@click.option("--sample-time", metavar="SECONDS", help="The controller's period. [default: 1]")
@click.option("--scenarios", metavar="A,B,...", help="Run only these scenarios of the suite.")
@options.seeds(default=None)
@click.option("--out", type=options.PATH, help="A folder for the card. [default: in results/]")
@options.where_to_run
@options.as_json
def score(
    controller: str,
    settings: tuple[str, ...],
    sample_time: str | None,
    scenarios: str | None,
    seeds: int | None,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    """Score a controller on the standard suite, beside greedy and apc.

    CONTROLLER is a name, my.py:Class, or {type: NAME, OPTION: VALUE}.
    """
    from windcosim.report.scorecard import card_page, label
    from windcosim.results.files import make_folder, write_json, write_text
    from windcosim.study import scoring, suite
    from windcosim.study.runner import Runner

    entrant: dict[str, Any] = {"controller": _choice(controller, settings)}
    if sample_time is not None:
        entrant["sample_time"] = sample_time
    names = re.findall(r"[^\s,]+", (scenarios or "").lower()) or list(suite.SUITE)
    if out:
        make_folder(out)
    with stdout_reserved(as_json), progress("Scoring") as update:
        runner = Runner(workers, scheduler)
        (card,) = scoring.score([entrant], runner, names, seeds or suite.SEEDS, update)
    if as_json:
        print_json(card)
    else:
        _print_card(card)
    out = out or options.new_folder("score-" + re.sub(r"\W+", "-", label(card)))
    make_folder(out)
    write_json(out / "score.json", card)
    write_text(out / "score.html", card_page(card))
    click.echo(f"Card and picture: {out / 'score.html'}", err=as_json)
    if failed := [name for name, row in card["scenarios"].items() if row["status"] == "failed"]:
        raise RunError(f"Runs failed in {', '.join(failed)}. The card says why.")


def _choice(controller: str, settings: tuple[str, ...]) -> dict[str, Any]:
    from windcosim.scenario import parse_value

    choice = parse_value(controller) if controller.startswith("{") else {"type": controller}
    if not isinstance(choice, dict) or "type" not in choice:
        raise InputError(f"Name the controller, as in {{type: dmpc}}, not '{controller:.80}'.")
    for key, text in (options.split_setting("--set", setting) for setting in settings):
        choice[key.removeprefix("controller.")] = parse_value(text)
    return choice


def _print_card(card: Mapping[str, Any]) -> None:
    from windcosim.report.scorecard import conditions, label, table

    click.echo(f"{label(card)}. {conditions(card)}")
    for name, row in card["scenarios"].items():
        click.echo(f"\n{name}: {row['title']}.")
        if row["metrics"]:
            print_table(table(row["metrics"]), "<<>>>>>>>")
        else:
            verdict = "It cannot run this scenario." if row["status"] == "unable" else "Failed."
            click.echo(f"  {verdict} {row['reason']}")
