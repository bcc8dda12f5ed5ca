"""ACED's speed, as one Markdown table. Run it on a quiet machine.

Run: python benchmarks/speed.py DATA_FOLDER [PART ...] [--quick]
It needs the extras [bench] and [dev], and Chromium on the PATH.
"""

import argparse
import os
import platform
import sys
import time
import traceback
from importlib import import_module
from pathlib import Path

PARTS = ("simulation", "rival", "fits", "slider", "start", "visitors", "sites")  # modules of speed_parts


def hardware() -> str:
    import psutil
    from joblib import cpu_count

    listing = Path("/proc/cpuinfo")
    lines = listing.read_text(encoding="utf-8").splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return (
        f"{next(names, platform.processor() or platform.machine())}, {cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 1e9:.0f} GB, {platform.system()}, Python {platform.python_version()}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA_FOLDER", help="it holds paper/ and winter/")
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--quick", action="store_true", help="only check that each part runs")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    if not (options.data / "paper" / "ma.csv").is_file():
        parser.error(f"{options.data} does not hold paper/ma.csv")

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does, before NumPy loads
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
    from benchmarks.speed_parts.measuring import Bench, Row

    bench, rows, broken = Bench(options.data, options.quick), [], False
    for part in options.parts or PARTS:
        began = time.perf_counter()
        try:
            rows.extend(import_module(f"benchmarks.speed_parts.{part}").rows(bench))
        except Exception as error:  # the other parts took minutes, and are still worth printing
            traceback.print_exc()
            rows.append(Row(f"The part “{part}”", f"could not be measured: {type(error).__name__}"))
            broken = True
        print(f"{part}: {time.perf_counter() - began:.0f} s", file=sys.stderr)

    print("| What | Measured |\n|---|---|", *(f"| {row.what} | {row.measured} |" for row in rows), sep="\n")
    print(f"\n{hardware()}.", "A quick run, with tiny fits: these figures mean nothing." if options.quick else "")
    sys.exit(broken)


if __name__ == "__main__":
    main()
