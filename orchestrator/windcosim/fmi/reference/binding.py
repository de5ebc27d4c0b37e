"""FMPy's wrappers, set around a library and a logger of ours."""

import ctypes
from collections.abc import Callable
from typing import Any

from fmpy import calloc, fmi2, fmi3, free
from fmpy.fmi1 import FMICallException, printLogMessage

from windcosim.fmi.faults import Status
from windcosim.fmi.instance_spec import InstanceSpec

Log = Callable[[int, bytes], None]

_WRAPPERS = {2: (fmi2.FMU2Slave, fmi2.FMU2Model), 3: (fmi3.FMU3Slave, fmi3.FMU3Model)}
_listeners: dict[int, Log] = {}


class _Functions:
    """FMPy looks up every function of the standard; here one is missed only when it is called."""

    def __init__(self, library: ctypes.CDLL, identifier: str) -> None:
        self._library = library
        self._identifier = identifier

    def has(self, name: str) -> bool:
        return any(hasattr(self._library, symbol) for symbol in self._symbols(name))

    def _symbols(self, name: str) -> tuple[str, str]:
        return name, f"{self._identifier}_{name}"

    def __getattr__(self, name: str) -> Any:
        for symbol in self._symbols(name):
            try:
                return self._library[symbol]
            except AttributeError:
                continue

        def missing(*_: object) -> None:
            error = FMICallException(name, Status.ERROR)
            error.status = Status.MISSING
            raise error

        return missing


def bind(spec: InstanceSpec, library: ctypes.CDLL) -> Any:
    """A wrapper without an instance. It is slow to make, so copy it for each."""
    # FMPy's constructor would load the library by a name of its own, and change directory.
    wrapper = object.__new__(_WRAPPERS[spec.version][spec.model_exchange])
    vars(wrapper).update(
        dll=_Functions(library, spec.identifier),
        modelIdentifier=spec.identifier,
        fmiCallLogger=None,
        component=None,
        _functions={},
    )
    wrapper._loadFunctions()
    return wrapper


def _dispatch(environment: int, name: bytes, status: int, category: bytes, text: bytes) -> None:
    if environment in _listeners:
        _listeners[environment](status, text)
    else:
        printLogMessage(environment, name, status, category, text)


# FMPy's native proxy, which fills in printf formats, serves one logger in a process.
_LOGGER = fmi2.fmi2CallbackLoggerTYPE(_dispatch)


def open_callbacks(log: Log, *, formatted: bool) -> Any:
    """The callbacks of one FMI 2 instance. `close_callbacks` must follow."""
    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = _LOGGER
    callbacks.allocateMemory = ctypes.cast(calloc, fmi2.fmi2CallbackAllocateMemoryTYPE)
    callbacks.freeMemory = ctypes.cast(free, fmi2.fmi2CallbackFreeMemoryTYPE)
    callbacks.componentEnvironment = id(callbacks)
    _listeners[id(callbacks)] = log
    if formatted and hasattr(fmi2, "addLoggerProxy"):  # FMPy lacks it on some platforms
        fmi2.addLoggerProxy(ctypes.byref(callbacks))
    return callbacks


def close_callbacks(callbacks: object) -> None:
    _listeners.pop(id(callbacks), None)
