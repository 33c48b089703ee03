"""Measures what relinking and `tune` gain for ROSS models: records each on 2 ranks, tunes it, and
runs it in turns with plain ROSS, at its defaults and at the best flags that were found for it.
Times are ROSS's own "Running Time", which leaves out the start-up.

Usage: PYTHONPATH=tests/e2e speedup.py WORKLOADS RELINKED PLAIN FOLDER [NAME]... [--simulated DIR]

WORKLOADS has a line for each: a name, a program, and its arguments without --synch. RELINKED and
PLAIN are the folders of the programs with librewarp-ross and without it. FOLDER keeps recordings
and measurements, so that only what it lacks is run; that needs two idle cores.

With --simulated, the runs are on SimGrid's cluster, one rank a node. DIR has PROGRAM and
PROGRAM-plain, built with smpicc and linked with the flags of `make smpi-ross`. Each scheduler is
charged the costs of its own real recording; "same costs" charges the tuned run those of plain ROSS.
"""

import argparse
import json
import os
import re
import shlex
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness import ROOT, mpirun, run, run_json

MACHINE = "infiniband"
OWN_SCHEDULER = {"gvt": "asynchronous", "queue": "fast", "sends": "gathered"}
USUAL_FLAGS = ["--batch=8", "--gvt-interval=128", "--nkp=128"]


@dataclass
class Workload:
    name: str
    program: str
    arguments: list[str]
    options: argparse.Namespace

    def file(self, suffix: str) -> Path:
        return Path(self.options.folder).resolve() / f"{self.name}{suffix}"

    def launch(self, words: list[str], flags: list[str], **more: str) -> tuple[int, float]:
        """The committed events and the seconds."""
        words = ["timeout", "1800", *words, "--synch=3", *flags, *self.arguments]
        done = subprocess.run(
            words, cwd=self.options.folder, env=os.environ | more, capture_output=True, text=True
        )
        found = re.search(r"Net Events Processed\s+(\d+)\s+Event Rate \S+\s+(\S+)", done.stdout)
        if done.returncode or not found:
            raise RuntimeError(f"{shlex.join(words)}\n{done.stdout[-800:]}{done.stderr[-800:]}")
        return int(found[1]), int(found[1]) / float(found[2])

    def real(self, flags: list[str], relinked: bool) -> tuple[int, float]:
        folder = Path(self.options.relinked if relinked else self.options.plain).resolve()
        return self.launch([*mpirun(2), str(folder / self.program)], flags)

    def simulated(self, flags: list[str], relinked: bool, platform: Path) -> tuple[int, float]:
        program = Path(self.options.simulated).resolve() / self.program
        words = ["smpirun", "-quiet", "-np", str(self.options.ranks), "--log=root.thresh:error"]
        words += ["-platform", str(ROOT / "tests/smpi/cluster.xml"), "--cfg=network/model:CM02"]
        words += ["--cfg=surf/precision:1e-9", "--cfg=smpi/allreduce:rdb"]
        words += [f"{program}{'' if relinked else '-plain'}"]
        return self.launch(words, flags, REWARP_PLATFORM=str(platform), REWARP_MACHINE=MACHINE)

    def record(self, suffix: str, *flags: str) -> Path:
        if not self.file(suffix).exists():
            self.real([f"--rewarp-trace={self.file(suffix)}", *flags], relinked=True)
        return self.file(suffix)

    def tune(self, suffix: str, *options: object) -> Any:
        kept = self.file(f"{suffix}-advice.json")
        if not kept.exists():
            config = self.file(f"{suffix}.json")
            advice = run_json("replay", "tune", self.record(".h5"), "-o", config, *options)
            kept.write_text(json.dumps(advice))
        return json.loads(kept.read_text())["recommendation"]


def advise(work: Workload, *options: object) -> tuple[float, list[str], list[list[str]]]:
    """The promised gain, the tuned run's flags, and candidates for those of plain ROSS."""
    advice = work.tune("", *options)
    flags = work.tune("-plain", *options, "--set", "relinked=no")["flags"].split()
    return advice["gain"], [f"--rewarp-config={work.file('.json')}"], [flags, USUAL_FLAGS]


def summarise(promised: float, runs: dict[str, list[tuple[int, float]]]) -> dict[str, float]:
    if len({committed for results in runs.values() for committed, _ in results}) != 1:
        raise RuntimeError(f"the committed counts differ: {runs}")
    seconds = {key: statistics.median(s for _, s in results) for key, results in runs.items()}
    base = seconds.pop("defaults")
    best_flags = min(base, *(seconds.pop(key) for key in list(seconds) if key.startswith("flags")))
    speedups = {"best flags": base / best_flags} | {key: base / s for key, s in seconds.items()}
    return {"seconds": base, "promised": promised, "gain": 1 - seconds["tuned"] / base} | speedups


def on_two_ranks(work: Workload) -> dict[str, float]:
    promised, tuned, flags = advise(work)
    settings: dict[str, list[str]] = {"defaults": [], "tuned": tuned}
    settings |= {f"flags {i}": words for i, words in enumerate(flags)}
    runs: dict[str, list[tuple[int, float]]] = {key: [] for key in settings}
    for _ in range(work.options.runs):
        for key, words in settings.items():
            runs[key].append(work.real(words, relinked=key == "tuned"))
    return summarise(promised, runs)


def on_the_cluster(work: Workload) -> dict[str, float]:
    work.file("-own.json").write_text(json.dumps(OWN_SCHEDULER))
    own = work.record("-own.h5", f"--rewarp-config={work.file('-own.json')}")
    plain_costs, own_costs = work.file("-costs.json"), work.file("-own-costs.json")
    run("replay", "calibrate", work.record(".h5"), "-o", plain_costs)
    run("replay", "calibrate", own, "-o", own_costs)
    even = "event_costs=platform,jitter=0,stall_interval_ns=0"
    promised, tuned, flags = advise(
        work, "--ranks", work.options.ranks, "--platform", MACHINE, "--set", even
    )
    spare = ["--extramem=20000"]  # or plain ROSS may run out
    runs = {"defaults": [work.simulated(spare, False, plain_costs)]}
    runs["flags"] = [work.simulated(flags[0] + spare, False, plain_costs)]
    runs["tuned"] = [work.simulated(tuned, True, own_costs)]
    runs["same costs"] = [work.simulated(tuned, True, plain_costs)]
    return summarise(promised, runs)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    for name in "workloads", "relinked", "plain", "folder":
        parser.add_argument(name)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--simulated")
    parser.add_argument("--ranks", type=int, default=16)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    rows = []
    measure = on_the_cluster if options.simulated else on_two_ranks
    lines = Path(options.workloads).read_text().strip().splitlines()
    for name, program, *arguments in map(shlex.split, lines):
        if options.names and name not in options.names:
            continue
        work = Workload(name, program, arguments, options)
        kept = work.file("-result.json")
        if not kept.exists():
            kept.write_text(json.dumps(measure(work)))
        rows.append(json.loads(kept.read_text()))
        print(f"{name:10}", *(f"{key} {value:.3g} " for key, value in rows[-1].items()), flush=True)
    for key in list(rows[0])[3:]:
        print(f"{key}: {statistics.geometric_mean(row[key] for row in rows):.2f} times as fast")


if __name__ == "__main__":
    main()
