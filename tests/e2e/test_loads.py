"""summary's tables by LP, by LP type and by rank."""

import collections
import shutil

import h5py
import numpy

from harness import DATA, Case, run, run_json
from recordings import record_phold


def counted(trace, rank_of):
    """Each LP's figures, from the executions and their parents alone."""
    with h5py.File(trace) as file:
        rows = list(zip(*(file["executions"][name][:] for name in "lp event parent fate".split())))
    lp_of = {event: lp for lp, event, _, fate in rows if fate == 1}
    lps = collections.defaultdict(collections.Counter)
    for lp, _, parent, fate in rows:
        sender = lp_of.get(parent, lp) if fate == 1 else lp
        lps[lp].update(
            committed=int(fate == 1),
            rolled_back=int(fate == 0),
            from_other_lps=int(sender != lp),
            remote_events=int(rank_of(sender) != rank_of(lp)),
        )
    return lps


class Loads(Case):
    def check(self, rows, key, lps, part_of):
        expected = collections.defaultdict(collections.Counter)
        for lp, figures in lps.items():
            expected[part_of(lp)].update(figures, lps=1)
        self.assertEqual({row[key] for row in rows}, set(expected))
        for row in rows:
            for name in row.keys() & expected[row[key]].keys():
                self.assertEqual(row[name], expected[row[key]][name], (row, name))

    def test_tables_agree_with_h5py_with_or_without_messages(self):
        trace = record_phold(self.folder / "run.h5", ranks=2)
        with h5py.File(trace, "r+") as file:
            own = file["info/lp_rank"][:]
            file["info/lp_type"] = numpy.arange(len(own), dtype="u4") % 3
        bare = shutil.copy(trace, self.folder / "bare.h5")
        with h5py.File(bare, "r+") as file:
            del file["messages"]
        dealt = ["--ranks", 5, "--mapping", "round-robin"]
        for words, rank_of in ([], lambda lp: own[lp]), (dealt, lambda lp: lp % 5):
            lps = counted(trace, rank_of)
            for path in trace, bare:
                with self.subTest(words=words, path=path):
                    summary = run_json("analyze", "summary", path, *words)
                    self.check(summary["per_lp"], "lp", lps, str)
                    self.check(summary["per_lp_type"], "type", lps, lambda lp: f"type {lp % 3}")
                    self.check(summary["per_rank"], "rank", lps, rank_of)
                    self.assertEqual(summary["ranks"], 2)
                    self.assertEqual(summary["mapped_ranks"], 5 if words else None)
                    events = [row["committed"] for row in summary["per_lp"]]
                    self.assertEqual(events, sorted(events, reverse=True))
        text = run("analyze", "summary", trace, "--top", 3, "--all").stdout
        self.assertRegex(text, r"LPs \(3 of \d+")

    def test_ranks_are_never_ignored(self):
        stragglers = DATA / "ross-stragglers.bin"
        self.assert_refused("analyze", "summary", stragglers, "--ranks", 4, says="no executions")
        text = run("analyze", "summary", DATA / "warped2-events.csv", "--ranks", 2).stdout
        self.assertIn("Mapped to 2 ranks", text)

    def test_remote_events_of_a_ross_trace(self):
        trace = DATA / "faults/round-robin-evtrace.bin"
        self.assertIsNone(run_json("analyze", "summary", trace)["remote_events"])
        for mapping, crossing in ("block", 1103), ("round-robin", 36):
            summary = run_json("analyze", "summary", trace, "--ranks", 2, "--mapping", mapping)
            self.assertEqual(summary["remote_events"], crossing)
