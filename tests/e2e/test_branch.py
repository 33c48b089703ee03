"""rewarp-sim branch, alone and under mpirun."""

import subprocess
import sys
import unittest
from collections.abc import Sequence
from typing import Any

from harness import SANITIZED, Case, command, run, run_json

THREE = ["--model", "orders", "--event", "0:4", "--event", "1:6", "--event", "5:8"]
FOUR = "0:10", "2:8:triangular", "4:12", "5:6"


def branch(*words: object, ranks: int = 0) -> Any:
    return run_json("sim", "branch", *words, ranks=ranks)


def distribution(result: Any) -> dict[str, float]:
    return {row["outcome"]: row["probability"] for row in result["branches"]}


class Alone(Case):
    def assert_whole(self, result: Any) -> None:
        self.assertEqual(result["branch_count"], len(result["branches"]))
        self.assertAlmostEqual(result["probability_sum"], sum(distribution(result).values()), 12)
        self.assertAlmostEqual(result["probability_sum"] + result["pruned_probability"], 1, 9)

    def test_three_events(self) -> None:
        for more in (), ("--sequential",), ("--exact",), ("--resample", 3):
            result = branch(*THREE, *more)
            self.assert_whole(result)
            self.assertEqual(
                [(row["outcome"], round(row["probability"], 6)) for row in result["branches"]],
                [("0 1 2", 0.741667), ("1 0 2", 0.225), ("0 2 1", 0.033333)],
            )
            self.assertEqual((result["exact"], result["sampling_error"]), (True, 0))
        text = run("sim", "branch", *THREE).stdout
        self.assertRegex(text, r"^probability +outcome\n +0\.7417 +0 1 2\n(.*\n){3}.* exact\.\n$")
        self.assertIn("events executed", run("sim", "branch", *THREE, "--all").stdout)
        self.assertRegex(run("sim", "branch", *THREE, "--csv").stdout, r"\n0\.741\d+,0 1 2,1\n")

    def test_the_papers_formula_is_named_as_an_estimate(self) -> None:
        words = ["--model", "orders", *(f"--event={e}" for e in FOUR)]
        self.assertAlmostEqual(distribution(branch(*words))["1 0 3 2"], 0.0644, 4)
        paper = branch(*words, "--paper-formula")
        self.assertAlmostEqual(distribution(paper)["1 0 3 2"], 0.1187, 4)
        self.assertEqual((paper["method"], paper["exact"]), ("paper-formula", False))
        text = run("sim", "branch", *words, "--paper-formula").stdout
        self.assertRegex(text, r"(?s)^paper's estimate.*not the true probabilities")
        self.assertIn("biased", run("sim", "branch", *words, "--paper-formula", "--csv").stderr)

    def test_precise_and_simultaneous_events(self) -> None:
        result = branch("--model", "orders", "--event", "1", "--event", "1:1", "--event", "0:4")
        expected = {"0 1 2": 0.375, "1 0 2": 0.375, "2 0 1": 0.125, "2 1 0": 0.125}
        self.assertEqual(distribution(result), expected)

    def test_an_event_across_the_end_may_not_happen(self) -> None:
        result = branch("--model", "orders", "--event", "0:4", "--event", "2:3", "--end", 1)
        self.assertEqual(distribution(result), {"": 0.75, "0": 0.25})

    def test_replications_show_the_error_of_the_estimates(self) -> None:
        result = branch(*THREE, "--paper-formula", "--replications", 200000)
        sampled = {row["outcome"]: row["sampled"] for row in result["branches"]}
        self.assertAlmostEqual(sampled["0 2 1"], 0.033333, delta=0.002)
        self.assertAlmostEqual(result["distance"], 0.0075, delta=0.003)
        self.assertGreater(result["distance"], 3 * result["sampling_distance"])

    def test_pruned_mass_is_reported(self) -> None:
        result = branch(*THREE, "--prune", 0.1)
        self.assert_whole(result)
        self.assertAlmostEqual(result["pruned_probability"], 0.033333, 6)
        self.assertEqual(branch(*THREE, "--prune", 1)["branches"], [])

    def test_both_scenarios_finish_without_pruning(self) -> None:
        for spec, lps, more in ("1", 100, ()), ("2", 400, ("--end", 10000)):
            result = branch("--model", f"airport:scenario={spec}", *more)
            self.assert_whole(result)
            self.assertEqual((result["lps"], result["complete"]), (lps, True))
            self.assertEqual((result["pruned_probability"], result["undetermined_cuts"]), (0, 0))
            self.assertGreater(result["branch_count"], 3)

    def test_uncertainty_everywhere_stops_at_a_limit_or_goes_on_with_keep(self) -> None:
        everywhere = ["--model", "airport:scenario=all", "--exact"]
        little_memory = ("--max-branches", 10**8, "--max-memory", 5)
        for more, limit in ((), "max-branches"), (little_memory, "max-memory"):
            result = branch(*everywhere, *more)
            self.assert_whole(result)
            self.assertEqual((result["complete"], result["stopped_by"]), (False, limit))
            self.assertIn("--keep", result["advice"])
        result = branch(*everywhere, "--keep", 10, "--end", 10000)
        self.assert_whole(result)
        self.assertEqual((result["complete"], result["reached"]), (True, 10000))

    @unittest.skipIf(SANITIZED, "the sanitizer takes memory of its own")
    def test_the_process_keeps_within_the_memory_limit(self) -> None:
        def megabytes(*words: object) -> float:
            # A child of this process would start with its peak.
            measure = "import resource as r, subprocess as s, sys; s.run(sys.argv[1:], check=True)"
            measure += "; print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss * 1024e-6)"
            line = [sys.executable, "-c", measure, *command("sim", "branch", *words)]
            return float(subprocess.run(line, capture_output=True, check=True).stdout.split()[-1])

        idle = megabytes(*THREE)
        for model in "scenario=all", "full=divert", "turnaround=landing":
            limits = "--exact", "--max-branches", 10**8, "--max-memory", 20
            used = megabytes("--model", f"airport:{model}", *limits) - idle
            self.assertTrue(1 < used < 20, (model, used))

    def test_bad_input(self) -> None:
        orders = ["--model", "orders", "--event"]
        cases: list[tuple[Sequence[object], str]] = [
            ([*orders, "5:3"], "5:3: the earliest time is after the latest"),
            ([*orders, "1:x"], "E:L"),
            ([*orders, "1:2:3"], "E:L"),
            ([*orders, "0:inf"], "finite"),
            (orders[:2], "--event"),
            ([], "--model"),
            ([*THREE, "--paper-formula", "--exact"], "leave out"),
            (["--model", "airport", "--event", "0:1"], "leave out --event"),
            (["--model", "airport", "--lookahead", 301], "more than the 300"),
            (["--model", "airport", "--strategy", "bold"], "cautious or aggressive"),
        ]
        for words, says in cases:
            with self.subTest(words):
                self.assert_refused("sim", "branch", *words, says=says, status=2)
        self.assert_refused("sim", "branch", *THREE, "--lookahead", 0, says="lookahead above 0")
        self.assert_refused("sim", "branch", *orders, "1e20", "--lookahead", 1, says="rounding")


class OnRanks(Case):
    def test_one_result_on_any_number_of_ranks(self) -> None:
        small = "airport:airports=7,planes=30,gates=1"
        aggressive = ["--model", f"{small},scenario=all", "--strategy", "aggressive"]
        cases: list[tuple[Sequence[object], list[int]]] = [
            (["--model", f"{small},scenario=2", "--end", 5000, "--replications", 50], [1, 2, 3, 4]),
            (["--model", f"{small},full=divert", "--end", 5000, "--keep", 200], [2, 4]),
            ([*aggressive, "--paper-formula"], [3]),
            ([*aggressive, "--max-branches", 50, "--end", 5000], [2]),
            (THREE, [4]),
        ]
        for words, counts in cases:
            alone = branch(*words)
            self.assertGreater(alone["branch_count"], 2)
            for ranks in counts:
                with self.subTest(words, ranks=ranks):
                    spread = branch(*words, ranks=ranks)
                    own = {key for key in alone if key.endswith("seconds")} | {"ranks"}
                    self.assertEqual(spread["ranks"], ranks)
                    self.assertEqual(spread | {key: alone[key] for key in own}, alone)

    def test_a_memory_limit_on_one_rank_stops_all(self) -> None:
        result = branch("--model", "airport", "--exact", "--no-merge", "--max-memory", 0.2, ranks=2)
        self.assertEqual(result["stopped_by"], "max-memory")

    def test_no_lookahead_is_refused_once(self) -> None:
        done = run("sim", "branch", "--model", "airport", "--lookahead", 0, ranks=2, status=1)
        self.assertEqual(done.stderr.count("needs a lookahead above 0"), 1)
        self.assertEqual(done.stdout, "")
