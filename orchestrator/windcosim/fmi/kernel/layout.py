"""The structures of group.h, and the kernel's entry points."""

import ctypes
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int32, c_int64, c_uint32, c_void_p
from pathlib import Path

from windcosim.host.native import load_native

SOURCE = Path(__file__).resolve().with_name("kernel.c")
Logger = ctypes.CFUNCTYPE(None, c_int64, c_int, c_char_p)


def _fields(kind: type, names: str) -> list[tuple[str, type]]:
    return [(name, kind) for name in names.split()]


class CPort(ctypes.Structure):
    _fields_ = (
        ("reference", c_uint32),
        *_fields(c_int32, "type row discrete"),
        *_fields(c_double, "factor offset limit"),
        *_fields(c_int64, "element length"),
    )


class CGroup(ctypes.Structure):
    _fields_ = (
        *_fields(c_int64, "version model_exchange variable_step needs_completed_step"),
        *_fields(c_int64, "states indicators restores_state longest_array"),
        *_fields(c_char_p, "identifier token resources"),
        *_fields(c_double, "tick tolerance"),
        *_fields(c_int64, "ticks samples"),
        *_fields(POINTER(CPort), "settings inputs outputs"),
        *_fields(c_int64, "setting_count early_settings input_count output_count"),
        *_fields(c_int64, "real_outputs finite_rows"),
        ("setting_values", c_void_p),
        ("texts", POINTER(c_char_p)),
        *_fields(c_int64, "size library_count width height"),
        ("libraries", POINTER(c_void_p)),
        ("columns", c_void_p),
        ("commands", c_void_p),
        ("log", Logger),
        *_fields(c_int64, "log_all lowest_status literal_messages category_count"),
        ("categories", POINTER(c_char_p)),
        *_fields(c_int64, "sample zero_tick"),
        ("busy_member", c_void_p),
        *_fields(c_int64, "fault_member fault_status fault_output"),
        ("fault_call", c_char_p),
        *_fields(c_void_p, "instances functions memory values work array"),
        *_fields(c_void_p, "input_references output_references inflow"),
        ("inflow_rows", c_int64),
        ("signals", c_void_p),
        *_fields(c_int64, "most_lanes batched"),
    )


def load_kernel() -> ctypes.CDLL:
    """Compiled on first use. Raises CompilerError on a machine that cannot."""
    kernel = load_native(SOURCE)
    if kernel.group_close.argtypes is None:
        kernel.group_open.argtypes = (c_void_p,)
        kernel.group_open.restype = c_bool
        kernel.group_start.argtypes = (c_void_p, c_void_p, c_int64, c_int64)
        kernel.group_start.restype = c_bool
        kernel.group_advance.argtypes = (c_void_p, c_void_p, c_int64, c_void_p, c_int64)
        kernel.group_advance.restype = c_int64
        kernel.group_close.restype = None
        kernel.group_close.argtypes = (c_void_p,)
    return kernel
