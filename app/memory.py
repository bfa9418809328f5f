"""Keeps a process that runs for months small, and its pauses short."""

import ctypes
import gc
import platform

M_ARENA_MAX = -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def tune() -> None:
    """For when the app has been loaded, and before its threads start."""
    # What is loaded by now stays for good, and would make every full collection a pause of 50 ms.
    gc.freeze()
    # Storing a large plan would bring on a full collection every time. The young ones stay as frequent.
    gc.set_threshold(700, 10, 100)
    if _GLIBC:
        # Else each thread that has ever made a plan keeps a few megabytes of its own.
        _GLIBC.mallopt(M_ARENA_MAX, 1)


def give_back() -> None:
    """What a large plan or an import has freed."""
    if _GLIBC:
        _GLIBC.malloc_trim(0)
