"""Setting Python's own process up for a machine with few cores, and a stream of pictures."""

import ctypes
import gc
import importlib
import os
import platform
import sys
from types import ModuleType

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3  # From glibc's malloc.h.


def tune() -> None:
    """Call it before NumPy or OpenCV is imported."""
    # The arrays here are small. Idle threads would only spin, and take cores from pose.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("OPENCV_FOR_THREADS_NUM", "1")
    # By default each picture's pages go back to the kernel, which clears them for the next.
    if platform.libc_ver()[0] == "glibc":
        set_option = ctypes.CDLL(None).mallopt
        set_option(_M_MMAP_THRESHOLD, 4 << 20)
        set_option(_M_TRIM_THRESHOLD, 8 << 20)


def import_for_good(name: str) -> ModuleType:
    """Modules never become garbage. Searching them for it is a quarter of a start and an exit."""
    if name not in sys.modules and gc.isenabled():
        gc.disable()
        try:
            importlib.import_module(name)
            gc.freeze()
        finally:
            gc.enable()
    return importlib.import_module(name)
