"""The errors of `whatif` against measured ROSS runs, from which replay/study/errors.c takes its
figures, and how often its ranges hold the measured median.

Usage: ranges.py [FOLDER]...  The folders are those of ross.py. Each is replayed on a platform that
is fitted to its default run alone, and on the preset `ross`. Speed-ups are against that run.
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


Pair = tuple[dict[str, float], Any]


def estimate(trace: Path, platform: object, setting: dict[str, Any], scratch: Path) -> Any:
    lookahead = setting["max_opt_lookahead"]
    config = {key: setting[name] for key, name in KEYS.items()}
    config["policy"] = "none" if lookahead is None else f"early-gvt:size={lookahead}"
    (scratch / "config.json").write_text(json.dumps(config))
    flags = ["--platform", platform, "--config", scratch / "config.json", "--replications", 5]
    return run_json("replay", "whatif", trace, *flags, "--keep-graph", scratch / "graph")["runs"][-1]


def compare(folder: Path, fitted: bool) -> list[Pair]:
    """The measured medians and the estimate of each setting but the default."""
    trace = next(folder.glob("ross-stats-evtrace.bin*"))
    settings = json.loads((folder / "measured.json").read_text())["runs"]
    with tempfile.TemporaryDirectory() as scratch:
        platform = Path(scratch) / "platform.json"
        run("replay", "calibrate", trace, "--ross-stats", folder / "default-run.txt", "-o", platform)
        own = json.loads(platform.read_text())
        if not fitted:
            platform.write_text(json.dumps({"base": own["simulator"], "groups": own["groups"]}))
        default = next(
            setting
            for setting in settings
            if setting["max_opt_lookahead"] is None
            and all(setting[name] == own[key] for key, name in KEYS.items())
        )
        pairs = []
        for setting in settings:
            if setting is not default:
                real = {key: statistics.median(setting[key]) for key in ("seconds", "rolled_back")}
                real["speedup"] = statistics.median(default["seconds"]) / real["seconds"]
                pairs.append((real, estimate(trace, platform, setting, Path(scratch))))
        return pairs


def ninth_decile(values: list[float]) -> float:
    return sorted(values)[math.ceil(0.9 * len(values)) - 1] if values else math.nan


def report(name: str, pairs: list[Pair]) -> None:
    section(f"Errors of whatif {name}, as logarithms that nine in ten of {len(pairs)} are within")
    for key, noun in FIGURES.items():
        few = 100 if key == "rolled_back" else 0
        errors = [abs(math.log((row[key] + few) / (real[key] + few))) for real, row in pairs]
        held = [row[f"{key}_low"] <= real[key] <= row[f"{key}_high"] for real, row in pairs]
        if key == "speedup":
            both = list(zip(errors, (abs(math.log(row[key])) for _, row in pairs)))
            figure("speed-up, of changes under 15%", ninth_decile([e for e, c in both if c < 0.15]), "")
            figure("speed-up, as a share of larger ones", ninth_decile([e / c for e, c in both if c >= 0.15]), "")
        else:
            figure(noun, ninth_decile(errors), "")
        figure(f"{noun}: within the range", 100 * statistics.fmean(held), "%")


def main() -> None:
    folders = list(measured_folders("Ranges"))
    for name, fitted in ("like a measured run", True), ("with no measured run", False):
        if folders:
            report(name, [pair for folder in folders for pair in compare(folder, fitted)])


if __name__ == "__main__":
    main()
