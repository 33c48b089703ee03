"""The traces of rewarp-sim branch, through the commands that read them."""

from pathlib import Path

from harness import Case, run, run_json
from test_branch import THREE, branch

DIVERTING = ["--model", "airport:airports=8,planes=40,gates=2,full=divert", "--end", 3500]


def committed(trace: Path, *more: object) -> int:
    result = run_json("replay", "whatif", trace, "--policy", "none", "--replications", 1, *more)
    return int(result["runs"][0]["committed"])


class Traces(Case):
    def test_summary_and_report_show_the_tree(self) -> None:
        trace, page = self.folder / "three.h5", self.folder / "three.html"
        branch(*THREE, "--trace", trace)
        tree = run_json("analyze", "summary", trace)["branch_tree"]
        self.assertEqual(
            [(row["parent"], round(row["probability"], 6), row["outcome"]) for row in tree],
            [(None, 1, None), (0, 0.741667, "0 1 2"), (0, 0.225, "1 0 2"), (0, 0.033333, "0 2 1")],
        )
        run("analyze", "report", trace, "-o", page)
        for words in "Branch tree", "0 1 2, branch 1", "The work that sharing saved":
            self.assertIn(words, page.read_text())
        self.assertEqual([committed(trace, "--branch", number) for number in range(4)], [3] * 4)
        self.assert_refused("replay", "whatif", trace, "--branch", 4, says="no branch 4")
        self.assert_refused("sim", "branch", *THREE, "--trace", trace, says="--force")

    def test_both_formats_hold_what_the_run_reported(self) -> None:
        seen = []
        for name, ranks in ("alone.h5", 0), ("spread.otf2", 3):
            trace = self.folder / name
            result = branch(*DIVERTING, "--prune", 1e-3, "--trace", trace, ranks=ranks)
            summary = run_json("analyze", "summary", trace)
            for key in "clones", "merged_branches", "executed", "unshared_executions":
                self.assertEqual(summary[key], result[key], key)
            for key in "probability_sum", "pruned_probability":
                self.assertAlmostEqual(summary[key], result[key], 12)
            self.assertEqual(summary["finished_branches"], result["final_branches"])
            self.assertGreater(summary["pruned_probability"], 0)
            self.assertGreater(summary["sharing_saved"], 0.5)
            score = run_json("replay", "score", trace, "--forecaster", "naive", "--streams", "lp")
            forecasts = score["forecasters"][0]["forecasts"]
            self.assertTrue(0 < forecasts < committed(trace) < summary["committed"])
            seen.append((summary["branch_tree"], forecasts, committed(trace)))
        self.assertEqual(seen[0], seen[1])

    def test_a_branch_replays_as_one_ordinary_run(self) -> None:
        """Uncertain flights land only at the hub, which sends no reports, so that every history
        has the same flights: those of a run with gates for all, which has one branch."""
        trace, model = self.folder / "air.h5", "airport:airports=20,planes=60"
        single = branch("--model", f"{model},gates=60", "--end", 9000, "--trace", trace)
        events = committed(trace)
        several = branch("--model", f"{model},gates=1", "--end", 9000, "--trace", trace, "--force")
        self.assertEqual(single["branch_count"], 1)
        self.assertGreater(several["merged_branches"], 5)
        for number in range(0, several["branches"][0]["branch"], 9):
            self.assertEqual(committed(trace, "--branch", number), events)
