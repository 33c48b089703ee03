"""A setting's prediction beside its real runs, and the errors over many settings."""

import math
import statistics
from dataclasses import dataclass, field
from typing import Any

from figures import figure

CHANGE = 0.05  # of the run time; a smaller one is no reason to use a setting


@dataclass
class Setting:
    name: str
    predicted: dict[str, Any]
    live: list[dict[str, Any]] = field(default_factory=list)

    def measured(self, key: str) -> float:
        return float(statistics.median(run[key] for run in self.live))

    def error(self, key: str) -> float:
        """Relative to the measured median; for counts, to at least one event."""
        measured = self.measured(key)
        return float(abs(self.predicted[key] - measured) / (measured or 1))

    def spread(self, key: str) -> float:
        """How far a single run typically is from the median of the others."""
        values = [run[key] for run in self.live]
        others = [statistics.median(values[:i] + values[i + 1 :]) for i in range(len(values))]
        errors = [abs(value - rest) / (rest or 1) for value, rest in zip(values, others)]
        return float(statistics.median(errors))

    def undoes(self) -> bool:
        """Predicting that `conservative` undoes nothing is no feat, and would flatter an error."""
        return bool(self.measured("rolled_back") > 0 or self.predicted["rolled_back"] > 0)


def nine_in_ten(values: list[float]) -> float:
    """The least value that at least nine in ten do not exceed."""
    return sorted(values)[math.ceil(0.9 * len(values)) - 1]


def count_error(settings: list[Setting]) -> float:
    """The geometric mean of the factor between rolled-back events, each plus 100."""
    factors = [
        (setting.predicted["rolled_back"] + 100) / (setting.measured("rolled_back") + 100)
        for setting in settings
        if setting.undoes()
    ]
    return math.exp(statistics.fmean(abs(math.log(factor)) for factor in factors))


def speedups(studies: list[list[Setting]]) -> list[tuple[float, float]]:
    """Predicted and measured, of each setting over the first of its study."""
    return [
        (
            baseline.predicted["seconds"] / setting.predicted["seconds"],
            baseline.measured("seconds") / setting.measured("seconds"),
        )
        for baseline, *others in studies
        for setting in others
    ]


def changes(speedup: float) -> bool:
    return abs(1 / speedup - 1) > CHANGE


def print_spread(
    name: str, errors: list[float], median: float | None = None, most: float | None = None
) -> None:
    percent = [100 * error for error in errors]
    figure(f"{name}, median of {len(errors)}", statistics.median(percent), "%", at_most=median)
    figure("  nine in ten are within", nine_in_ten(percent), "%", at_most=most)
    figure("  at worst", max(percent), "%")


def print_speedup_errors(studies: list[list[Setting]]) -> None:
    pairs = speedups(studies)
    changed = [(predicted, measured) for predicted, measured in pairs if changes(measured)]
    if changed:
        print_spread("error of a speed-up that matters", [abs(p / m - 1) for p, m in changed])
        print_spread("error of guessing no change instead", [abs(1 / m - 1) for _, m in changed])
    mistaken = sum(changes(p) and p > 1 and m < 1 for p, m in pairs)
    figure(f"predicted to gain over 5% but lost, of {len(pairs)} settings", mistaken, "")


def print_settings(settings: list[Setting]) -> None:
    print("  ms: predicted measured (least..most)    undone: predicted measured (least..most)")
    for setting in settings:
        ms = sorted(1e3 * run["seconds"] for run in setting.live)
        undone = sorted(run["rolled_back"] for run in setting.live)
        ranges = f"({ms[0]:.0f}..{ms[-1]:.0f})", f"({undone[0]}..{undone[-1]})"
        ms_range, undone_range = ranges if len(ms) > 1 else ("", "")
        print(
            f"  {1e3 * setting.predicted['seconds']:13.2f} {statistics.median(ms):8.2f}"
            f" {ms_range:<16} {setting.predicted['rolled_back']:17}"
            f" {statistics.median(undone):8.0f} {undone_range:<18} {setting.name}",
            flush=True,
        )
