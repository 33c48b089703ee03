"""Rewarp's own kernel on a simulated cluster: every live policy, predicted from one recording.

Usage: simulated.py [WORD]...  Only the workloads whose titles hold every word are run. The runs
are deterministic, so the machine need not be idle.
"""

import sys

from errors import Setting, count_error, print_settings, print_speedup_errors, print_spread
from figures import figure, section
from kernel import Workload, predict_policies

MODELS = {"phold:lps=256,remote=0.25,work=4": 40, "docflow:offices=64,tokens=4,work=4": 15}

SUITE = [
    Workload(model, end, ranks, cancellation, network)
    for model, end in MODELS.items()
    for ranks in (8, 32)
    for network in ("infiniband", "ethernet")
    for cancellation in ("aggressive", "lazy")
]


def examine(workload: Workload) -> list[Setting]:
    settings, _ = predict_policies(workload.record())
    workload.measure(settings, 1)
    section(str(workload))
    print_settings(settings)
    return settings


def print_summary(title: str, studies: list[list[Setting]]) -> None:
    settings = [setting for study in studies for setting in study]
    if not settings:
        return
    section(f"Simulated cluster, {title}")
    figure("count error", count_error(settings), "", at_most=1.15)
    print_spread("error of the run time", [s.error("seconds") for s in settings], median=5)
    print_speedup_errors(studies)


def main() -> None:
    chosen = [w for w in SUITE if all(word in str(w) for word in sys.argv[1:])]
    studies = {workload: examine(workload) for workload in chosen}
    for word in "8 ranks", "32 ranks", "infiniband", "ethernet", "aggressive", "lazy":
        print_summary(word, [study for w, study in studies.items() if word in str(w)])
    print_summary("all", list(studies.values()))


if __name__ == "__main__":
    main()
