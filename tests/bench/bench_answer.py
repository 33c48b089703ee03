"""From a file to one answer: whole commands, against running the model again in ROSS on 2 ranks.

ROSS_PHOLD names ROSS's `phold`. CODES_MODEL is the command line of a CODES model, without --synch
and with absolute paths; it should commit several million events. A model that is linked to
librewarp-ross is recorded with that too, and its other runs are of PROGRAM-plain where that exists.
EVENTS sets the size of the made-up PHOLD trace on which memory is measured (24e6; 0 leaves it out),
and RUNS how often each command runs (5).
"""

import math
import os
import re
import shlex
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from figures import figure, section
from harness import BUILD, command, mpirun, run

RUNS = int(os.environ.get("RUNS", "5"))
PHOLD = "--nlp=4096 --start-events=1 --lookahead=0.1 --remote=0.25 --end=800 --extramem=100000"

# Batch, GVT interval and KPs; the first are ROSS's defaults.
SETTINGS = [(16, 16, 16), (8, 64, 64), (4, 16, 90), (16, 64, 256), (64, 16, 64)]


class Cost(NamedTuple):
    seconds: float
    peak_bytes: float


def whatif(*arguments: object) -> Cost:
    """From the start of the program to its end."""
    words = command("replay", "whatif", *arguments)
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = status
    if status:
        raise RuntimeError(f"{' '.join(words)} failed")
    return Cost(time.perf_counter() - start, 1024 * usage.ru_maxrss)


def answer(*arguments: object) -> Cost:
    """One replay without a throttle."""
    return whatif(*arguments, "--policy", "none", "--replications", 1)


class Model:
    def __init__(self, words: list[str], folder: Path) -> None:
        self.program, self.arguments = str(Path(words[0]).resolve()), words[1:]
        plain = f"{self.program}-plain"
        self.plain = plain if Path(plain).exists() else self.program
        self.folder = folder
        self.events = 0
        self.limit: dict[str, str] = {}

    def run(self, setting: tuple[int, int, int], *flags: str, linked: bool = False) -> float:
        """ROSS's own figure, which leaves out the start of MPI and of the model."""
        program = self.program if linked else self.plain
        words = [*mpirun(2), program, "--synch=3", "--report-interval=1", *flags]
        words += [f"--{flag}={n}" for flag, n in zip(("batch", "gvt-interval", "nkp"), setting)]
        done = subprocess.run(
            words + self.arguments,
            cwd=self.folder,
            env={**os.environ, **self.limit},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=not self.limit,
        )
        if done.returncode:
            return math.inf
        text = done.stdout.decode(errors="replace")
        self.events = int(re.findall(r"Net Events Processed\s+(\d+)", text)[0])
        return float(re.findall(r"Running Time = ([\d.]+)", text)[0])

    def best_setting(self) -> tuple[int, int, int]:
        """By one run of each. One that thrashes is stopped once it is far behind the defaults."""
        start = time.perf_counter()
        seconds = {SETTINGS[0]: self.run(SETTINGS[0])}
        self.limit = {"MPIEXEC_TIMEOUT": str(math.ceil(1.2 * (time.perf_counter() - start)))}
        seconds |= {setting: self.run(setting) for setting in SETTINGS[1:]}
        self.limit = {}
        return min(seconds, key=seconds.__getitem__)

    def record(self) -> dict[str, tuple[list[object], float]]:
        """Each way to an answer, with its target."""
        self.run(SETTINGS[0], "--event-trace=3", "--stats-path=trace")
        (trace,) = self.folder.glob("trace/*evtrace.bin")
        ours, kept = self.folder / "converted.h5", ["--keep-graph", self.folder / "graph"]
        run("convert", trace, ours)
        answer(trace, *kept)
        ways: dict[str, tuple[list[object], float]] = {
            "ROSS's event trace": ([trace], 8),
            "its kept graph": ([trace, *kept], 20),
            "its copy in HDF5": ([ours], 20),
        }
        if b"rewarp_record_" in Path(self.program).read_bytes():
            recording = self.folder / "recording.h5"
            self.run(SETTINGS[0], f"--rewarp-trace={recording}", linked=True)
            ways["a recording, with the fit"] = ([recording], 20)
            kept = ["--keep-graph", self.folder / "recording.graph"]
            answer(recording, *kept)
            ways["the recording's kept graph"] = ([recording, *kept], 20)
        os.sync()
        return ways


def compare(name: str, words: list[str]) -> None:
    """ROSS and Rewarp take turns, so that a slow spell of the machine falls on both alike."""
    with tempfile.TemporaryDirectory(prefix="rewarp-") as folder:
        model = Model(words, Path(folder))
        ways = model.record()
        best = model.best_setting()
        reruns: dict[tuple[int, int, int], list[float]] = {SETTINGS[0]: [], best: []}
        costs: dict[str, list[Cost]] = {way: [] for way in ways}
        advice = []
        for _ in range(RUNS):
            for setting, times in reruns.items():
                times.append(model.run(setting))
            for way, (arguments, _) in ways.items():
                costs[way].append(answer(*arguments))
            advice.append(whatif(*ways["ROSS's event trace"][0]).seconds)
    best = min(reruns, key=lambda setting: statistics.median(reruns[setting]))
    rerun = statistics.median(reruns[best])
    section(f"One answer on {name}, {model.events:,} events: medians of {RUNS}")
    figure("ROSS on 2 ranks, at its defaults", statistics.median(reruns[SETTINGS[0]]), "s")
    figure("ROSS at its best: batch {}, GVT interval {}, {} KPs".format(*best), rerun, "s")
    for way, (_, target) in ways.items():
        seconds = [cost.seconds for cost in costs[way]]
        figure(f"From {way}", statistics.median(seconds), "s")
        figure("  against ROSS at its best", rerun / statistics.median(seconds), "times", target)
        figure("  our slowest against its fastest", min(reruns[best]) / max(seconds), "times")
        peak = max(cost.peak_bytes for cost in costs[way]) / model.events
        figure("  peak memory, the program's own included", peak, "bytes an event")
    figure("The default whatif, from ROSS's event trace", statistics.median(advice), "s")
    figure("  in reruns", statistics.median(advice) / rerun, "reruns", at_most=1)
    figure("  our slowest in its fastest", max(advice) / min(reruns[best]), "reruns")


def weigh(events: float) -> None:
    section(f"One answer on a made-up PHOLD of {events / 1e6:.0f} million events")
    with tempfile.TemporaryDirectory(prefix="rewarp-") as folder:
        trace, ours = Path(folder, "phold.bin"), Path(folder, "phold.h5")
        subprocess.run([BUILD / "bench" / "replay", "write", f"{events:.0f}", trace], check=True)
        run("convert", trace, ours)
        for way, path in ("ROSS's event trace", trace), ("its copy in HDF5", ours):
            cost = answer(path)
            figure(f"From {way}", cost.seconds, "s")
            figure("  peak memory", cost.peak_bytes / events, "bytes an event", at_most=32)


def main() -> None:
    if "ROSS_PHOLD" in os.environ:
        compare("PHOLD with 8,192 LPs", [os.environ["ROSS_PHOLD"], *PHOLD.split()])
    if "CODES_MODEL" in os.environ:
        words = shlex.split(os.environ["CODES_MODEL"])
        compare(Path(words[0]).name, words)
    if events := float(os.environ.get("EVENTS", "24e6")):
        weigh(events)


if __name__ == "__main__":
    main()
