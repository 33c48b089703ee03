"""Real ROSS and CODES on 2 to 32 ranks of a simulated cluster, whose costs are known.

Nothing is fitted: the replay takes a sequential trace and the cluster's platform file.
"""

import json
from pathlib import Path
from typing import Any

from errors import Setting, count_error, print_settings, print_speedup_errors, print_spread
from figures import figure, section
from harness import SHARED, run_json

FOLDER = SHARED / "ross" / "many-ranks"
DEFAULTS = "--batch 16 --gvt-interval 16 --groups 16 --policy none"


def predict(trace: Path, run: dict[str, Any]) -> Setting:
    policy = "none"
    if run["max_opt_lookahead"] is not None:
        policy = f"early-gvt:size={run['max_opt_lookahead']}"
    if run["window"] is not None:
        policy = f"window:size={run['window']}"
    flags = (
        f"--ranks {run['ranks']} --batch {run['batch']} --gvt-interval {run['gvt_interval']}"
        f" --groups {run['nkp']} --policy {policy}"
    )
    platform = ["--platform", FOLDER / "platform.json", "--replications", 1]
    # CODES deals a rank's LPs to its groups in turn.
    grouping = ["--grouping", "round-robin"] if trace.parent.name.startswith("codes") else []
    estimates = run_json("replay", "whatif", trace, *platform, *grouping, *flags.split())
    return Setting(flags, estimates["runs"][-1], [run])


def examine(folder: Path) -> list[list[Setting]]:
    """The settings at each rank count, with ROSS's defaults first where they were run."""
    by_ranks: dict[int, list[Setting]] = {}
    for run in json.loads((folder / "measured.json").read_text())["runs"]:
        setting = predict(folder / "ross-stats-evtrace.bin.gz", run)
        by_ranks.setdefault(run["ranks"], []).append(setting)
    section(f"ROSS on a simulated cluster, {folder.name}")
    print_settings([setting for study in by_ranks.values() for setting in study])
    return list(by_ranks.values())


def main() -> None:
    folders = sorted(path.parent for path in FOLDER.glob("*/measured.json"))
    if not folders:
        print("ROSS on many ranks: skipped, since ../shared is absent")
        return
    studies = [study for folder in folders for study in examine(folder)]
    settings = [setting for study in studies for setting in study]
    section("ROSS on a simulated cluster, all")
    figure("count error", count_error(settings), "", at_most=1.15)
    print_spread("error of the run time", [s.error("seconds") for s in settings], median=5)
    print_speedup_errors([study for study in studies if study[0].name.endswith(DEFAULTS)])


if __name__ == "__main__":
    main()
