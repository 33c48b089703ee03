"""Checks that no setting changes what a ROSS model commits. Each seed draws a model of
tests/ross/varied.c, a mapping, a policy, a configuration, a memory bound and 2 to 8 ranks. The
count and digest of its committed events must be those of the sequential run without the library.

Usage: PYTHONPATH=tests/e2e unchanged.py [COUNT [FIRST_SEED]]

It needs build/tests/ross-varied and ross-varied-plain. For another ROSS, build those in another
folder, and name that in REWARP_BUILD.
"""

import functools
import json
import os
import random
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import BUILD, mpirun, run_json

SEEDS_A_MODEL = 8  # which share one sequential run
RUNS_AT_ONCE = 2  # a run is mostly its launch
QUICK_LAUNCH = {
    "HWLOC_PLUGINS_PATH": os.devnull,
    "OMPI_MCA_coll": "basic,tuned,libnbc,self",
    "OMPI_MCA_osc": "pt2pt",
    "PMIX_MCA_gds": "hash",
}
END = "--end=8"


@functools.cache
def policies() -> list[str]:
    """Those that ROSS can run without having been trained."""
    rows = run_json("replay", "list")["policies"]
    return [row["name"] for row in rows if row["ross"] != "no" and row["name"] != "trained"]


def draw_model(seed: int) -> tuple[str, ...]:
    draw = random.Random(f"model {seed // SEEDS_A_MODEL}")
    flags = [f"--lps={draw.choice([8, 13, 21, 40])}", f"--events={draw.choice([1, 3, 6])}"]
    flags += [f"--remote={draw.choice([5, 50, 100])}", f"--words={draw.choice([0, 0, 9, 600])}"]
    flags += [flag for flag in ("--ties", "--zero-delays") if draw.random() < 0.5]
    return (*flags, *["--burst=1500"] * (draw.random() < 0.1))


def draw_run(seed: int, model: tuple[str, ...], most_ranks: int, folder: Path) -> list[str]:
    draw = random.Random(f"run {seed}")
    ranks, lps = draw.randint(2, most_ranks), int(model[0].split("=")[1])
    config = {
        "policy": draw.choice(policies()) if draw.random() < 0.6 else "none",
        "batch": draw.choice([1, 4, 16, 64]),
        "gvt_interval": draw.choice([2, 4, 16, 128]),
        "groups": draw.choice([0, 1, 3, 16]),
        "gvt": draw.choice(["blocking", "asynchronous", "asynchronous"]),
        "queue": draw.choice(["default", "fast"]),
        "sends": draw.choice(["immediate", "gathered"]),
    }
    (folder / "config.json").write_text(json.dumps(config))
    places = [*range(ranks), *(draw.randrange(ranks) for _ in range(lps - ranks))]
    draw.shuffle(places)
    rows = "".join(f"{lp},{rank}\n" for lp, rank in enumerate(places))
    (folder / "mapping.csv").write_text(f"lp,rank\n{rows}")
    flags = ["--rewarp-config=config.json", "--avl-size=2"]
    flags += [f"--synch={draw.choice([3] * 9 + [5])}"]
    for chance, more in [
        (0.3, ["--in-turn"]),
        (0.4, ["--rewarp-mapping=mapping.csv"]),
        (0.3, [f"--rewarp-buffers={draw.choice([1, 100, 400])}"]),
        (0.1, [f"--hook={draw.choice([2, 7])}"]),
        (0.1, ["--rewarp-trace=run.h5", "--rewarp-force"]),
    ]:
        flags += more * (draw.random() < chance)
    flags += ["--clock-rate=10000000"] * ("--synch=5" in flags)  # for short intervals
    program = str(BUILD / "tests" / "ross-varied")
    return [*mpirun(ranks, yielding=True), program, END, *model, *flags]


def committed(words: list[str], folder: Path | str) -> tuple[str, ...] | str:
    """The count and the digest, or what went wrong."""
    words = ["timeout", "200", *words]
    # Launchers that share a temporary folder race to remove it.
    own = os.environ | QUICK_LAUNCH | {"TMPDIR": str(folder)}
    done = subprocess.run(words, cwd=folder, env=own, input="", capture_output=True, text=True)
    found = re.search(r"Net Events Processed\s+(\d+).*^Digest (\d+)", done.stdout, re.S | re.M)
    if done.returncode or not found:
        return f"status {done.returncode}\n{done.stdout[-500:]}{done.stderr[-1500:]}"
    return found.groups()


@functools.cache
def sequential(model: tuple[str, ...]) -> tuple[str, ...]:
    program = str(BUILD / "tests" / "ross-varied-plain")
    with tempfile.TemporaryDirectory() as folder:
        extra = f"--extramem={40000 if '--burst=1500' in model else 2000}"
        result = committed([*mpirun(1), program, END, "--synch=1", extra, *model], folder)
    if isinstance(result, str):
        raise RuntimeError(f"the sequential run of {' '.join(model)} failed: {result}")
    return result


def fault(seed: int, most_ranks: int = 8) -> str | None:
    model = draw_model(seed)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        words = draw_run(seed, model, most_ranks, folder)
        found, expected = committed(words, folder), sequential(model)
        if found == expected:
            return None
        config = (folder / "config.json").read_text()
        return f"seed {seed}: {' '.join(words)}\n{config}\nexpected {expected}, found {found}"


def main() -> int:
    count, first = [*map(int, sys.argv[1:]), *(1000, 0)[len(sys.argv) - 1 :]]
    failed = 0
    runs = ThreadPoolExecutor(RUNS_AT_ONCE).map(fault, range(first, first + count))
    for done, text in enumerate(runs, 1):
        if text:
            print(text, flush=True)
            failed += 1
        if done % 25 == 0 or done == count:
            print(f"{done} combinations, of which {failed} differ", flush=True)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
