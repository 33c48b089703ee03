"""A streamed whatif against the same in memory. EVENTS=1e9 needs 42 GB of disk."""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from figures import figure, section
from harness import BUILD, command

EVENTS = float(os.environ.get("EVENTS", 5e7))
TWO_REPLAYS = ["--policy", "none", "--batch", "8/16", "--replications", 1, "--threads", 1]


def whatif(trace: Path, bound: float) -> tuple[float, float, bytes]:
    """The seconds, the peak bytes and the result."""
    words = command("replay", "whatif", trace, *TWO_REPLAYS, "--memory", f"{bound:.0f}")
    start = time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    assert process.stdout
    result = process.stdout.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    return time.perf_counter() - start, usage.ru_maxrss * 1024, result


def main() -> None:
    bound = max(4 * EVENTS, 200e6)
    section(f"Two replays of {EVENTS / 1e6:,.0f} million events, streamed on one thread")
    with tempfile.TemporaryDirectory(prefix="rewarp-") as name:
        trace = Path(name) / "long.h5"
        subprocess.check_call([BUILD / "bench" / "long_trace", trace, str(EVENTS)])
        seconds, peak, result = whatif(trace, bound)
        figure("the whole command", seconds, "s")
        figure("peak memory", peak / 1e6, "MB", at_most=bound / 1e6)
        if EVENTS <= 1e8:
            held_seconds, held_peak, held_result = whatif(trace, 1e12)
            assert result == held_result
            figure("time, against the same in memory", seconds / held_seconds, "times")
            figure("peak memory, against the same in memory", peak / held_peak, "times")


if __name__ == "__main__":
    main()
