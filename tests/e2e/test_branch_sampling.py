"""rewarp-sim branch where it samples, and with distributions."""

from typing import Any

from harness import Case, run, run_json
from test_branch import THREE, branch, distribution

SMALL = "airport:airports=7,planes=30,gates=1"


def without_timing(result: Any) -> Any:
    return {key: value for key, value in result.items() if key not in ("seconds", "ranks")}


class Resampling(Case):
    def test_the_models_that_explode_reach_their_end(self) -> None:
        for variant in "scenario=all", "turnaround=landing", "full=divert":
            with self.subTest(variant):
                result = branch("--model", f"airport:{variant}", "--resample", 4)
                self.assertEqual((result["complete"], result["reached"]), (True, 100000))
                self.assertAlmostEqual(result["probability_sum"], 1, 12)
                self.assertEqual((result["pruned_probability"], result["exact"]), (0, False))
                self.assertLessEqual(result["peak_branches"], 4)
                self.assertTrue(0 < result["sampling_error"] <= 1)
                self.assertTrue(all(row["standard_error"] > 0 for row in result["branches"]))

    def test_a_seed_gives_one_result_on_any_number_of_ranks(self) -> None:
        for more, ranks in (("turnaround=landing",), 3), (("full=divert", "--exact"), 2):
            words = ["--model", f"{SMALL},{more[0]}", *more[1:], "--end", 6000, "--resample", 40]
            alone = branch(*words)
            self.assertGreaterEqual(alone["particles"], 40)
            self.assertEqual(without_timing(branch(*words, ranks=ranks)), without_timing(alone))
        drawn = {str(branch(*THREE, "--resample", 1, "--seed", n)["branches"]) for n in range(12)}
        self.assertGreater(len(drawn), 1)

    def test_the_trace_loses_no_probability(self) -> None:
        trace = self.folder / "air.h5"
        model = f"{SMALL},full=divert"
        result = branch("--model", model, "--end", 5000, "--resample", 10, "--trace", trace)
        summary = run_json("analyze", "summary", trace)
        self.assertAlmostEqual(summary["probability_sum"], 1, 12)
        self.assertEqual(summary["pruned_probability"], 0)
        self.assertEqual(summary["finished_branches"], result["final_branches"])

    def test_by_default_the_stated_errors_cover_independent_runs(self) -> None:
        cases: list[tuple[str, list[object], int]] = [
            ("resampling", [f"{SMALL},full=divert", "--max-branches", 40], 0),
            ("resampling", [f"{SMALL},scenario=all", "--max-branches", 70], 2),
            ("ordinary-runs", [f"{SMALL},turnaround=landing", "--resample", 500], 2),
        ]
        for method, words, ranks in cases:
            result = branch("--model", *words, "--end", 5000, "--replications", 5000, ranks=ranks)
            self.assertEqual((result["method"], result["complete"]), (method, True))
            self.assertLess(result["distance"], 2 * result["sampling_error"] + 0.02)
            for row in result["branches"]:
                noise = (row["standard_error"] ** 2 + row["sampled"] / 5000) ** 0.5
                self.assertLess(abs(row["probability"] - row["sampled"]), 4 * noise)

    def test_the_trace_says_how_its_probabilities_were_found(self) -> None:
        cases: list[tuple[list[object], str, str, int]] = [
            (THREE, "h5", "are exact", 0),
            ([*THREE, "--paper-formula"], "h5", "not the true probabilities", 0),
            (["--model", f"{SMALL},full=divert", "--resample", 9], "h5", "resampled particles", 0),
            (["--model", f"{SMALL},turnaround=landing", "--resample", 9], "otf2", "9 ordinary", 2),
        ]
        for number, (words, suffix, says, ranks) in enumerate(cases):
            trace, page = self.folder / f"{number}.{suffix}", self.folder / f"{number}.html"
            result = branch(*words, "--end", 5000, "--trace", trace, ranks=ranks)
            summary = run_json("analyze", "summary", trace)
            for key in "method", "accuracy", "particles", "sampling_error":
                self.assertEqual(summary[key], result[key])
            for key in "probability", "standard_error", "branch":
                self.assertEqual(summary["outcomes"][0][key], result["branches"][0].get(key))
            run("analyze", "report", trace, "-o", page)
            self.assertIn(says, summary["accuracy"])
            self.assertIn(says, page.read_text())
        replay = run_json("replay", "whatif", trace, "--policy", "none", "--replications", 1)
        self.assertAlmostEqual(replay["runs"][0]["committed"], 30 * 2 * 5000 / 520, delta=60)

    def test_it_does_not_go_with_pruning(self) -> None:
        for more in ("--keep", 2), ("--prune", 0.1):
            self.assert_refused(
                "sim", "branch", *THREE, "--resample", 2, *more, says="leave out", status=2
            )


class Exact(Case):
    def test_delays_that_spread_take_the_sequential_algorithm(self) -> None:
        model = "airport:airports=3,planes=5,gates=1,delay=60,turnaround=landing"
        words = ["--model", model, "--end", 2500]
        result = branch(*words, "--replications", 20000, "--trace", self.folder / "a.h5", ranks=2)
        self.assertEqual((result["strategy"], result["branch_count"]), ("sequential", 2))
        self.assertEqual(distribution(result), distribution(branch(*words, "--exact")))
        self.assertLess(result["distance"], 0.012)
        words[1] = model.replace("planes=5", "planes=8,scenario=all")
        self.assert_refused("sim", "branch", *words, "--exact", says="too large for --exact")


class Distributions(Case):
    def test_each_event_has_its_own_or_the_default(self) -> None:
        for words, first in (
            (["--event", "0:4:triangular=4"], 1 / 16),
            (["--event", "0:4:histogram=3/1"], 3 / 8),
            (["--event", "0:4", "--distribution", "triangular"], 1 / 8),
            (["--event", "0:4:uniform", "--distribution", "triangular"], 1 / 4),
        ):
            result = branch("--model", "orders", *words, "--event", 1)
            self.assertAlmostEqual(distribution(result)["0 1"], first, 14)

    def test_bad_input(self) -> None:
        for words, says in (
            (["--event", "0:4:triangular=5"], "a time from E to L"),
            (["--event", "0:4:normal"], "uniform, triangular"),
            (["--event", "0:4:histogram=1,2"], "histogram=1/3/2"),
            (["--event", "0:4", "--distribution", "triangular=0.5"], "percentage"),
        ):
            self.assert_refused("sim", "branch", "--model", "orders", *words, says=says, status=2)
