"""Measures a whole process."""

import json
import os
import subprocess
import sys
import time
from typing import Any


def timed(*arguments: str) -> tuple[bytes, str]:
    """A Python process's output, its time, and the peak memory of it or of its largest child."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        assert process.stdout
        output, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    return output, f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"


def measured(*arguments: str) -> tuple[Any, str]:
    """The same, for a process that prints JSON."""
    output, cost = timed(*arguments)
    return json.loads(output), cost
