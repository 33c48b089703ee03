"""How long `partition` and a scaling study take, and what `partition` gains on real models."""

import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

from figures import figure, section
from harness import BUILD, SHARED, run_json

ALL_RANKS = "/".join(str(2**n) for n in range(9))


def timed(*words: object) -> tuple[Any, float]:
    start = time.perf_counter()
    result = run_json("replay", *words)
    return result, time.perf_counter() - start


def write_trace(folder: Path, shape: str, lps: int, events: int) -> Path:
    path = folder / f"{shape}-{lps}.bin"
    words = [BUILD / "bench" / "replay", "write", events, path, shape, lps]
    subprocess.run([str(word) for word in words], check=True)
    return path


def real_models() -> None:
    """The gain is replayed by `whatif` under another seed than the one that chose the mapping."""
    for model, ranks, target in ("codes-dally", 8, 1.28), ("airport", 32, 1.30):
        trace = SHARED / "ross" / model / "ross-stats-evtrace.bin.gz"
        with tempfile.TemporaryDirectory() as scratch:
            mapping = Path(scratch) / "mapping.csv"
            run_json("replay", "partition", trace, "--ranks", ranks, "-o", mapping)
            flags = ["whatif", trace, "--ranks", ranks, "--policy", "none", "--seed", 99]
            blocks, cut = (
                run_json("replay", *flags, "--mapping", how)["runs"][0]["seconds"]
                for how in ("block", mapping)
            )
        figure(f"{model} on {ranks} ranks against blocks", blocks / cut, "times", at_least=target)
    trace = SHARED / "ross" / "codes-dally" / "ross-stats-evtrace.bin.gz"
    seconds = timed("whatif", trace, "--ranks", ALL_RANKS)[1]
    figure("scaling of codes-dally, 1 to 256 ranks", seconds, "s", at_most=20)


def main() -> None:
    section("Planning: partition and scaling")
    with tempfile.TemporaryDirectory() as scratch:
        for shape in "torus", "phold":
            trace = write_trace(Path(scratch), shape, 1_000_000, 4_000_000)
            mapping = Path(scratch) / "mapping.csv"
            result, seconds = timed("partition", trace, "--ranks", 64, "-o", mapping)
            figure(f"partition of a {shape}, a million LPs, 64 ranks", seconds, "s", at_most=60)
            figure("  against blocks, on events held out", result["held_out_speedup"] or 1, "times")
        trace = write_trace(Path(scratch), "phold", 1024, 300_000)
        seconds = timed("whatif", trace, "--ranks", ALL_RANKS)[1]
        figure("scaling of PHOLD, 300,000 events, 1 to 256 ranks", seconds, "s", at_most=20)
    if SHARED.is_dir():
        real_models()
    else:
        print("  the real models are skipped: ../shared is absent")


if __name__ == "__main__":
    main()
