"""What recording costs a simulator of about 150 ns an event, and the speed of OTF2."""

import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from figures import figure, section
from harness import BUILD, mpirun, run

EVENTS = 2_000_000  # on each rank
ROUNDS = 5


def simulate(trace: Path | None, events: int, steps: int) -> dict[str, float]:
    if trace:
        trace.unlink(missing_ok=True)
    arguments = (BUILD / "bench" / "record", trace or "-", events, steps)
    words = [*mpirun(2), *map(str, arguments)]
    result: dict[str, float] = json.loads(subprocess.check_output(words))
    return result


def seconds_to_convert(source: Path, target: Path) -> float:
    start = time.perf_counter()
    run("convert", source, target)
    return time.perf_counter() - start


def bench_recording(trace: Path) -> None:
    section("Recording: an execution and a message for each event, on each of 2 ranks")
    seconds = min(simulate(None, EVENTS, 16)["seconds"] for _ in range(2))
    steps = max(1, round(16 * 150e-9 * EVENTS / seconds))
    pairs = [(simulate(None, EVENTS, steps), simulate(trace, EVENTS, steps)) for _ in range(ROUNDS)]
    scale = 1e9 / EVENTS
    plain = statistics.median(off["seconds"] for off, _ in pairs) * scale
    added = [(on["seconds"] - off["seconds"]) * scale for off, on in pairs]
    figure("an event, unrecorded", plain, "ns")
    figure("added on each rank, closing included", statistics.median(added), "ns", at_most=70)
    figure("  in the slowest round", max(added), "ns")
    figure("  closing", statistics.median(on["closing"] for _, on in pairs) * scale, "ns")
    figure("stalls over 0.5 ms", statistics.median(on["slow_calls"] for _, on in pairs), "a run")
    figure("file", trace.stat().st_size / (2 * EVENTS), "bytes an event", at_most=56)
    short = simulate(trace, EVENTS // 8, steps)
    figure("peak memory, 8 times the events", pairs[0][1]["peak_kib"] / short["peak_kib"], "times")


def bench_many_ranks(trace: Path, events: int = 10_240_000) -> None:
    section(f"Recording {events:,} events on ranks that share this machine's cores")
    for ranks, clocks in (2, "steady"), (256, "steady"), (256, "drift"):
        arguments = (BUILD / "bench" / "record_ranks", trace, ranks, events // ranks, clocks)
        seconds = json.loads(subprocess.check_output(list(map(str, arguments))))
        for step in "opening", "writing", "closing":
            figure(f"{ranks} ranks, {clocks} clocks: {step}", 1e3 * seconds[step], "ms")
        figure("  file", trace.stat().st_size / events, "bytes an event")
        trace.unlink()


def bench_otf2(trace: Path, events: int) -> None:
    section("OTF2: an execution and a message for each event")
    archive = trace.with_suffix(".otf2")
    figure("from HDF5", events / seconds_to_convert(trace, archive) / 1e6, "M events/s")
    back = trace.with_name("back.h5")
    figure("to HDF5", events / seconds_to_convert(archive, back) / 1e6, "M events/s")
    size = sum(file.stat().st_size for file in archive.with_suffix("").iterdir())
    figure("archive", size / events, "bytes an event")


with tempfile.TemporaryDirectory(prefix="rewarp-") as folder:
    bench_recording(Path(folder) / "run.h5")
    bench_otf2(Path(folder) / "run.h5", 2 * (EVENTS // 8))
    bench_many_ranks(Path(folder) / "many.h5")
