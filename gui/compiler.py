"""Has the engine compiled in the background, on the first start."""

import subprocess
import sys
import time
from pathlib import Path

import ridgewind
from gui.lane import Work
from ridgewind import Step, warm_up

STAGE = "Compiling the engine (first start only)"


class Compiler:
    """If the process fails, each kernel is compiled when it is first used."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        if warm_up.is_needed():
            self._process = subprocess.Popen(
                [sys.executable, "-m", warm_up.__name__],
                cwd=Path(ridgewind.__file__).parent.parent,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )

    def wait(self) -> Work[None]:
        while self._process and self._process.poll() is None:
            yield Step(STAGE, 0.0)
            time.sleep(0.1)

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()
