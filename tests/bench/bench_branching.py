"""Interval branching: the paper's speed-up (its figure 7), and cautious against aggressive (6).

The speed-up is an ordinary sequential run's time over the time for each branch. The paper divides
by every branch explored. Most of those end in the same outcomes, so the figure for each distinct
outcome is given too. Nothing is pruned: a model whose branches multiply runs only as far as the
default limit on branches allows, and the ordinary run then ends at the same time.
"""

import os
from statistics import mean, median
from typing import Any

from figures import figure, section
from harness import run_json

SEEDS = int(os.environ.get("REWARP_BENCH_SEEDS", "5"))
END, WINDOW = 100000, 300


def branch(model: str, seed: int, *more: object, ranks: int = 0) -> Any:
    words = "--paper-formula", "--model", model, "--seed", seed, *more
    return run_json("sim", "branch", *words, ranks=ranks)


def as_far_as_it_goes(model: str, seed: int, runs: int, *more: object) -> Any:
    end = END
    while not (result := branch(model, seed, "--end", end, "--replications", runs, *more))[
        "complete"
    ]:
        end = min(end, result["reached"]) - WINDOW
    return result


def speedups(title: str, model: str, seeds: int, runs: int, target: float, *more: object) -> None:
    section(f"Interval branching, {title} (medians of {seeds} seeds)")
    alone = [as_far_as_it_goes(model, seed, runs, *more) for seed in range(1, seeds + 1)]
    if median(result["explored_branches"] for result in alone) == 1:
        reached = median(result["reached"] for result in alone)
        figure("its first branchings exceed the limit; time reached", reached, "")
        return
    paired = [
        branch(model, seed, "--end", result["reached"], *more, ranks=2)
        for seed, result in enumerate(alone, 1)
    ]
    ordinary = [result["replication_seconds"] for result in alone]

    def speedup(results: list[Any], count: str) -> list[float]:
        return [one * result[count] / result["seconds"] for one, result in zip(ordinary, results)]

    figure("an ordinary sequential run", 1e3 * median(ordinary), "ms")
    figure("the branching run, 1 rank", 1e3 * median(result["seconds"] for result in alone), "ms")
    for key, name in (
        ("reached", f"time reached, of {END}"),
        ("branch_count", "outcomes"),
        ("explored_branches", "branches explored"),
    ):
        figure(name, median(result[key] for result in alone), "")
    for name, results in ("1 rank", alone), ("2 ranks", paired):
        explored = speedup(results, "explored_branches")
        figure(f"the paper's speed-up, {name}", median(explored), "x", at_least=target)
        figure("  with the worst seed", min(explored), "x")
        figure("  for each distinct outcome", median(speedup(results, "branch_count")), "x")


def strategies() -> None:
    section(f"Interval branching, cautious against aggressive in our scenario 1 (means of {SEEDS})")
    for window in 75, 150, 300:
        seconds = {}
        for strategy in "cautious", "aggressive":
            more = ["--lookahead", window, "--strategy", strategy]
            results = [branch("airport", seed, *more) for seed in range(1, SEEDS + 1)]
            assert all(result["complete"] for result in results)
            seconds[strategy] = mean(result["seconds"] for result in results)
            for key, name in (
                ("explored_branches", "branches"),
                ("overlap_branchings", "branchings on safe events"),
                ("undetermined_branchings", "branchings on undetermined events"),
                ("waits", "waits"),
            ):
                figure(f"window {window}, {strategy}: {name}", mean(r[key] for r in results), "")
        for strategy, value in seconds.items():
            figure(f"window {window}, {strategy}: run time", 1e3 * value, "ms")
        ratio = seconds["aggressive"] / seconds["cautious"]
        figure(f"window {window}: aggressive over cautious", ratio, "x")


if __name__ == "__main__":
    for owner, turnaround in ("the paper's model", "landing"), ("Rewarp's variant", "timetable"):
        for scenario, seeds, runs, target in (1, SEEDS, 20, 8), (2, (SEEDS + 1) // 2, 2, 10):
            spec = f"airport:scenario={scenario},turnaround={turnaround}"
            title = f"{owner}, scenario {scenario}"
            speedups(f"{title}, merging", spec, seeds, runs, target)
            speedups(f"{title}, no merging", spec, seeds, runs, target, "--no-merge")
    strategies()
