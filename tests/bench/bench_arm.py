"""The ARM search against a plain scalar one, over ranks, and in the table of Melamed and Singh.

The plain search does the same work for every vector, so by default it is timed on every 17th vector
at K = 80 and scaled up, and the best points are compared on the whole space at K = 24.
REWARP_BENCH_FULL=1 runs and compares it on the whole space at K = 80.
"""

import json
import os
import random
import statistics
import subprocess
import tempfile
import time
from itertools import accumulate
from pathlib import Path
from typing import Any

from figures import figure, section
from harness import BUILD, SHARED, run_json
from test_arm import write_series

REPEATS = 7


def measure(what: str, series: Path, atoms: int, number: int) -> Any:
    words = [str(BUILD / "bench" / "arm"), what, str(series), str(atoms), str(number)]
    result = json.loads(subprocess.check_output(words))
    if result.get("same") is False:
        raise SystemExit(f"the fast and the plain search disagree on {series.stem} at K = {atoms}")
    return result


def speed(series: Path) -> None:
    stride = 1 if os.environ.get("REWARP_BENCH_FULL") else 17
    section(f"ARM search of {series.stem}: K = 80, M = 4, 11 stitches, 20 lags, both signs")
    if stride > 1:
        measure("stages", series, 24, 1)
    seconds = measure("stages", series, 80, stride)
    kernels = [kernel for kernel in ("portable", "avx2", "avx512") if kernel in seconds]
    part = f", from 1/{stride} of it" if stride > 1 else ""
    figure(f"plain scalar search{part}", seconds["plain"], "s")
    for name, before, after in (
        ("symmetry", "plain", "symmetric"),
        ("single precision and independent sums", "symmetric", "unpruned"),
        ("pruning", "unpruned", "scalar"),
        *((f"vector instructions, {kernel}", "scalar", kernel) for kernel in kernels),
    ):
        figure(f"gain from {name}", seconds[before] / seconds[after], "times")
    for kernel in kernels:
        figure(f"one thread, {kernel}", 1000 * seconds[kernel], "ms")
        figure("  over the plain search", seconds["plain"] / seconds[kernel], "times", at_least=30)


def fit(series: Path, ranks: int, atoms: int, *options: object) -> Any:
    return run_json("sim", "arm", series, "--atoms", atoms, "--threads", 1, *options, ranks=ranks)


def two_ranks(series: Path) -> None:
    rounds = [[fit(series, ranks, 80) for ranks in (1, 2)] for _ in range(REPEATS)]
    spans = ("search_seconds", "global search", 1.8), ("seconds", "whole fit", None)
    for key, name, target in spans:
        one, two = (statistics.median(pair[i][key] for pair in rounds) for i in (0, 1))
        figure(f"{name}, 2 ranks over 1, MPI started", one / two, "times", at_least=target)
    # That search takes milliseconds, in which one stall of the machine shows.
    rounds = [[fit(series, ranks, 80, "--quanta", 5) for ranks in (1, 2)] for _ in range(3)]
    one, two = (statistics.median(pair[i]["search_seconds"] for pair in rounds) for i in (0, 1))
    figure("global search with M = 5, 2 ranks over 1, MPI started", one / two, "times")
    elapsed = []
    for ranks in 1, 2:
        start = time.perf_counter()
        fit(series, ranks, 96, "--quanta", 6)
        elapsed.append(time.perf_counter() - start)
    figure("K = 96, M = 6, all of mpirun, 2 ranks over 1", elapsed[0] / elapsed[1], "times")


def table(series: Path, sizes: tuple[int, ...]) -> None:
    section(f"ARM search of {series.stem}, M = 4: the paper's tables, by the slowest rank's share")
    for atoms in sizes:
        for ranks in 1, 2, 3, 4:
            for partition, seconds in measure("partitions", series, atoms, ranks).items():
                figure(f"K = {atoms}, {partition}, ranks: {ranks}", 1000 * seconds[0], "ms")
                figure("  knowing the final bound", 1000 * seconds[1], "ms")


def partitions_under_mpi(series: Path) -> None:
    ranks = min(4, len(os.sched_getaffinity(0)))
    section(f"ARM search of {series.stem}, K = 80, M = 5, on {ranks} ranks that share their bound")
    for partition in "interleave", "segment", "cyclic":
        fits = [fit(series, ranks, 80, "--quanta", 5, "--partition", partition) for _ in range(3)]
        figure(partition, 1000 * statistics.median(one["search_seconds"] for one in fits), "ms")


def quality() -> None:
    section("ARM fit: QTES, K = 40, M = 3, 20 lags")
    for name, target in ("laser", 0.02), ("video_vbr", 0.0025):
        result = fit(SHARED / "reference" / "series" / f"{name}.txt", 0, 40, "--quanta", 3)
        figure(f"objective on {name}", result["objective"], "", at_most=target)


def hard_series(folder: Path) -> list[Path]:
    """Many models fit white noise equally well, and none fits a random walk's slow decay."""
    draw = random.Random(1)
    noise = [draw.gauss(0, 1) for _ in range(1000)]
    made = {folder / "white_noise.txt": noise, folder / "random_walk.txt": [*accumulate(noise)]}
    for path, values in made.items():
        path.write_text("".join(f"{value}\n" for value in values))
    return [*made]


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="rewarp-") as folder:
        usual = [SHARED / "reference" / "series" / f"{name}.txt" for name in ("laser", "video_vbr")]
        if usual[0].exists():
            quality()
        else:
            usual = [Path(folder) / "synthetic.txt"]
            write_series(usual[0], 1000)
        for series in *usual, *hard_series(Path(folder)):
            speed(series)
            table(series, (40, 60, 80) if series == usual[0] else (80,))
        two_ranks(usual[0])
        partitions_under_mpi(usual[0])


if __name__ == "__main__":
    main()
