"""Runs the built programs as a user would. Shared by the end-to-end tests and the benchmarks."""

import functools
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("REWARP_BUILD", ROOT / "build"))
SHARED = ROOT.parent / "shared"
DATA = ROOT / "tests" / "data"
SANITIZED = bool(os.environ.get("REWARP_SANITIZE"))
LAUNCHER = shlex.split(os.environ.get("REWARP_MPIRUN") or "mpirun")

# A shell starts background jobs with Ctrl-C ignored, and the programs under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

needs_shared = unittest.skipUnless(SHARED.is_dir(), "../shared is absent")
long_replays = unittest.skipIf(SANITIZED, "shorter tests take the sanitizers through the same code")
needs_smpi = unittest.skipIf(
    SANITIZED or not shutil.which("smpirun"), "needs SimGrid, whose coroutines ASan cannot follow"
)


@functools.cache
def open_mpi_version() -> int:
    """The major version; 0 for another MPI."""
    said = subprocess.run([*LAUNCHER, "--version"], capture_output=True, text=True).stdout
    found = re.search(r"\((?:Open MPI|OpenRTE)\) (\d+)", said)
    return int(found[1]) if found else 0


def is_open_mpi() -> bool:
    return open_mpi_version() > 0


def rank_environment() -> list[str]:
    """The launcher's words for each program's environment: MPI libraries leak."""
    if not SANITIZED:
        return []
    options = "detect_leaks=0:abort_on_error=1"
    return ["-x", f"ASAN_OPTIONS={options}"] if is_open_mpi() else ["-env", "ASAN_OPTIONS", options]


def mpirun(ranks: int, yielding: bool = False) -> list[str]:
    """The words that start a program on so many ranks of this machine. `yielding`: an idle rank
    gives up its core, where the MPI can be told to."""
    words = [*LAUNCHER, "-n", str(ranks)]
    if is_open_mpi():
        words += ["--oversubscribe", "--mca", "pml", "ob1", "--mca", "btl", "self,vader"]
        words += ["--mca", "oob_tcp_if_include", "lo"] * (open_mpi_version() < 5)
        words += ["--mca", "mpi_yield_when_idle", "1"] * yielding
        words += ["--allow-run-as-root"] * (os.geteuid() == 0)
    return words + rank_environment()


def command(program: str, *arguments: object, ranks: int = 0) -> list[str]:
    """The command line of rewarp-PROGRAM, under mpirun where ranks are given."""
    launcher = mpirun(ranks) if ranks else []
    return [*launcher, str(BUILD / "bin" / f"rewarp-{program}"), *map(str, arguments)]


def run(
    program: str, *arguments: object, ranks: int = 0, status: int = 0, timeout: float = 300
) -> subprocess.CompletedProcess[str]:
    """Runs rewarp-PROGRAM, and raises unless it ends with the given status."""
    return run_words(command(program, *arguments, ranks=ranks), status, timeout)


def run_words(
    words: list[str], status: int = 0, timeout: float = 300
) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(
        words, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=timeout
    )
    if done.returncode != status:
        raise AssertionError(f"{' '.join(words)}: status {done.returncode}\n{done.stderr}")
    return done


def run_json(program: str, *arguments: object, ranks: int = 0, timeout: float = 300) -> Any:
    return json.loads(run(program, *arguments, "--json", ranks=ranks, timeout=timeout).stdout)


def run_simulated(ranks: int, *arguments: object) -> Any:
    """The result of the Time Warp kernel on a simulated cluster."""
    words = [ROOT / "tests" / "smpi" / "run.sh", ranks, *arguments, "--json"]
    return json.loads(run_words(list(map(str, words))).stdout)


class Case(unittest.TestCase):
    """A test with a scratch folder, `self.folder`."""

    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="rewarp-")
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name)

    def assert_refused(self, *words: object, says: str, status: int = 1) -> None:
        """The command fails with one line of error that holds `says`, and prints no result."""
        done = run(str(words[0]), *words[1:], status=status)
        errors = [line for line in done.stderr.splitlines() if not line.startswith("note: ")]
        self.assertEqual(len(errors), 1, done.stderr)
        self.assertIn(says, errors[0])
        self.assertEqual(done.stdout, "")
