"""Times `rotula batch` on small drawings beside ezdxf loading them on the same cores, each as a whole process.

python benchmarks/batch.py [COUNT]
"""

import shutil
import sys
import tempfile
from multiprocessing import Pool
from pathlib import Path

from timing import timed

SAMPLE = Path(__file__).parents[1] / "samples" / "portal.dxf"


def load(path: Path) -> int:
    import ezdxf

    return len(ezdxf.readfile(path).modelspace())


def main(count: int = 1000) -> None:
    print("| drawings | Rotula | ezdxf alone |\n| --- | --- | --- |")
    for number in (count // 10, count):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as out:
            for index in range(number):
                shutil.copyfile(SAMPLE, Path(folder, f"{index}.dxf"))
            theirs, ours = timed(__file__, "--peer", folder)[1], timed("-m", "rotula", "batch", folder, "--out", out)[1]
            if len(list(Path(out).glob("*.json"))) != number:
                sys.exit("Some drawings were not converted.")
        print(f"| {number:,} | {ours} | {theirs} |")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--peer"]:
        with Pool() as pool:
            pool.map(load, list(Path(sys.argv[2]).iterdir()))
    else:
        main(*map(int, sys.argv[1:]))
