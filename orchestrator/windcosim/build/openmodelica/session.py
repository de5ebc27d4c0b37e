"""A script that sends expressions to omc through OMPython: session.py OMHOME EXPRESSIONS.json

It is a process of its own because a call to a dead omc never returns. Like the batch script, it
judges each call by its result, prints omc's errors, and exits with 1 after a failure.
"""

import json
import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

import OMPython

_START_TIMEOUT = 60
_quitting = threading.Event()


class _WatchedSession(OMPython.OMCSessionLocal):  # type: ignore[misc]
    def _omc_process_get(self) -> "subprocess.Popen[bytes]":
        process = super()._omc_process_get()
        threading.Thread(target=self._watch, args=[process], daemon=True).start()
        return process

    def _watch(self, process: "subprocess.Popen[bytes]") -> None:
        status = process.wait()
        if not _quitting.is_set():
            print(f"omc ended unexpectedly, with status {status}.\n{self.get_log()}", flush=True)
            os._exit(1)


class _ErrorLists(logging.Handler):
    """Told not to raise, OMPython logs the numbered messages of a call that had an error."""

    def __init__(self) -> None:
        super().__init__()
        self.lists: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if numbered := record.getMessage().partition("\n00: ")[2]:
            self.lists.append(numbered)


def _send_all(session: _WatchedSession, expressions: list[str]) -> str | None:
    """What went wrong, if anything did."""
    for expression in expressions:
        # Parsing a reply would pass parts of it to eval.
        reply = session.sendExpression(expression, parsed=False, raise_on_error=False).strip()
        if reply in ("false", '""') or reply.startswith('"Error'):
            return f"omc answered {reply} to {expression}"
    return None


def main(home: str, expressions: str) -> int:
    errors = _ErrorLists()
    logging.getLogger("OMPython").addHandler(errors)
    session = None
    try:
        session = _WatchedSession(timeout=_START_TIMEOUT, omhome=home)
        failure = _send_all(session, json.loads(Path(expressions).read_bytes()))
    except (OMPython.OMSessionException, OSError) as error:
        failure = str(error)
    finally:
        _quitting.set()
        if session:
            session.set_timeout(1)
            with suppress(OMPython.OMSessionException):
                session.sendExpression("quit()")
    print(failure or "", *errors.lists, sep="\n")
    return 1 if failure else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
