"""--memory: the answers of a trace in memory, within the bound, and no scratch file left."""

import gzip
import os
import resource
import signal
import subprocess
import sys
import unittest
from array import array
from unittest import mock

from harness import DATA, SANITIZED, Case, command, run, run_words

QUICK = ["--replications", 1, "--json"]
ONE_REPLAY = ["--policy", "none", "--threads", 1, *QUICK]
LPS = 1000

# Started by a small process, since a child's peak begins at its parent's.
MEASURE = """import resource, subprocess, sys
subprocess.check_call(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024, file=sys.stderr)"""


def write_ring(path, steps):
    """A ROSS event trace in which every LP passes a token on at every step."""
    rows = array("I", [cell for i in range(LPS) for cell in (i, (i + 37) % LPS, 0, 0, 0, 0)])
    with path.open("wb") as file:
        for step in range(steps):
            for column in 2, 3:
                rows[column::6] = array("I", array("f", [step + column - 2]).tobytes()) * LPS
            file.write(rows)


def in_memory(folder):
    return run_words(["stat", "-f", "-c", "%T", str(folder)]).stdout.strip() == "tmpfs"


class Streaming(Case):
    def setUp(self):
        super().setUp()
        self.trace, self.scratch = self.folder / "evtrace.bin", self.folder / "scratch"
        self.scratch.mkdir()
        if in_memory(self.scratch):
            self.skipTest("the temporary folder is held in memory")
        self.enterContext(mock.patch.dict(os.environ, TMPDIR=str(self.scratch)))
        write_ring(self.trace, 70)

    def check(self, name, trace, *words, ranks=0):
        held = run("replay", name, trace, *words)
        words += ("--mpi",) if ranks else ()
        streamed = run("replay", name, trace, *words, "--memory", "64M", ranks=ranks)
        self.assertEqual(streamed.stdout, held.stdout)
        self.assertNotIn("streamed", held.stderr)
        self.assertIn(f"streamed through scratch files in {self.scratch}", streamed.stderr)

    def test_every_format_and_study_answers_as_in_memory(self):
        recording = self.folder / "run.h5"
        run("sim", "timewarp", "--model", "phold", "--end", 9, "--sequential", "--trace", recording)
        for trace in self.trace, recording, DATA / "warped2-events.csv":
            self.check("whatif", trace, "--policy", "window", "--policy", "oracle", *QUICK)
        self.check("calibrate", recording, "-o", self.folder / "platform.json", "--json")
        self.check("whatif", self.trace, "--ranks", "1/2/4", "--policy", "none", *QUICK)
        for _ in "written", "read":
            self.check("whatif", self.trace, "--keep-graph", self.folder / "kept", *ONE_REPLAY)
        keeping = ["--keep-graph", self.folder / "streamed", *ONE_REPLAY]
        written = run("replay", "whatif", self.trace, *keeping, "--memory", "64M")
        self.assertIn("kept the event graph", written.stderr)
        self.assertIn("streamed through", written.stderr)
        self.assertEqual(written.stdout, run("replay", "whatif", self.trace, *ONE_REPLAY).stdout)
        self.assertEqual(written.stdout, run("replay", "whatif", self.trace, *keeping).stdout)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_each_mpi_rank_streams(self):
        self.check("whatif", self.trace, "--policy", "window", "--threads", 1, *QUICK, ranks=2)

    @unittest.skipIf(SANITIZED, "ASan has memory of its own")
    def test_the_peak_stays_within_a_bound_that_the_trace_exceeds(self):
        write_ring(self.trace, 12000)
        held, streamed = (
            run_words([sys.executable, "-c", MEASURE, *words])
            for bound in ("1T", "250M")
            for words in [command("replay", "whatif", self.trace, *ONE_REPLAY, "--memory", bound)]
        )
        self.assertEqual(streamed.stdout, held.stdout)
        self.assertGreater(int(held.stderr.split()[-1]), 300e6)
        self.assertLess(int(streamed.stderr.split()[-1]), 250e6)

    @unittest.skipIf(SANITIZED, "ASan has memory of its own")
    def test_a_trace_that_cannot_be_streamed_is_refused_within_the_bound(self):
        write_ring(self.trace, 3000)
        packed = self.folder / "packed"
        packed.write_bytes(gzip.compress(self.trace.read_bytes(), 1))
        words = command("replay", "whatif", packed, *ONE_REPLAY, "--memory", "70M")
        done = run_words([sys.executable, "-c", MEASURE.replace("check_call", "call"), *words])
        self.assertRegex(done.stderr, "more than --memory allows.*rewarp-convert")
        self.assertLess(int(done.stderr.split()[-1]), 70e6)

    def test_scratch_files_never_go_to_memory(self):
        if not in_memory("/dev/shm") or in_memory("/var/tmp"):
            self.skipTest("needs /dev/shm in memory and /var/tmp on a disk")
        os.environ["TMPDIR"] = "/dev/shm"
        done = run("replay", "whatif", self.trace, *ONE_REPLAY, "--memory", "64M")
        self.assertIn("scratch files in /var/tmp", done.stderr)

    def test_ctrl_c_leaves_no_file(self):
        words = command("replay", "whatif", self.trace, "--memory", "64M", "--replications", 10000)
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
            self.assertTrue(any("streamed" in line for line in process.stderr))
            with open(f"/proc/{process.pid}/maps") as maps:
                mapped = maps.read()
            process.send_signal(signal.SIGINT)
        self.assertIn(str(self.scratch), mapped)
        self.assertEqual(process.returncode, -signal.SIGINT)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_no_room_for_scratch_files_is_one_clear_error(self):
        run("convert", self.trace, self.folder / "run.h5")
        for trace in self.trace, self.folder / "run.h5":
            done = subprocess.run(
                command("replay", "whatif", trace, "--memory", "64M"),
                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200000, 200000)),
                capture_output=True,
                text=True,
            )
            self.assertEqual((done.returncode, done.stdout, done.stderr.count("\n")), (1, "", 1))
            self.assertIn(f"{self.scratch}: cannot make a scratch file of 0.", done.stderr)
        self.scratch.rmdir()
        self.assert_refused("replay", "whatif", self.trace, "--memory", "64M", says="set TMPDIR")

    def test_sizes(self):
        for size, megabytes in ("64e6", 64), ("65 mb", 65), ("0.066G", 66), ("62MiB", 65):
            done = run("replay", "whatif", self.trace, *ONE_REPLAY, "--memory", size)
            self.assertIn(f"within {megabytes} MB", done.stderr)
        for size in "4", "20M", "lots", "-1G", "4GG", "nan", "1e30T":
            words = ["replay", "whatif", self.trace, f"--memory={size}"]
            self.assert_refused(*words, says="such as 4G", status=2)
