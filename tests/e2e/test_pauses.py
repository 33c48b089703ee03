"""A recording that paused in a rollback gives the costs of one that did not."""

import json
import shutil
from typing import Any

import h5py
import numpy

from harness import Case, run
from recordings import record_phold

SENDING, UNDOING = 2, 4
SECOND = 10**9


class Pauses(Case):
    def setUp(self) -> None:
        super().setUp()
        self.trace = record_phold(self.folder / "run.h5", ranks=2)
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
