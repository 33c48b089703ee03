"""The parts of librewarp-ross that take the place of ROSS's own. The reference is the sequential
run of the same model without the library."""

import json
import subprocess
import sys
import unittest

from harness import BUILD, ROOT, Case, mpirun, run, run_json
from test_ross_link import PREFIX, printed, table

sys.path.append(str(ROOT / "tests" / "validate"))
from unchanged import SEEDS_A_MODEL, fault  # noqa: E402

OWN_SCHEDULER = {"gvt": "asynchronous", "queue": "fast", "sends": "gathered"}


@unittest.skipUnless(PREFIX, "make found no ROSS")
class Core(Case):
    def model(self, *flags: object, ranks: int = 2) -> subprocess.CompletedProcess[str]:
        plain = not any(str(flag).startswith("--rewarp-") for flag in flags)
        program = BUILD / "tests" / ("ross-model-plain" if plain else "ross-model")
        mode = ["--synch=3" if ranks > 1 else "--synch=1", *["--extramem=20000"] * plain]
        words = [*mpirun(ranks, yielding=True), str(program), *mode, *map(str, flags)]
        done = subprocess.run(
            words, cwd=self.folder, input="", capture_output=True, text=True, timeout=300
        )
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done

    def test_buffers_and_the_table_grow_and_a_bound_holds_the_rank_back(self) -> None:
        size = "--lps=96", "--end=200"
        digest = printed(self.model(*size, ranks=1).stdout, "Digest")
        config = f"--rewarp-config={ROOT / 'tests/data/aborting-config.json'}"
        grown = self.model(*size, config, "--avl-size=4")
        bounded = self.model(*size, config, "--rewarp-buffers=500")
        for done, held in (grown, False), (bounded, True):
            self.assertEqual(printed(done.stdout, "Digest"), digest)
            self.assertEqual(printed(done.stdout, "Events Aborted (part of RBs)"), 0)
            self.assertEqual("is held back" in done.stderr, held)
        allocated = [printed(done.stdout, "Events Allocated") for done in (bounded, grown)]
        self.assertLess(*allocated)

    def test_a_trained_policy_holds_kps_and_keeps_the_result(self) -> None:
        digest = printed(self.model("--end=20", ranks=1).stdout, "Digest")
        config = f"--rewarp-config={ROOT / 'tests/data/config-v2-trained.json'}"
        self.assertEqual(printed(self.model("--end=20", config).stdout, "Digest"), digest)

    def test_the_librarys_scheduler_is_recorded_and_instrumentation_keeps_the_barrier(self) -> None:
        digest = printed(self.model("--end=40", ranks=1).stdout, "Digest")
        (self.folder / "c.json").write_text(json.dumps(OWN_SCHEDULER))
        trace = self.folder / "run.h5"
        words = "--end=40", "--rewarp-config=c.json", f"--rewarp-trace={trace}", "--rewarp-force"
        for flags, barrier in ([], False), (["--event-trace=3"], True):
            done = self.model(*words, *flags)
            self.assertEqual(printed(done.stdout, "Digest"), digest)
            self.assertEqual("needs the barrier" in done.stderr, barrier)
            summary = run_json("analyze", "summary", trace)
            self.assertEqual(summary["committed"], printed(done.stdout, "Net Events Processed"))
            self.assertEqual(summary["rolled_back"], printed(done.stdout, "Events Rolled Back"))
            rounds = printed(done.stdout, "Total GVT Computations")
            self.assertEqual(len(table(trace, "gvt")), 2 * rounds)
            run("replay", "calibrate", trace, "-o", self.folder / f"{barrier}.json")
            stored = json.loads((self.folder / f"{barrier}.json").read_text())
            kept = {"gvt": "blocking", "needs_barrier": "yes"} if barrier else {}
            expected = OWN_SCHEDULER | kept
            self.assertEqual({key: stored[key] for key in expected}, expected)

    def test_rosss_other_schedulers_run_with_the_fast_queue(self) -> None:
        (self.folder / "c.json").write_text(json.dumps(OWN_SCHEDULER))
        for ranks, synch, reference in (1, 1, 1), (2, 2, 1), (1, 4, 4):
            flags = ["--end=20", "--rewarp-config=c.json", *["--extramem=20000"] * (synch == 4)]
            plain = self.model("--end=20", f"--synch={reference}", ranks=1).stdout
            text = self.model(*flags, f"--synch={synch}", ranks=ranks).stdout
            for label in "Digest", "Total Events Processed":
                self.assertEqual(printed(text, label), printed(plain, label))

    def test_a_sample_of_settings_commits_what_the_sequential_run_does(self) -> None:
        for seed in range(SEEDS_A_MODEL):
            self.assertIsNone(fault(seed, most_ranks=3))
