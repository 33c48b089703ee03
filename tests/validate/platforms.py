"""Predicts runs on other platforms from one recording over shared memory and a probe of each, and
prints the predictions beside real runs on 2 ranks. It needs two idle cores.

Usage: platforms.py [WORKLOADS FOLDER [NAME]...]

The platforms are TCP on loopback, and two hosts with each of two added delays, which need root and
Debian's vde-switch and vde-wirefilter. The kernel's models are built in. WORKLOADS has a line for
each relinked ROSS model: a name, then its command line without --synch. A name that ends in * is
of a model that was kept out of the replay's development; those are summed up apart.

FOLDER keeps all that was measured, so that only what it lacks is run. RUNS=N sets the runs of each
setting (3), PLATFORMS which platforms are used, and STEPS which of measure, predict, tune, confirm
and judge are done. Only measure and confirm need the idle cores.
"""

import contextlib
import json
import os
import re
import shlex
import signal
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from errors import Setting, print_settings
from figures import figure, section
from harness import command, mpirun, run_json, run_words
from hosts import lacking, several_hosts

RUNS = int(os.environ.get("RUNS", "3"))
STEPS = os.environ.get("STEPS", "measure,predict,tune,confirm,judge").split(",")
PLATFORMS = os.environ.get("PLATFORMS", "memory,tcp,1ms,2ms").split(",")
PROBE_SECONDS = 2

KERNEL = {
    "kernel-phold": "--model phold:lps=4096,events=4,work=0.5 --end 48",
    "kernel-docflow": "--model docflow:offices=256,work=0.5 --end 16",
    "kernel-phases*": "--model phases:lps=512,work=0.5 --end 130",
}


@contextlib.contextmanager
def launcher(platform: str) -> Iterator[list[str]]:
    if platform.endswith("ms"):
        with tempfile.TemporaryDirectory(prefix="rewarp-") as folder:
            with several_hosts(Path(folder), 2, int(platform.removesuffix("ms"))) as hosts:
                pin = 'exec taskset -c $OMPI_COMM_WORLD_RANK "$@"'
                yield [*hosts.mpirun(1), "sh", "-c", pin, "sh"]
    elif platform == "tcp":
        words = [word.replace("self,vader", "self,tcp") for word in mpirun(2)]
        yield [*words, "--mca", "btl_tcp_if_include", "lo"]
    else:
        yield mpirun(2)


class Workload:
    def __init__(self, name: str, words: list[str], folder: Path) -> None:
        self.name, self.words, self.folder = name, words, folder / name.removesuffix("*")
        self.is_kernel = name in KERNEL
        self.prefix = "--" if self.is_kernel else "--rewarp-"
        self.trace = self.folder / "trace.h5"
        self.folder.mkdir(exist_ok=True)

    def run(self, launch: list[str], *flags: str) -> dict[str, Any]:
        if self.is_kernel:
            words = command("sim", "timewarp", *self.words, *flags, "--json")
            result = json.loads(run_words([*launch, *words], timeout=60).stdout)
            return {key: result[key] for key in ("rolled_back", "seconds")}
        words = [self.words[0], "--synch=3", "--report-interval=1", *flags, *self.words[1:]]
        with contextlib.chdir(self.folder):
            text = run_words([*launch, *words], timeout=60).stdout
        labels = r"Events Rolled Back\s+(\d+)", r"Running Time = ([\d.]+)"
        undone, seconds = (re.findall(label, text)[0] for label in labels)
        return {"rolled_back": int(undone), "seconds": float(seconds)}

    def runs(self, platform: str, advised_for: str = "none") -> list[dict[str, Any]]:
        file = self.folder / f"{platform}-{advised_for}.runs"
        return list(map(json.loads, file.read_text().splitlines())) if file.exists() else []

    def measure(self, launch: list[str], platform: str, turn: int, advised_for: str) -> None:
        if len(self.runs(platform, advised_for)) > turn:
            return
        config = [f"{self.prefix}config={self.config(advised_for)}"] * (advised_for != "none")
        result = self.run(launch, *config)
        with open(self.folder / f"{platform}-{advised_for}.runs", "a") as file:
            print(json.dumps(result), file=file)

    def config(self, platform: str) -> Path:
        return self.folder / f"{platform}-config.json"

    def replay(self, verb: str, platform: str, *flags: object) -> Any:
        machine = self.folder.parent / f"{platform}.json"
        return run_json("replay", verb, self.trace, "--platform", machine, *flags)


def measure(workloads: list[Workload], folder: Path) -> None:
    for workload in workloads:
        if not workload.trace.exists():
            workload.run(mpirun(2), f"{workload.prefix}trace={workload.trace}")
    for platform in PLATFORMS:
        with launcher(platform) as launch:
            if not (machine := folder / f"{platform}.json").exists():
                probe = command("replay", "probe", "-o", machine, "--seconds", PROBE_SECONDS)
                run_words([*launch, *probe], timeout=60)
            for turn in range(RUNS):
                for workload in workloads:
                    workload.measure(launch, platform, turn, "none")


def predict(workloads: list[Workload]) -> None:
    errors: dict[bool, list[float]] = {False: [], True: []}
    for platform in PLATFORMS:
        section(f"Predicted for {platform}")
        rows = [each.replay("whatif", platform, "--policy", "none") for each in workloads]
        settings = [
            Setting(each.name, row["runs"][0], each.runs(platform))
            for each, row in zip(workloads, rows)
        ]
        print_settings(settings)
        for setting in settings * (platform != "memory"):
            errors[setting.name.endswith("*")].append(100 * setting.error("seconds"))
    for kept_out, percent in errors.items():
        if percent:
            section(f"Other platforms: models {'kept out of' if kept_out else 'used in'} development")
            figure(f"error, median of {len(percent)}", statistics.median(percent), "%", at_most=10)
            figure("  at worst", max(percent), "%", at_most=25)


def tune(workloads: list[Workload]) -> None:
    for workload in workloads:
        for platform in PLATFORMS:
            if not (config := workload.config(platform)).exists():
                result = workload.replay("tune", platform, "-o", config)
                config.with_suffix(".advice").write_text(json.dumps(result["recommendation"]))


def confirm(workloads: list[Workload]) -> None:
    """On each platform, its own advice, and that for shared memory."""
    for platform in PLATFORMS:
        with launcher(platform) as launch:
            for turn in range(RUNS):
                for workload in workloads:
                    for advised_for in dict.fromkeys([platform, "memory"]):
                        workload.measure(launch, platform, turn, advised_for)


def gain(workload: Workload, platform: str, advised_for: str) -> float:
    plain, advised = (
        statistics.median(run["seconds"] for run in workload.runs(platform, which))
        for which in ("none", advised_for)
    )
    return float(1 - advised / plain)


def judge(workloads: list[Workload]) -> None:
    for platform in PLATFORMS:
        section(f"Time saved on {platform}: promised, gained, and gained by shared memory's advice")
        for each in workloads:
            advice = json.loads(each.config(platform).with_suffix(".advice").read_text())
            gains = advice["gain"], gain(each, platform, platform), gain(each, platform, "memory")
            print(f"  {each.name:16}", *(f"{share:6.0%}" for share in gains), "", advice["flags"])


def main(folder: Path, lines: list[str], names: list[str]) -> None:
    listed = [shlex.split(line) for line in [*lines, *map(" ".join, KERNEL.items())]]
    workloads = [
        Workload(words[0], words[1:], folder)
        for words in listed
        if words and (not names or words[0].removesuffix("*") in names)
    ]
    if reason := lacking(delays=True):
        print(f"Skipping the platforms with delays: this {reason}")
        PLATFORMS[:] = [platform for platform in PLATFORMS if not platform.endswith("ms")]
    if "measure" in STEPS:
        measure(workloads, folder)
    for step in predict, tune, confirm, judge:
        if step.__name__ in STEPS:
            step(workloads)


# So that the hosts are removed when the script is stopped.
signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
if len(sys.argv) > 2:
    main(Path(sys.argv[2]).resolve(), Path(sys.argv[1]).read_text().splitlines(), sys.argv[3:])
else:
    with tempfile.TemporaryDirectory(prefix="rewarp-") as scratch:
        main(Path(scratch), [], [])
