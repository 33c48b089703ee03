"""--keep-graph: the same answers from the kept graph, and never those of an older trace."""

import os
import struct

from harness import DATA, Case, run, run_json

QUICK = ["--policy", "none", "--replications", 1, "--json"]


def ring(step):
    """A ROSS event trace of tokens that pass round 8 LPs."""
    rows = [(i % 8, (i + step) % 8, i // 8, i // 8 + 1, 1, 0) for i in range(800)]
    return b"".join(struct.pack("<IIfffI", *row) for row in rows)


class KeptGraph(Case):
    def setUp(self):
        super().setUp()
        self.trace, self.kept = self.folder / "evtrace.bin", self.folder / "run.graph"
        self.trace.write_bytes(ring(1))

    def check(self, *words, builds):
        """The command answers as it does without a kept graph."""
        plain = run("replay", "whatif", self.trace, *QUICK, *words)
        done = run("replay", "whatif", self.trace, *QUICK, *words, "--keep-graph", self.kept)
        note = f"note: kept the event graph in {self.kept}\n"
        self.assertEqual(note in done.stderr, builds)
        self.assertEqual(done.stdout, plain.stdout)
        self.assertEqual(done.stderr.replace(note, ""), plain.stderr)
        return done.stdout

    def test_every_format_answers_alike_from_its_kept_graph(self):
        recording = self.folder / "run.h5"
        run("sim", "timewarp", "--model", "phold", "--end", 5, "--sequential", "--trace", recording)
        parallel = self.folder / "parallel.h5"
        run("sim", "timewarp", "--model", "phold", "--end", 20, "--trace", parallel, ranks=2)
        for self.trace in self.trace, DATA / "warped2-events.csv", recording, parallel:
            with self.subTest(trace=self.trace):
                self.check(builds=True)
                self.check(builds=False)
                self.check("--ranks", 3, "--platform", "cm5", builds=False)

    def test_a_changed_trace_is_read_again_even_with_its_old_size_and_time(self):
        before, status = self.check(builds=True), self.trace.stat()
        with self.trace.open("r+b") as file:
            file.write(ring(3))
        os.utime(self.trace, ns=(status.st_atime_ns, status.st_mtime_ns))
        self.assertNotEqual(self.check(builds=True), before)

    def test_a_damaged_graph_is_built_again(self):
        self.check(builds=True)
        whole = self.kept.read_bytes()
        flipped = [whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :] for at in (20, 200, -900)]
        for damaged in b"", whole[:9], whole[:-8], *flipped:
            self.kept.write_bytes(damaged)
            self.check(builds=True)

    def test_each_branch_has_its_own_graph(self):
        self.trace = self.folder / "branches.h5"
        events = ["--event", "0:4", "--event", "1:5"]
        result = run_json("sim", "branch", "--model", "orders", *events, "--trace", self.trace)
        self.assertGreater(result["branch_count"], 1)
        self.check(builds=True)
        self.check("--branch", 1, builds=True)
        self.check("--branch", 1, builds=False)

    def test_nothing_is_written_unasked_or_over_another_file(self):
        run("replay", "whatif", self.trace, *QUICK)
        self.assertEqual(list(self.folder.iterdir()), [self.trace])
        words = ["replay", "whatif", self.trace, *QUICK, "--keep-graph"]
        self.assert_refused(*words, self.trace, says="no kept graph")
        self.assert_refused(*words, self.folder, says="no kept graph")
        words[2] = DATA / "otf2/version-1.otf2"
        self.assert_refused(*words, self.kept, says="several files")
        self.assertEqual(list(self.folder.iterdir()), [self.trace])
        self.assertEqual(self.trace.read_bytes(), ring(1))
