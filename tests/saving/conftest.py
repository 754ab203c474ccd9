import os
import shutil
import time
from pathlib import Path

import pytest

from ridgewind.base import files


@pytest.fixture
def hold(monkeypatch):
    """Has calls fail on a file as they do on Windows while another program holds it."""
    monkeypatch.setattr(files, "time", type("Clock", (), {"sleep": lambda _: time.sleep(0)}))
    calls = {"rename": os, "replace": os, "copy2": shutil, "open": Path}

    def hold(held, *names, times=10**9, after=0):
        met = []

        def refusing(call):
            def refuse(*arguments, **options):
                if any(str(one) == str(held) for one in arguments[:2]):
                    met.append(call)
                    if after < len(met) <= after + times:
                        error = PermissionError(13, "Permission denied", str(arguments[0]))
                        if call.__name__ != "open":  # which gives no more than that
                            error.winerror = 32
                        raise error
                return call(*arguments, **options)

            return refuse

        for name in names or ("rename", "replace"):
            monkeypatch.setattr(calls[name], name, refusing(getattr(calls[name], name)))

    return hold
