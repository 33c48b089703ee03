"""Predicts measured ROSS runs from one run's statistics, and prints predicted beside measured.

Usage: ross.py [FOLDER]...  Each folder holds ross-stats-evtrace.bin, default-run.txt and
measured.json; by default they are those of ../shared/ross.
"""

import json
import math
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from figures import figure, section
from harness import SHARED, run, run_json


@dataclass
class Comparison:
    setting: dict[str, Any]
    predicted: dict[str, Any]

    @property
    def measured(self) -> float:
        return float(statistics.median(self.setting["rolled_back"]))


def predict(trace: Path, platform: Path, setting: dict[str, Any]) -> Comparison:
    lookahead = setting["max_opt_lookahead"]
    policy = "none" if lookahead is None else f"early-gvt:size={lookahead}"
    flags = ["--batch", setting["batch"], "--gvt-interval", setting["gvt_interval"]]
    flags += ["--groups", setting["nkp"], "--policy", policy]
    runs = run_json("replay", "whatif", trace, "--platform", platform, *flags)["runs"]
    return Comparison(setting, runs[-1])


def compare(folder: Path) -> list[Comparison]:
    trace = next(folder.glob("ross-stats-evtrace.bin*"))
    settings = json.loads((folder / "measured.json").read_text())["runs"]
    with tempfile.TemporaryDirectory() as scratch:
        platform = Path(scratch) / "platform.json"
        run(
            "replay", "calibrate", trace, "--ross-stats", folder / "default-run.txt", "-o", platform
        )
        return [predict(trace, platform, setting) for setting in settings]


def prediction_error(rows: list[Comparison]) -> float:
    """The geometric mean of the factor between predicted + 100 and measured + 100."""
    factors = [(row.predicted["rolled_back"] + 100) / (row.measured + 100) for row in rows]
    return math.exp(statistics.fmean(abs(math.log(factor)) for factor in factors))


def ranks_of(values: list[float]) -> list[float]:
    return [sum(v < value for v in values) + values.count(value) / 2 for value in values]


def rank_correlation(rows: list[Comparison]) -> float:
    predicted = ranks_of([row.predicted["rolled_back"] for row in rows])
    return statistics.correlation(predicted, ranks_of([row.measured for row in rows]))


def report(name: str, rows: list[Comparison]) -> None:
    section(f"ROSS, {name}: rolled-back events and milliseconds")
    print("  batch  gvt nkp lookahead  predicted  measured (least..most)     predicted measured")
    for row in rows:
        setting, counts = row.setting, row.setting["rolled_back"]
        print(
            f"  {setting['batch']:5} {setting['gvt_interval']:4} {setting['nkp']:3}"
            f" {setting['max_opt_lookahead'] or '-':>9} {row.predicted['rolled_back']:10}"
            f" {row.measured:9.0f} {f'({min(counts)}..{max(counts)})':<17}"
            f" {1e3 * row.predicted['seconds']:9.1f}"
            f" {1e3 * statistics.median(setting['seconds']):8.1f}"
        )
    figure("prediction error", prediction_error(rows), "", at_most=1.2)
    figure("rank correlation", rank_correlation(rows), "", at_least=0.9)
    errors = [
        100 * abs(row.predicted["seconds"] / statistics.median(row.setting["seconds"]) - 1)
        for row in rows
    ]
    figure("run time, median error", statistics.median(errors), "%", at_most=5)
    figure("run time, worst error", max(errors), "%", at_most=15)


def measured_folders(title: str) -> list[Path]:
    """Those on the command line, or else those of ../shared."""
    folders = [Path(name) for name in sys.argv[1:]]
    folders = folders or [path.parent for path in sorted(SHARED.glob("ross/*/measured.json"))]
    if not folders:
        print(f"{title}: skipped, since ../shared is absent")
    return folders


def main() -> None:
    for folder in measured_folders("ROSS"):
        report(folder.name, compare(folder))


if __name__ == "__main__":
    main()
