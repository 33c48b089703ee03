"""A recording that paused gives the costs of one that did not."""

import json
import shutil
from typing import Any

import h5py
import numpy

from harness import Case, run, run_json
from recordings import record_phold

POLLING, SENDING, UNDOING = 1, 2, 4
SECOND = 10**9


class Pauses(Case):
    def setUp(self) -> None:
        super().setUp()
        self.trace = record_phold(self.folder / "run.h5", "--gvt-interval", 1, ranks=2)
        # Even times, whatever the machine did: a microsecond for each undone execution.
        with h5py.File(self.trace, "r+") as file:
            lengths = file["rollbacks/length"][:].astype(numpy.int64)
            file["rollbacks/wall_duration"][:] = 1000 * lengths
            self.lps = file["rollbacks/lp"][:]
        self.assertGreater(len(self.lps), 32)

    def fit(self, pauses: list[int], activity: int = UNDOING) -> tuple[Any, str]:
        """The platform and the notes, where the first rollbacks took so long."""
        trace, platform = self.folder / "paused.h5", self.folder / "p.json"
        shutil.copy(self.trace, trace)
        with h5py.File(trace, "r+") as file:
            for row, ns in enumerate(pauses):
                file["rollbacks/wall_duration"][row] = ns
            row = list(file["totals/activity"]).index(activity)
            file["totals/wall_duration"][row] += sum(pauses)
        notes = run("replay", "calibrate", trace, "-o", platform, "--force").stderr
        return json.loads(platform.read_text()), notes

    def test_a_few_pauses_are_left_out_and_named(self) -> None:
        plain, notes = self.fit([])
        self.assertNotIn("paused", notes)
        for activity in UNDOING, SENDING:
            paused, notes = self.fit([2 * SECOND, 40 * SECOND], activity)
            self.assertRegex(notes, rf"leave out 42 s .* LP {self.lps[1]};")
            self.assertEqual(paused, plain)

    def test_slow_rollbacks_that_are_common_or_brief_stay_a_cost(self) -> None:
        plain = self.fit([])[0]
        for pauses in [SECOND] * 16, [SECOND // 50]:
            paused, notes = self.fit(pauses)
            self.assertNotIn("paused", notes)
            spread = plain["undo_ns"] + sum(pauses) / plain["recorded"]["rolled_back"]
            self.assertAlmostEqual(paused["undo_ns"] / spread, 1, delta=0.002)  # four digits

    def estimate(self, pause_in: Any) -> float:
        """On a run with even times, in which GVT then stood still for two seconds."""
        trace = self.folder / "stopped.h5"
        shutil.copy(self.trace, trace)
        with h5py.File(trace, "r+") as file:
            file["executions/wall_duration"][:] = 2000
            file["totals/wall_duration"][:] = 100 * file["totals/count"][:]
            rounds = numpy.arange(len(file["gvt/wall_start"]))
            file["gvt/wall_start"][:] = 1000 * rounds
            if pause_in:
                first = numpy.flatnonzero(file["gvt/rank"][:] == 0)
                file["gvt/wall_start"][:] += 2 * SECOND * (rounds >= first[len(first) // 2])
                pause_in(file)
        return float(run_json("replay", "whatif", trace, "--policy", "none")["runs"][0]["seconds"])

    def test_a_pause_in_an_execution_or_a_poll_is_left_out(self) -> None:
        def execution(file: Any) -> None:
            file["executions/wall_duration"][list(file["executions/fate"]).index(1)] += 2 * SECOND

        def poll(file: Any) -> None:
            file["totals/wall_duration"][list(file["totals/activity"]).index(POLLING)] += 2 * SECOND

        plain = self.estimate(None)
        for pause_in in execution, poll:
            self.assertAlmostEqual(self.estimate(pause_in) / plain, 1, delta=0.01)
