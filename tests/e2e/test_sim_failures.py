"""Each simulator, when a signal, a disk or a rank cuts its run short."""

import contextlib
import json
import math
import os
import resource
import signal
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
from harness import Case, command, is_open_mpi, run, run_json
from test_arm import write_series

Process = subprocess.Popen[str]


def children_of(parent: int) -> list[int]:
    children = []
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):  # The process may be gone by now.
            if f"\nPPid:\t{parent}\n".encode() in status.read_bytes():
                children.append(int(status.parent.name))
    return sorted(children)


def ranks_of(launcher: Process) -> list[int]:
    """MPICH's launcher starts them through a proxy."""
    return [rank for child in children_of(launcher.pid) for rank in children_of(child) or [child]]


def is_running(process: int) -> bool:
    try:
        return ") Z " not in Path(f"/proc/{process}/stat").read_text()
    except OSError:
        return False


class Simulators(Case):
    def setUp(self) -> None:
        super().setUp()
        series = self.folder / "series.txt"
        write_series(series, 300)
        self.out = self.folder / "out"
        self.out.mkdir()
        self.brief: dict[str, list[object]] = {
            "timewarp": ["--model", "phold:lps=64", "--end", 100],
            "branch": ["--model", "airport", "--end", 10000],
            "arm": [series, "--atoms", 50, "--best", 1, "--threads", 1],
        }
        self.endless: dict[str, list[object]] = {
            "timewarp": ["--model", "phold:lps=64,work=20", "--end", 1e12],
            "branch": ["--model", "airport:airports=8,planes=16", "--keep", 4, "--end", 1e12],
            "arm": [series, "--atoms", 100, "--quanta", 7, "-o", self.out / "model.json"],
        }

    def each(self) -> Iterator[str]:
        for name in self.brief:
            yield name
            for path in self.out.iterdir():
                path.unlink()

    def start(self, *words: object, ranks: int = 0, output: Any = None, size: int = -1) -> Process:
        def prepare() -> None:
            if size >= 0:
                resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

        process = subprocess.Popen(
            command("sim", *words, ranks=ranks),
            stdin=subprocess.DEVNULL,
            stdout=output or subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=prepare,
            # MPICH's shared memory is files, which the limit on their size would also hit.
            env={**os.environ, "UCX_TLS": "self"} if size >= 0 else None,
        )
        self.addCleanup(process.wait)
        self.addCleanup(process.terminate)
        return process

    def start_endless(self, name: str, trace: str, ranks: int = 0) -> Process:
        """Returns once the run is under way, which its growing trace shows."""
        process = self.start(name, *self.endless[name], "--trace", self.out / trace, ranks=ranks)
        journal = self.out / (trace + ".partial.h5" * trace.endswith(".otf2"))
        deadline = time.monotonic() + 60
        sizes: set[int] = set()
        while len(sizes) < 3:
            self.assertTrue(process.poll() is None and time.monotonic() < deadline, name)
            with contextlib.suppress(FileNotFoundError):
                sizes.add(journal.stat().st_size)
            time.sleep(0.01)
        return process

    def assert_fails(self, process: Process, says: str, *kept: str) -> str:
        """With one message, leaving only these files. Returns what it printed."""
        output, errors = process.communicate(timeout=60)
        messages = [line for line in errors.splitlines() if line.startswith("rewarp-sim: ")]
        self.assertEqual((process.returncode, len(messages)), (1, 1), errors)
        self.assertIn(says, messages[0])
        self.assertEqual({path.name for path in self.out.iterdir()}, set(kept))
        return output

    def check_stopped_trace(self, name: str, trace: Path) -> None:
        with h5py.File(trace) as whole:
            self.assertIn("interrupted", json.loads(whole["info/run"][0])["stopped"])
        summary = run_json("analyze", "summary", trace)
        if name == "branch":
            self.assertGreater(summary["stopped_branches"], 0)
            self.assertAlmostEqual(summary["probability_sum"] + summary["pruned_probability"], 1)
        if name == "arm":
            self.assertIn("did not finish", summary["unfinished"])

    def test_ctrl_c_leaves_a_whole_trace_and_no_result(self) -> None:
        for name in self.each():
            process = self.start_endless(name, "run.h5")
            process.send_signal(signal.SIGINT)
            self.assertEqual(self.assert_fails(process, "interrupted", "run.h5"), "")
            self.check_stopped_trace(name, self.out / "run.h5")

    def test_a_signal_to_one_rank_ends_all_without_a_slow_conversion(self) -> None:
        kept = "run.otf2.partial.h5"
        for name in self.each():
            process = self.start_endless(name, "run.otf2", ranks=2)
            os.kill(ranks_of(process)[-1], signal.SIGTERM)
            self.assertEqual(self.assert_fails(process, kept, kept), "")
            self.check_stopped_trace(name, self.out / kept)

    def test_ctrl_c_on_mpirun_leaves_no_rank(self) -> None:
        process = self.start_endless("timewarp", "run.h5", ranks=2)
        ranks = ranks_of(process)
        process.send_signal(signal.SIGINT)
        self.assertNotIn("digest", process.communicate(timeout=60)[0])
        if is_open_mpi():  # After Ctrl-C, MPICH's launcher often drops its ranks' status.
            self.assertNotEqual(process.returncode, 0)
        deadline = time.monotonic() + 30
        while any(map(is_running, ranks)):
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)
        self.assertEqual(run_json("analyze", "summary", self.out / "run.h5")["ranks"], 2)

    def test_a_search_that_loses_a_rank_saves_no_model(self) -> None:
        process = self.start_endless("arm", "run.h5", ranks=2)
        os.kill(ranks_of(process)[-1], signal.SIGKILL)
        self.assertNotIn("Objective", process.communicate(timeout=60)[0])
        self.assertNotEqual(process.returncode, 0)
        self.assertFalse((self.out / "model.json").exists())

    def test_a_long_search_is_announced_and_shows_progress(self) -> None:
        process = self.start("arm", *self.endless["arm"])
        assert process.stderr
        announcement = rf"searching {math.comb(106, 7)} vectors.* about [\d.]+ \w+$"
        self.assertRegex(process.stderr.readline(), announcement)
        self.assertRegex(process.stderr.readline(), r"searching: [\d.e-]+%")
        process.send_signal(signal.SIGINT)
        self.assertEqual(self.assert_fails(process, "of the search"), "")

    def test_a_full_disk_fails_the_run_and_only_a_search_has_a_result(self) -> None:
        for name in self.each():
            process = self.start(name, *self.brief[name], "--trace", self.out / "a.h5", size=50000)
            self.assertEqual(bool(self.assert_fails(process, "a.h5", "a.h5")), name == "arm")

    def test_a_result_that_cannot_be_written_is_an_error(self) -> None:
        for name in self.each():
            with open("/dev/full", "w") as full:
                process = self.start(name, *self.brief[name], output=full)
            self.assert_fails(process, "standard output: No space left")

    def test_a_closed_pipe_does_not_cost_the_trace(self) -> None:
        for name in self.each():
            reading, writing = os.pipe()
            os.close(reading)
            words = *self.brief[name], "--json", "--trace", self.out / "a.h5"
            process = self.start(name, *words, output=writing)
            os.close(writing)
            process.communicate(timeout=60)
            self.assertNotEqual(process.returncode, 0)
            with h5py.File(self.out / "a.h5") as whole:
                self.assertGreater(len(whole["executions/id"]), 0)

    def test_what_would_lose_the_result_is_refused_before_the_run(self) -> None:
        for name, words in self.endless.items():
            self.assert_refused("sim", name, *words, "--json", "--csv", says="either", status=2)
            self.assert_refused("sim", name, *words, "--trace", self.out / "no/a.h5", says="a.h5")

    def test_rank_0_fails_alone(self) -> None:
        missing = self.out / "missing" / "model.json"
        done = run("sim", "arm", *self.brief["arm"], "-o", missing, ranks=2, status=1, timeout=60)
        self.assertEqual(done.stderr.count("cannot write"), 1)
