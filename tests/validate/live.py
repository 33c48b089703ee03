"""Rewarp's own kernel on two ranks of this machine: every live policy, predicted from one recording.

Usage: live.py [WORD]...  Only the workloads whose names hold one of the words are run. RUNS=N sets
the live runs of each setting (5), and CANCELLATION=lazy changes that.
"""

import os
import statistics
import sys
from dataclasses import dataclass, replace
from pathlib import Path

from errors import Setting, print_settings, print_speedup_errors, print_spread
from figures import figure, section
from harness import run_json
from kernel import Workload, predict_policies

RUNS = int(os.environ.get("RUNS", "5"))
CANCELLATION = os.environ.get("CANCELLATION", "aggressive")

# Each runs for a fifth of a second or so, and longer where it thrashes. The replay's rules were
# chosen with these in view.
DEVELOPMENT = {
    "spn-dd": ("spn:timing=dd,tokens=4,work=5", 12000),
    "spn-sd": ("spn:timing=sd,tokens=16,work=10", 1000),
    "spn-ds": ("spn:timing=ds,tokens=100,work=2", 600),
    "spn-ss": ("spn:timing=ss,tokens=4,work=20", 1600),
    "docflow-low": ("docflow:offices=8,tokens=1,work=10", 900),
    "docflow-high": ("docflow:offices=8,tokens=64,work=3", 45),
    "phold-1us": ("phold:lps=1024,events=1,remote=0.25,work=1", 300),
    "phold-50us": ("phold:lps=32,events=2,remote=0.5,work=50", 100),
    "phold-uneven": ("phold:lps=64,events=2,remote=0.5,work=2,imbalance=6", 300),
    "phold-uneven-wide": ("phold:lps=512,events=1,remote=0.25,work=5,imbalance=15", 40),
}

# Chosen once the rules were final. One that leads to a change of a rule moves to the list above.
HELD_OUT = {
    "phases": ("phases:lps=48,events=2,length=20,work=4", 11000),
    "workshop": ("examples/model/workshop.pnml --work 8", 10000),
    "docflow-mixed": ("docflow:offices=6,tokens=5,ratio=1.2,timing=mixed,work=6", 3000),
}

SUITES = {"development": DEVELOPMENT, "held-out": HELD_OUT}


@dataclass
class Result:
    policies: list[Setting]  # `none` first
    tuned: Setting
    from_one_rank: Setting
    oracle_gain: float


def predict_tuned(trace: Path) -> Setting:
    config = trace.with_suffix(".config")
    flags = run_json("replay", "tune", trace, "-o", config)["flags"]
    return Setting(flags, run_json("replay", "whatif", trace, *flags.split())["runs"][-1])


def examine(workload: Workload) -> Result:
    trace, alone = workload.record(), replace(workload, ranks=1).record()
    policies, oracle_gain = predict_policies(trace)
    tuned = predict_tuned(trace)
    workload.measure([*policies, tuned], RUNS)
    estimate = run_json("replay", "whatif", alone, "--ranks", workload.ranks, "--policy", "none")
    from_one_rank = Setting("none, recorded on one rank", estimate["runs"][0], policies[0].live)
    section(f"{workload}; oracle's gain {oracle_gain:.0%}; tune's choice is last but one")
    print_settings([*policies, tuned, from_one_rank])
    return Result(policies, tuned, from_one_rank, oracle_gain)


def print_errors(settings: list[Setting]) -> None:
    undoing = [setting for setting in settings if setting.undoes()]
    for key, counted, target in ("seconds", settings, 10), ("rolled_back", undoing, 30):
        print_spread(f"error in {key}", [setting.error(key) for setting in counted], most=target)
        if RUNS > 1:
            print_spread("the live runs' own spread", [setting.spread(key) for setting in counted])


def print_tuning(results: list[Result]) -> None:
    behind, gains = [], []
    for result in results:
        seconds = [setting.measured("seconds") for setting in [*result.policies, result.tuned]]
        behind.append(100 * (seconds[-1] / min(seconds) - 1))
        gains.append(100 * (1 - seconds[-1] / seconds[0]))
    figure("tune: behind the fastest live setting", statistics.median(behind), "%", at_most=5)
    figure("  at worst", max(behind), "%")
    figure("  time saved against none", statistics.median(gains), "%")


def print_hazard(results: dict[str, Result]) -> None:
    losses = []
    for name, result in results.items():
        hazard = next((s for s in result.policies if s.name == "--policy hazard"), None)
        if not hazard:
            return
        gain = 1 - hazard.measured("seconds") / result.policies[0].measured("seconds")
        losses.append(-100 * gain)
        if result.oracle_gain > 0.1:
            share = gain / result.oracle_gain
            figure(f"hazard: share of oracle's gain on {name}", share, "", at_least=0.5)
    figure("hazard: worst slowdown against none", max(losses), "%", at_most=3)


def print_summary(title: str, results: dict[str, Result]) -> None:
    section(f"The {len(results)} {title} workloads, with {RUNS} live runs of each setting")
    studies = [result.policies for result in results.values()]
    print_errors([setting for study in studies for setting in study])
    print_speedup_errors(studies)
    print_tuning(list(results.values()))
    print_hazard(results)
    section("  `none`, predicted from a recording on one rank")
    print_errors([result.from_one_rank for result in results.values()])


def main() -> None:
    for title, suite in SUITES.items():
        results = {
            name: examine(Workload(model, end, cancellation=CANCELLATION))
            for name, (model, end) in suite.items()
            if any(word in name for word in sys.argv[1:] or [""])
        }
        if results:
            print_summary(title, results)


if __name__ == "__main__":
    main()
