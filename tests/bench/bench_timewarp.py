"""The Time Warp simulator on PHOLD: its speed beside ROSS's, the cost of recording, and its memory.

ROSS_PHOLD names ROSS's `phold` program; without it that comparison is left out.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from figures import figure, section
from harness import command, mpirun, run_json

LPS = 8192
PHOLD = f"phold:lps={LPS},events=1,remote=0.25,lookahead=0.1,mean=1"
END = 1000
ROUNDS = 3

# Runs a command and adds its peak resident memory, in kilobytes, to a file.
WEIGH = """import resource, subprocess, sys
subprocess.run(sys.argv[2:], check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(sys.argv[1], "a"))"""


def phold(*options: object, ranks: int, end: int = END) -> Any:
    return run_json("sim", "timewarp", "--model", PHOLD, "--end", end, *options, ranks=ranks)


def ross_rate(program: str, folder: Path) -> float:
    """ROSS's own figure, which also leaves the start of MPI out. It writes files where it runs."""
    words = [*mpirun(2), str(Path(program).resolve()), "--synch=3", f"--nlp={LPS // 2}"]
    words += ["--start-events=1", "--lookahead=0.1", "--remote=0.25", f"--end={END}"]
    words += ["--extramem=100000", "--batch=16", "--gvt-interval=16", "--nkp=16"]
    text = subprocess.run(words, cwd=folder, check=True, capture_output=True, text=True).stdout
    return float(re.findall(r"Event Rate \(events/sec\)\s+([\d.]+)", text)[0])


def rate(*options: object, ranks: int) -> float:
    runs = [phold(*options, ranks=ranks) for _ in range(ROUNDS)]
    return float(statistics.median(run["committed"] / run["seconds"] for run in runs))


def bench_speed(folder: Path) -> None:
    section(f"Time Warp: {PHOLD} to time {END}")
    figure("sequential", rate("--sequential", ranks=0) / 1e6, "million events/s")
    parallel = rate(ranks=2)
    figure("2 ranks", parallel / 1e6, "million events/s")
    program = os.environ.get("ROSS_PHOLD")
    if not program:
        print("  ROSS is left out: set ROSS_PHOLD to its phold program")
        return
    ross = ross_rate(program, folder)
    figure("ROSS on 2 ranks", ross / 1e6, "million events/s")
    figure("2 ranks over ROSS on 2 ranks", parallel / ross, "times", at_least=3)


def bench_recording(folder: Path, ranks: int) -> None:
    """Each rank's added time over its share of the events: core time, not wall time."""
    options = [] if ranks else ["--sequential"]
    trace = folder / "run.h5"
    in_loop, in_all, sizes = [], [], []
    for _ in range(3 * ROUNDS):
        start = time.perf_counter()
        plain = phold(*options, ranks=ranks)
        middle = time.perf_counter()
        traced = phold(*options, "--trace", trace, ranks=ranks)
        whole = (time.perf_counter() - middle) - (middle - start)
        sizes.append(trace.stat().st_size / (traced["committed"] + traced["rolled_back"]))
        trace.unlink()
        scale = max(ranks, 1) * 1e9 / plain["committed"]
        in_loop.append((traced["seconds"] - plain["seconds"]) * scale)
        in_all.append(whole * scale)
    name = f"{ranks} ranks" if ranks else "sequential"
    figure(f"{name}: in the loop", statistics.median(in_loop), "core-ns an event", at_most=70)
    figure("  in the slowest round", max(in_loop), "core-ns an event")
    figure(f"{name}: with opening and closing", statistics.median(in_all), "core-ns an event")
    figure(f"{name}: file", statistics.median(sizes), "bytes an execution", at_most=56)


def peak_megabytes(folder: Path, end: int) -> float:
    weights = folder / f"weights-{end}"
    words = [*mpirun(2), sys.executable, "-c", WEIGH, str(weights)]
    words += command("sim", "timewarp", "--model", PHOLD, "--end", end, "--json")
    assert json.loads(subprocess.check_output(words))["ranks"] == 2
    return max(map(int, weights.read_text().split())) / 1e3


def bench_memory(folder: Path) -> None:
    section("Time Warp: peak resident memory of the larger of 2 ranks")
    short, long = peak_megabytes(folder, END), peak_megabytes(folder, 8 * END)
    figure(f"to time {END}", short, "MB")
    figure(f"to time {8 * END}", long, "MB")
    figure("growth for each further event", (long - short) * 1e6 / (7 * END * LPS / 2), "bytes")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="rewarp-") as name:
        folder = Path(name)
        bench_speed(folder)
        section("Time Warp: what --trace adds")
        bench_recording(folder, 0)
        bench_recording(folder, 2)
        bench_memory(folder)


if __name__ == "__main__":
    main()
