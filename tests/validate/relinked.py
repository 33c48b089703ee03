"""Predicts ROSS models that are linked to librewarp-ross from one recording each, and prints the
predictions beside real runs on 2 ranks.

Usage: relinked.py WORKLOADS FOLDER [NAME]...

WORKLOADS has a line for each: a name, then the command line of a relinked model, without --synch.
FOLDER keeps the recordings and the measurements, so that only what it lacks is run; that needs two
idle cores. Put it in memory (/dev/shm), or writing the recordings back disturbs the runs.
RUNS=N sets the runs of each setting (5), and PARTS which of predictions, tune,
sweep and overhead are done. For the overhead, PROGRAM-plain is the same model without the library.
"""

import json
import math
import os
import random
import re
import shlex
import statistics
import subprocess
import sys
from pathlib import Path
from typing import Any

from errors import Setting, count_error, speedups
from figures import figure, section
from harness import mpirun, run_json

RUNS = int(os.environ.get("RUNS", "5"))
PARTS = os.environ.get("PARTS", "predictions,tune,sweep,overhead").split(",")

# Batch, GVT interval and KPs; the first are ROSS's defaults.
SETTINGS = [(16, 16, 16), (1, 256, 16), (4, 16, 16), (4, 256, 16), (16, 4, 16), (16, 128, 16)]
SETTINGS += [(64, 4, 16), (64, 64, 16), (16, 16, 1), (16, 16, 4), (16, 16, 15), (8, 64, 64)]


class Workload:
    def __init__(self, name: str, words: list[str], folder: Path) -> None:
        self.name, self.words, self.folder = name, words, folder
        self.file = folder / f"{name}.json"
        self.platform = folder / f"{name}-platform.json"
        self.runs: dict[str, list[list[float]]] = {}
        if self.file.exists():
            self.runs = json.loads(self.file.read_text())

    def trace(self, turn: int) -> Path:
        """A recording is made in each turn of the runs, so that both meet the same machine."""
        path = self.folder / f"{self.name}-{turn}.h5"
        if not path.exists():
            self.run(f"--rewarp-trace={path}")
        return path

    def run(self, flags: str) -> list[float]:
        """The rolled-back events and the seconds of one run. The flag `plain` is ours."""
        program = self.words[0] + ("-plain" if flags == "plain" else "")
        words = [*mpirun(2), program, "--synch=3", "--report-interval=1"]
        words += [*flags.removeprefix("plain").split(), *self.words[1:]]
        done = subprocess.run(
            words, cwd=self.folder, stdin=subprocess.DEVNULL, capture_output=True, check=True
        )
        text = done.stdout.decode(errors="replace")
        labels = r"Events Rolled Back\s+(\d+)", r"Running Time = ([\d.]+)"
        return [float(re.findall(label, text)[0]) for label in labels]

    def measure(self, settings: list[str], runs: int = RUNS, tag: str = "") -> list[Any]:
        """The settings take turns in shuffled order, so that a slow spell falls on all alike."""
        for turn in range(runs):
            self.trace(turn % RUNS)
            for flags in random.Random(turn).sample(settings, len(settings)):
                if len(self.runs.setdefault(tag + flags, [])) <= turn:
                    self.runs[tag + flags].append(self.run(flags))
                    self.file.write_text(json.dumps(self.runs))
        return [self.runs[tag + flags] for flags in settings]

    def whatif(self, turn: int, *flags: object) -> Any:
        return run_json("replay", "whatif", self.trace(turn), "--exhaustive", *flags)["runs"]


def policy_specs(workload: Workload) -> list[str]:
    """Each live policy; one that takes a size, at the middle one of those that whatif tries."""
    listed = run_json("replay", "list")["policies"]
    names = [policy["name"] for policy in listed if policy["ross"] != "no"]
    flags = [word for name in names for word in ("--policy", name)]
    rows = workload.whatif(0, *flags, "--forecaster", "mean", "--replications", 1)
    specs = []
    for name in names[1:]:
        tried = [row["policy"] for row in rows if row["policy"].partition(":")[0] == name]
        tried.sort(key=lambda spec: float(spec.partition("size=")[2] or 0))
        specs.append(tried[len(tried) // 2])
    return specs


def predict(workload: Workload, turn: int, specs: list[str]) -> list[Any]:
    """Of SETTINGS and then of the policies, from the recording of one turn alone."""
    platform = run_json("replay", "calibrate", workload.trace(turn), "-o", workload.platform)
    fixed = {row["name"]: row["value"] for row in platform["figures"]}["fixed_groups"] == "yes"
    rows = []
    for batch, interval, kps in SETTINGS:
        flags = ["--batch", batch, "--gvt-interval", interval, *([] if fixed else ["--groups", kps])]
        rows.append(workload.whatif(turn, "--policy", "none", *flags)[0])
    policies = [word for spec in specs for word in ("--policy", spec)]
    found = {row["policy"]: row for row in workload.whatif(turn, *policies, "--forecaster", "mean")}
    return rows + [found[spec] for spec in specs]


def errors_of(settings: list[Setting]) -> list[float]:
    """The count error, and in percent the median and worst errors of run time and of speed-up."""
    times = [100 * setting.error("seconds") for setting in settings]
    gains = [100 * abs(predicted / measured - 1) for predicted, measured in speedups([settings])]
    middle = statistics.median
    return [count_error(settings), middle(times), max(times), middle(gains), max(gains)]


def check_predictions(workload: Workload) -> None:
    specs = policy_specs(workload)
    flags = [f"--batch={b} --gvt-interval={g} --nkp={k}" for b, g, k in SETTINGS]
    flags += [f"--rewarp-policy={spec}" for spec in specs]
    measured = [
        [{"rolled_back": undone, "seconds": seconds} for undone, seconds in runs]
        for runs in workload.measure(flags)
    ]
    studies = [
        [Setting(*row) for row in zip(flags, predict(workload, turn, specs), measured)]
        for turn in range(RUNS)
    ]
    studies.sort(key=lambda study: errors_of(study)[1])
    print("  Rolled-back events and milliseconds, predicted and measured; of the median recording")
    for row in studies[RUNS // 2]:
        print(
            f"  {row.name:46} {row.predicted['rolled_back']:8} {row.measured('rolled_back'):8.0f}"
            f" {1e3 * row.predicted['seconds']:8.1f} {1e3 * row.measured('seconds'):8.1f}"
        )
    labels = "count error", "run time, median", "run time, worst", "speed-up, median", "and worst"
    for label, most, errors in zip(labels, (1.2, 5, 15, 5, 15), zip(*map(errors_of, studies))):
        unit = "" if label == labels[0] else "%"
        figure(f"{label} (worst recording: {max(errors):.3g})", statistics.median(errors), unit, at_most=most)
    spread = statistics.median(row.spread("seconds") for row in studies[0])
    figure("a real run, from the median of the others", 100 * spread, "%")


def check_tune(workload: Workload) -> None:
    """The two runs of a turn follow each other, so the gain is the median over such pairs."""
    config = workload.folder / f"{workload.name}-best.json"
    tuned = run_json("replay", "tune", workload.trace(0), "-o", config)
    choice, promised = tuned["config_flags"], tuned["whole_gain"]
    before, after = workload.measure(["", f"--rewarp-config={config}"], 3 * RUNS, f"{choice} ")
    gain = 1 - statistics.median(b[1] / a[1] for a, b in zip(before, after))
    print(f"  tune chose {choice}: promised {promised:.1%}, gained {gain:.1%}")
    figure("tune's promise, off by", 100 * abs(gain - promised), "points", at_most=5)


def sweep_settings(workload: Workload) -> list[str]:
    """The plain flags that tune chooses, ROSS's defaults, and the settings that a user would try
    next, mostly with a KP for each LP."""
    tuned = run_json("replay", "tune", workload.trace(0), "--set", "relinked=no")
    each = math.ceil(tuned["lps"] / 2)
    sweep = [(16, 16, 16), (4, 16, 16), (8, 64, 64), (16, 16, each), (4, 64, each), (32, 16, each)]
    return [tuned["flags"], *(f"--batch={b} --gvt-interval={g} --nkp={k}" for b, g, k in sweep)]


def check_sweep(workload: Workload) -> None:
    """Each run counts against the median of its turn, which takes out the machine's slow spells."""
    settings = sweep_settings(workload)
    measured = workload.measure(settings, 2 * RUNS + 1, "sweep ")
    turns = [statistics.median(run[1] for run in turn) for turn in zip(*measured)]
    times = [statistics.median(r[1] / turn for r, turn in zip(runs, turns)) for runs in measured]
    for flags, time in zip(settings, times):
        print(f"  {flags:66} {time / times[1]:6.3f} of the default's time")
    slower = times[0] / min(times[1:]) - 1
    figure("tune's flags over the sweep's best", 100 * slower, "%", at_most=3)


def check_overhead(workload: Workload) -> None:
    recording = f"--rewarp-trace={workload.folder / 'overhead.h5'} --rewarp-force"
    plain, unused, recorded = workload.measure(["plain", "", recording], 3 * RUNS, "overhead ")
    for label, runs, most in ("the unused library", unused, 2), ("recording", recorded, 25):
        ratio = statistics.median(b[1] / a[1] for a, b in zip(plain, runs))
        figure(f"{label} adds", 100 * (ratio - 1), "%", at_most=most)


def main() -> None:
    folder = Path(sys.argv[2]).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    for line in Path(sys.argv[1]).read_text().splitlines():
        name, *words = shlex.split(line, comments=True) or [""]
        if not words or sys.argv[3:] and name not in sys.argv[3:]:
            continue
        workload = Workload(name, words, folder)
        section(name)
        if "predictions" in PARTS:
            check_predictions(workload)
        if "tune" in PARTS:
            check_tune(workload)
        if "sweep" in PARTS:
            check_sweep(workload)
        if "overhead" in PARTS:
            check_overhead(workload)


if __name__ == "__main__":
    main()
