"""Measures a whole process."""

import json
import os
import subprocess
import sys
import time
from typing import Any


def measured(*arguments: str) -> tuple[Any, str]:
    """A Python process's JSON output, and its time and peak memory."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        assert process.stdout
        output, usage = process.stdout.read(), os.wait4(process.pid, 0)[2]
    return json.loads(output), f"{time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1024:.0f} MB"
