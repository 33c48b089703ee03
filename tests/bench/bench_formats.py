"""Each format: the time to read its event graph or to write it, and the peak memory."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from figures import figure, section
from harness import BUILD, command, run

PROGRAM = BUILD / "bench" / "formats"


def ross_trace(path: Path, events: int, ranks: int) -> Path:
    subprocess.check_call([PROGRAM, "write", path, str(events), str(ranks)])
    return path


def converted(source: Path, name: str, *options: str) -> Path:
    run("convert", source, source.with_name(name), "--force", *options)
    return source.with_name(name)


def measure(name: str, path: Path, at_least: float | None = None, memory: bool = True) -> None:
    rounds = [json.loads(subprocess.check_output([PROGRAM, "read", path])) for _ in range(3)]
    result = sorted(rounds, key=lambda one: one["seconds"])[1]
    figure(name, result["events"] / result["seconds"] / 1e6, "M events/s", at_least=at_least)
    if memory:
        figure("  peak memory", result["bytes"] / result["events"], "bytes/event", at_most=80)


def measure_writing(name: str, trace: Path, events: int, output: str, *options: str) -> None:
    words = command("convert", trace, trace.with_name(output), "--force", *options)
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(words[0], words, os.environ), 0)
    assert status == 0, words
    figure(name, (time.perf_counter() - start) / events * 1e6, "us/event")
    figure("  peak memory", usage.ru_maxrss * 1024 / events, "bytes/event")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="rewarp-") as name:
        ross = Path(name) / "evtrace.bin"
        section("Reading 10 million events of 8,192 LPs")
        measure("ROSS, sequential", ross_trace(ross, 10**7, 1))
        measure("ROSS, committed on 4 ranks", ross_trace(ross, 10**7, 4))
        measure("HDF5", converted(ross, "trace.h5"), at_least=20)
        section("Writing those from HDF5")
        measure_writing("CSV", ross.with_name("trace.h5"), 10**7, "trace.csv")
        measure_writing("Perfetto, narrowed", ross.with_name("trace.h5"), 10**7, "trace.json")
        section("Reading 1 million events")
        ross_trace(ross, 10**6, 1)
        measure("HDF5, compressed", converted(ross, "trace.h5", "--compress"), memory=False)
        measure("CSV", converted(ross, "trace.csv"), memory=False)
        whole = converted(ross, "trace.h5")
        measure_writing("Writing all to Perfetto", whole, 10**6, "trace.json", "--to", "1e99")


if __name__ == "__main__":
    main()
