"""The `windcosim` command. Each subcommand is a module here, imported only when it is used."""

import logging
import os
import sys
from importlib import import_module
from keyword import iskeyword
from typing import Any

import click

from windcosim.core.errors import InputError, WindcosimError
from windcosim.core.version import VERSION
from windcosim.host.interrupts import Terminated, terminable

_COMMANDS = (
    "init",
    "run",
    "build",
    "import",
    "check",
    "compare",
    "score",
    "reproduce",
    "sweep",
    "report",
    "schema",
)
_BAD_INPUT, _FAILED, _SIGNALLED, _SIGINT = 2, 1, 128, 2


def _debug_option() -> click.Option:
    def remember(context: click.Context, _: click.Parameter, value: bool) -> None:
        context.meta["debug"] = context.meta.get("debug") or value

    return click.Option(
        ["--debug"], is_flag=True, expose_value=False, callback=remember,
        help="Show tracebacks and debugging messages.",
    )  # fmt: skip


class _Messages(logging.Handler):
    """Prints each warning once, however many runs of a study repeat it."""

    def __init__(self, context: click.Context) -> None:
        super().__init__()
        self._context = context
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.WARNING and not self._context.meta.get("debug"):
            return
        text = f"{record.levelname.capitalize()}: {record.getMessage()}"
        if text not in self._seen:
            if len(self._seen) < 1000:
                self._seen.add(text)
            print(text, file=sys.stderr)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = cmd_name + "_" * iskeyword(cmd_name)
        command = getattr(import_module(f"{__name__}.{name}"), name)
        if not any(parameter.name == "debug" for parameter in command.params):
            command.params.append(_debug_option())
        return command

    def invoke(self, ctx: click.Context) -> Any:
        logger, handler = logging.getLogger("windcosim"), _Messages(ctx)
        logger.addHandler(handler)
        logger.setLevel(logging.DEBUG if "--debug" in sys.argv else logging.WARNING)
        try:
            with terminable():
                return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (Exception, KeyboardInterrupt) as error:
            ctx.exit(_explain(error, ctx.meta.get("debug", False)))
        finally:
            logger.removeHandler(handler)


def _explain(error: BaseException, debug: bool) -> int:
    """Tells the user what went wrong, and returns the exit code."""
    if debug:
        sys.excepthook(type(error), error, error.__traceback__)
    if isinstance(error, KeyboardInterrupt):
        text = "Interrupted."
        code = _SIGNALLED + (error.number if isinstance(error, Terminated) else _SIGINT)
    elif isinstance(error, WindcosimError):
        text, code = f"Error: {error}", _BAD_INPUT if isinstance(error, InputError) else _FAILED
    else:
        text, code = f"Error: {type(error).__name__}: {error}. --debug shows where.", _FAILED
    click.echo("\n".join([text, *getattr(error, "__notes__", ())]), err=True)
    return code


@click.group(
    cls=_Commands,
    params=[_debug_option()],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(VERSION, prog_name="windcosim")
def main() -> None:
    """Co-simulate a wind farm: Modelica turbines, wakes and your controller."""
    # Our matrices are small: more BLAS threads only cost time to start and to wake.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
