"""The parts of librewarp-ross that take the place of ROSS's own. The reference is the sequential
run of the same model without the library."""

import subprocess
import unittest

from harness import BUILD, ROOT, Case, mpirun, run_json
from test_ross_link import PREFIX, printed


@unittest.skipUnless(PREFIX, "make found no ROSS")
class Core(Case):
    def model(self, *flags: object, ranks: int = 2) -> subprocess.CompletedProcess[str]:
        """One rank runs the reference."""
        program = BUILD / "tests" / ("ross-model" if ranks > 1 else "ross-model-plain")
        mode = ["--synch=3"] if ranks > 1 else ["--synch=1", "--extramem=20000"]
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

    def test_the_librarys_scheduler_keeps_the_result_and_is_recorded(self) -> None:
        digest = printed(self.model("--end=40", ranks=1).stdout, "Digest")
        (self.folder / "c.json").write_text('{"gvt": "asynchronous", "queue": "fast", "sends": "gathered"}')
        for flags in [], ["--shuffle"], ["--rewarp-policy=window:size=1"]:
            done = self.model("--end=40", "--rewarp-config=c.json", "--rewarp-trace=t.h5", "--rewarp-force", *flags, ranks=3 - 1)
            self.assertEqual(printed(done.stdout, "Digest"), digest)
            summary = run_json("analyze", "summary", self.folder / "t.h5")
            self.assertEqual(summary["committed"], printed(done.stdout, "Net Events Processed"))
            self.assertEqual(summary["rolled_back"], printed(done.stdout, "Events Rolled Back"))
