"""What the runtime inside OpenModelica's FMUs needs, found by the symbols that it exports.

Each instantiation makes a thread key and forgets the last one, and a process has only 1,024. Failed
assertions are printed through a function pointer, past the FMI logger.
"""

import ctypes
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from ctypes import c_char_p, c_int, c_void_p
from functools import cache
from typing import Any

from windcosim.fmi.faults import Status

_Key = ctypes.c_ulong if sys.platform == "darwin" else ctypes.c_uint
_MOST_KEYS = 128  # macOS has 512
_STATUSES = {1: Status.OK, 2: Status.WARNING}

_own_keys: set[int] = set()
# By the address of the key, as copies of a library share a runtime that is a library of its own.
_holders: Counter[int] = Counter()


class _Place(ctypes.Structure):
    _fields_ = (("file", c_char_p), ("position", c_int * 5))


_Printer = ctypes.CFUNCTYPE(None, c_int, c_int, _Place, c_int, c_char_p, c_int, c_void_p)
_SILENCE = _Printer(lambda *_: None)


def leaks_keys(library: ctypes.CDLL) -> bool:
    return _key_of(library) is not None


def after_loading(library: ctypes.CDLL) -> None:
    if (key := _key_of(library)) is not None:
        _holders[ctypes.addressof(key)] += 1


def before_unloading(library: ctypes.CDLL) -> None:
    if (key := _key_of(library)) is not None:
        address = ctypes.addressof(key)
        _holders[address] -= 1
        if not _holders[address]:
            del _holders[address]
            _delete(key.value)
            key.value = 0


@contextmanager
def instantiating(library: ctypes.CDLL) -> Iterator[None]:
    """Deletes the key that the one instance made inside has replaced."""
    if (key := _key_of(library)) is None:
        yield
        return
    old = key.value
    try:
        yield
    finally:
        if key.value != old:
            _delete(old)
            if len(_own_keys) < _MOST_KEYS:
                _own_keys.add(key.value)
            else:
                _share(key)


@contextmanager
def printing_to(
    log: Callable[[int, bytes], None], libraries: Sequence[ctypes.CDLL]
) -> Iterator[None]:
    """Hands `log` the status and text of whatever the libraries would print."""
    # Before version 1.25, which brought omc_useStream, the function took other arguments.
    pointers = [
        c_void_p.in_dll(library, "messageFunction")
        for library in libraries
        if hasattr(library, "omc_useStream") and hasattr(library, "messageFunction")
    ]
    if not pointers:
        yield
        return

    def relay(kind: int, _stream: int, _place: _Place, _indent: int, text: bytes, *_: Any) -> None:
        log(_STATUSES.get(kind, Status.ERROR), text)

    printer = _Printer(relay)
    address = ctypes.cast(printer, c_void_p).value
    for pointer in pointers:
        pointer.value = address
    try:
        yield
    finally:
        for pointer in pointers:
            if pointer.value == address:
                pointer.value = ctypes.cast(_SILENCE, c_void_p).value


def _key_of(library: ctypes.CDLL) -> Any:
    if sys.platform == "win32":  # its keys are not the system's, and there are a million
        return None
    try:
        return _Key.in_dll(library, "mmc_thread_data_key")
    except ValueError:
        return None


def _delete(key: int) -> None:
    if key and key in _own_keys:
        _own_keys.remove(key)
        _threads().pthread_key_delete(_Key(key))


def _share(key: Any) -> None:
    """Many libraries at once use one key between them, as the instances of one library do."""
    threads, common = _threads(), _common_key()
    threads.pthread_setspecific(common, c_void_p(threads.pthread_getspecific(key)))
    threads.pthread_key_delete(key)
    key.value = common.value


@cache
def _common_key() -> Any:
    key = _Key()
    if _threads().pthread_key_create(ctypes.byref(key), None):
        raise MemoryError("The process has no thread key left.")
    return key


@cache
def _threads() -> ctypes.CDLL:
    threads = ctypes.CDLL(None)
    threads.pthread_getspecific.restype = c_void_p
    return threads
