"""The horizon policy against none and against the best fixed window, replayed and live.

Usage: horizon.py [TRACE]...  Without traces it takes the ROSS models of ../shared, the suite of
live.py and the model `phases`. RANKS=2/8 limits the ranks, REPLICATIONS=N sets those of the final
comparison (5), and RUNS=0 leaves out the live runs.
"""

import os
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from figures import figure, section
from harness import SHARED, run, run_json
from kernel import FOLDER, Workload
from live import DEVELOPMENT, RUNS

RANKS = [int(word) for word in os.environ.get("RANKS", "2/8/32/128").split("/")]
REPLICATIONS = os.environ.get("REPLICATIONS", "5")


@dataclass
class Comparison:
    none: float
    window: float
    horizon: float


def replay(source: list[object], ranks: int, *flags: object) -> dict[str, float]:
    runs = run_json("replay", "whatif", *source, "--ranks", ranks, *flags, timeout=3600)["runs"]
    return {estimate["policy"]: estimate["seconds"] for estimate in runs}


def windows(sizes: list[float]) -> list[object]:
    return ["--policy", "window:size=" + "/".join(f"{size:.3g}" for size in sizes)]


def best_size(seconds: dict[str, float]) -> float:
    best = min((policy for policy in seconds if policy != "none"), key=lambda p: seconds[p])
    return float(best.partition("=")[2])


def compare(name: str, source: list[object], ranks: int) -> Comparison:
    """A coarse search finds the region of the best window. The best of three sizes there counts,
    with whatever luck it had."""
    search = ["--replications", 1, "--seed", 1000]
    size = best_size(replay(source, ranks, "--policy", "window", *search))
    size = best_size(replay(source, ranks, *windows([size * 2**k for k in (-6, -4, -2, -1, 0, 1, 2, 4)]), *search))
    near = windows([size / 1.4, size, size * 1.4])
    seconds = replay(source, ranks, *near, "--policy", "horizon", "--replications", REPLICATIONS)
    none, horizon = seconds.pop("none"), seconds.pop("horizon")
    row = Comparison(none, min(seconds.values()), horizon)
    print(
        f"  {name:<24} {ranks:5} {row.none / row.window:12.2f} {row.none / row.horizon:8.2f}"
        f" {row.window / row.horizon:6.2f}",
        flush=True,
    )
    return row


def heading(title: str) -> None:
    section(f"{title}: replayed speed-ups over none")
    print(f"  {'workload':<24} ranks  best window  horizon  ratio")


def compare_all(title: str, sources: dict[str, list[object]]) -> None:
    heading(title)
    rows = []
    for name, source in sources.items():
        lps = run_json("analyze", "summary", source[0])["lps"]
        rows += [compare(name, source, ranks) for ranks in RANKS if ranks <= lps]
    ratios = [row.window / row.horizon for row in rows]
    slowdowns = [100 * (row.horizon / row.none - 1) for row in rows]
    median = statistics.median(ratios)
    figure(f"share of the best window's speed-up, median of {len(rows)}", median, "")
    figure("  at worst", min(ratios), "", at_least=0.9)
    figure("  cases below 0.9", sum(ratio < 0.9 for ratio in ratios), "")
    figure("slowdown against none, at worst", max(slowdowns), "%", at_most=3)
    figure("  cases above 3%", sum(slowdown > 3 for slowdown in slowdowns), "")


def fitted(trace: Path, *flags: object) -> list[object]:
    """The trace with its platform, so that the fit is made once."""
    FOLDER.mkdir(exist_ok=True)
    platform = FOLDER / f"{trace.parent.name}-{trace.stem}-platform.json"
    run("replay", "calibrate", trace, *flags, "-o", platform, timeout=3600)
    return [trace, "--platform", platform]


def ross_sources() -> dict[str, list[object]]:
    return {
        trace.parent.name: fitted(trace, "--ross-stats", trace.parent / "default-run.txt")
        for trace in sorted(SHARED.glob("ross/*/ross-stats-evtrace.bin*"))
    }


def phases(ranks: int) -> Workload:
    """An LP a rank, and four cycles of 32,000 events."""
    events = min(16, 512 // ranks) or 1
    length = 16000 // (ranks * events)
    return Workload(f"phases:lps={ranks},events={events},length={length},work=1", 4 * 31 * length)


def compare_phases() -> None:
    heading("A pace that changes")
    rows = [compare("phases", [phases(ranks).record()], ranks) for ranks in RANKS]
    gain = min(100 * (row.window / row.horizon - 1) for row in rows)
    figure("faster than the best window, at worst", gain, "%", at_least=10)


def run_live(workloads: dict[str, Workload]) -> None:
    section("Live on two ranks, in milliseconds")
    print(f"  {'workload':<24} none  horizon  predicted")
    errors, slowdowns, wrong = [], [], 0
    for name, workload in workloads.items():
        predicted = replay([workload.record()], 2, "--policy", "horizon")["horizon"]
        runs: dict[str, list[Any]] = {"none": [], "horizon": []}
        for policy in list(runs) * RUNS:
            runs[policy].append(workload.simulate("--policy", policy))
        none, horizon = (statistics.median(r["seconds"] for r in runs[policy]) for policy in runs)
        wrong += sum(result["digest"] != runs["none"][0]["digest"] for result in runs["horizon"])
        errors.append(100 * abs(predicted / horizon - 1))
        slowdowns.append(100 * (horizon / none - 1))
        print(f"  {name:<22} {1e3 * none:6.1f} {1e3 * horizon:8.1f} {1e3 * predicted:10.1f}")
    figure("error in run time, median", statistics.median(errors), "%")
    figure("  at worst", max(errors), "%", at_most=10)
    figure("slowdown against none, at worst", max(slowdowns), "%", at_most=3)
    figure("runs with another digest", wrong, "", at_most=0)


def main() -> None:
    if sys.argv[1:]:
        compare_all("Your traces", {Path(name).stem: fitted(Path(name)) for name in sys.argv[1:]})
        return
    if SHARED.is_dir():
        compare_all("ROSS", ross_sources())
    suite = {name: Workload(model, end) for name, (model, end) in DEVELOPMENT.items()}
    compare_all("Rewarp's kernel", {name: fitted(suite[name].record()) for name in suite})
    compare_phases()
    if RUNS:
        run_live({**suite, "phases": phases(2)})


if __name__ == "__main__":
    main()
