"""Interval branching where it samples, against plain replications, for the same processor time.

Each is judged by its total variation distance from the true distribution, which --exact gives
where it can. Elsewhere many ordinary runs stand in for the truth, and their noise counts against
both methods alike. The distance of the replications is its expected value, not one draw's.
"""

import math
import os
import resource
from statistics import median
from typing import Any

from figures import figure, section
from harness import run_json

SEEDS = int(os.environ.get("REWARP_BENCH_SEEDS", "5"))


def timed(*words: object) -> tuple[Any, float]:
    """The result of a run, and the processor time of its process."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    result = run_json("sim", "branch", *words, timeout=3000)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    assert result["complete"], f"{words} stopped at a limit"
    return result, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def expected_distance(truth: list[float], runs: int) -> float:
    """Half the sum of the binomial mean absolute deviations, by de Moivre's formula."""
    total = 0.0
    for p in truth:
        above = math.floor(p * runs) + 1
        if 0 < p < 1:
            ways = math.lgamma(runs + 1) - math.lgamma(above) - math.lgamma(runs - above + 1)
            total += math.exp(ways + above * math.log(p) + (runs - above + 1) * math.log1p(-p))
    return total / runs


def compare(words: list[object], how: list[object], runs: int, exact: bool) -> list[float]:
    """Branching's distance and reported error, the replications in its time, and their distance."""
    idle = timed("--model", "orders", "--event", 1)[1]
    result, seconds = timed(*words, *how)
    checked, together = timed(*words, *how, "--replications", runs)
    affordable = max((seconds - idle) / ((together - seconds) / runs), 1)
    if exact:
        rows = timed(*words, "--exact")[0]["branches"]
        found = {row["outcome"]: row["probability"] for row in result["branches"]}
        truth = [row["probability"] for row in rows]
        distance = sum(max(row["probability"] - found.get(row["outcome"], 0), 0) for row in rows)
        effective = affordable
    else:
        truth = [row["sampled"] for row in checked["branches"]]
        # Outcomes that no branch has count as one, which errs in favour of the replications.
        truth.append(checked["sampled_elsewhere"])
        distance, effective = checked["distance"], 1 / (1 / affordable + 1 / runs)
    replications = expected_distance(truth, math.ceil(effective))
    return [distance, result["sampling_error"], affordable, replications]


def row(model: str, end: int, how: list[object], seeds: int, runs: int, exact: bool) -> None:
    truth = "--exact" if exact else f"{runs} runs"
    options = " ".join(map(str, how)) or "defaults"
    section(f"airport:{model} to {end}, {options}, against {truth} ({seeds} seeds)")
    results = [
        compare(["--model", f"airport:{model}", "--end", end, "--seed", seed], how, runs, exact)
        for seed in range(1, seeds + 1)
    ]
    names = "branching's distance", "its reported sampling error", "replications in the same time"
    for name, values in zip([*names, "their distance"], zip(*results)):
        figure(name, median(values), "")
    ratios = [result[0] / result[3] for result in results]
    figure("branching's distance over theirs", median(ratios), "x", at_most=1 if exact else None)
    figure("  with the worst seed", max(ratios), "x")


if __name__ == "__main__":
    FEW = (SEEDS + 1) // 2
    row("scenario=1", 100000, ["--resample", 30], SEEDS, 100, True)
    row("scenario=2", 100000, ["--resample", 300], FEW, 4, True)
    for variant in "full=divert", "scenario=all", "turnaround=landing":
        row(variant, 100000, [], FEW, 2000, False)
