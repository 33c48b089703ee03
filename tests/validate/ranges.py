"""How often the ranges of `whatif` hold the median of measured ROSS runs, and how wide they are.

Usage: ranges.py [FOLDER]...  The folders are those of ross.py. Each platform is fitted to the
default run alone, and the speed-ups are against that setting.
"""

import json
import math
import statistics
import tempfile
from pathlib import Path
from typing import Any

from figures import figure, section
from harness import run, run_json
from ross import measured_folders

KEYS = {"batch": "batch", "gvt_interval": "gvt_interval", "groups": "nkp"}
FIGURES = {"seconds": "run time", "rolled_back": "rolled-back events", "speedup": "speed-up"}


def estimate(trace: Path, platform: Path, default: dict[str, Any], setting: dict[str, Any]) -> Any:
    lookahead = setting["max_opt_lookahead"]
    policy = "none" if lookahead is None else f"early-gvt:size={lookahead}"
    flags = ["--policy", policy, "--replications", "5"]
    for key, name in KEYS.items():
        flags += [f"--{key.replace('_', '-')}", f"{default[name]}/{setting[name]}"]
    rows = run_json("replay", "whatif", trace, "--platform", platform, *flags)["runs"]
    return next(
        row
        for row in rows
        if (row["policy"] == "none") == (lookahead is None)
        and all(row[key] == setting[name] for key, name in KEYS.items())
    )


def compare(folder: Path) -> list[tuple[dict[str, float], Any]]:
    """The measured medians and the estimate of each setting but the default."""
    trace = next(folder.glob("ross-stats-evtrace.bin*"))
    settings = json.loads((folder / "measured.json").read_text())["runs"]
    with tempfile.TemporaryDirectory() as scratch:
        platform = Path(scratch) / "platform.json"
        stats = folder / "default-run.txt"
        run("replay", "calibrate", trace, "--ross-stats", stats, "-o", platform)
        fitted = json.loads(platform.read_text())
        default = next(
            setting
            for setting in settings
            if setting["max_opt_lookahead"] is None
            and all(setting[name] == fitted[key] for key, name in KEYS.items())
        )
        pairs = []
        for setting in settings:
            if setting is not default:
                real = {key: statistics.median(setting[key]) for key in ("seconds", "rolled_back")}
                real["speedup"] = statistics.median(default["seconds"]) / real["seconds"]
                pairs.append((real, estimate(trace, platform, default, setting)))
        return pairs


def report(name: str, pairs: list[tuple[dict[str, float], Any]]) -> None:
    section(f"Ranges of whatif, {name}: {len(pairs)} settings")
    for key, noun in FIGURES.items():
        ranges = [(row[f"{key}_low"], real[key], row[f"{key}_high"]) for real, row in pairs]
        held = statistics.fmean(low <= value <= high for low, value, high in ranges)
        few = 100 if key == "rolled_back" else 0
        widths = [math.sqrt((high + few) / (low + few)) for low, _, high in ranges]
        figure(f"{noun}: within the range", 100 * held, "%")
        figure(f"{noun}: median factor up and down", statistics.median(widths), "")


def main() -> None:
    for folder in measured_folders("Ranges"):
        report(folder.name, compare(folder))


if __name__ == "__main__":
    main()
