"""Finds out whether a window can be shown, since Qt aborts the process when it cannot."""

import os
import subprocess
import sys
from contextlib import suppress
from ctypes.util import find_library
from importlib import import_module

_PROBE = "from PySide6.QtWidgets import QApplication; QApplication([])"
_PROBE_SECONDS = 30
_LIBRARIES = "libxcb-cursor0 libxkbcommon-x11-0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 libegl1 libgl1"


def obstacle(must_be_seen: bool) -> str | None:
    """Why no window can be opened, as a sentence, or None if one can."""
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    if must_be_seen and platform.startswith(("offscreen", "minimal")):
        return f"QT_QPA_PLATFORM is {platform}, which shows nothing."
    if sys.platform in ("win32", "darwin"):
        return None
    if not (platform or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no display."
    with subprocess.Popen([sys.executable, "-c", _PROBE], stderr=subprocess.PIPE) as probe:
        with suppress(ImportError):  # the probe finds out why
            import_module("gui.application")  # meanwhile, as both take a while
        try:
            complaint = probe.communicate(timeout=_PROBE_SECONDS)[1]
        except subprocess.TimeoutExpired:
            probe.kill()
            return "the display does not answer."
    if probe.returncode == 0:
        return None
    if b"could not connect to display" in complaint and find_library("xcb-cursor"):
        return f"the display {os.environ.get('DISPLAY', '')} does not answer."
    return f"Qt cannot start. On Debian or Ubuntu, install its libraries: sudo apt install {_LIBRARIES}."
