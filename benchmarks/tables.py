"""Reading a large wind table, against pandas.read_csv on the same file.

python benchmarks/tables.py [MEGABYTES]     1000 by default, written to a temporary folder
"""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from windcosim import Scenario

ROWS_AT_ONCE = 100_000


def write_table(path: Path, size: float) -> None:
    """ISO stamps at 1 Hz with speed and direction."""
    random, first = np.random.default_rng(1), 0
    with path.open("wb") as file:
        while file.tell() < size:
            columns = {
                "time": (1_700_000_000 + first + np.arange(ROWS_AT_ONCE)).astype("datetime64[s]"),
                "wind_speed": random.uniform(3, 25, ROWS_AT_ONCE).round(8),
                "wind_direction": random.uniform(0, 360, ROWS_AT_ONCE).round(8),
            }
            options = pyarrow.csv.WriteOptions(include_header=not first)
            pyarrow.csv.write_csv(pa.table(columns), file, options)
            first += ROWS_AT_ONCE


def read_ours(path: Path) -> int:
    scenario = Scenario(duration=60, layout={"x": [0], "y": [0]}, wind={"file": path})
    return len(scenario.wind_series.time)


def read_pandas(path: Path) -> int:
    return len(pd.read_csv(path, parse_dates=["time"]))


def measure(read: Callable[[Path], int], path: Path) -> tuple[int, float, float]:
    """Rows, processor seconds and the process's peak memory in MB."""
    start = time.process_time()
    rows = read(path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return rows, time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    megabytes = float(sys.argv[1]) if len(sys.argv) > 1 else 1000
    figures = []
    with tempfile.TemporaryDirectory() as folder:
        write_table(path := Path(folder) / "wind.csv", megabytes * 1e6)
        for name, read in (("windcosim", read_ours), ("pandas", read_pandas)):
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                rows, seconds, memory = process.submit(measure, read, path).result()
            print(f"{name:10} {rows:,} rows in {seconds:.1f} s, peak {memory:,.0f} MB")
            figures.append(np.array([seconds, memory]))
    time_ratio, memory_ratio = figures[0] / figures[1]
    print(f"{megabytes:g} MB: {time_ratio:.2f} of pandas's time, {memory_ratio:.2f} of its memory")


if __name__ == "__main__":
    main()
