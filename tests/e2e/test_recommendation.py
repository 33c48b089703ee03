"""The one recommendation of whatif, tune and report, and the configuration that it writes."""

import json
import random

from harness import DATA, run, run_json
from test_planning import ROSS_TRACE, WithModels

ROSS = ["--platform", "ross", "--ranks", 2]


def anywhere(_: int, draw: random.Random) -> int:
    return draw.randrange(64)


class Recommendation(WithModels):
    def advice(self, *words):
        return run_json("replay", *words)["recommendation"]

    def test_three_commands_give_one(self):
        trace = self.islands()
        for flags in ROSS, ["--ranks", 4, "--set", "latency_ns=2e4", "--seed", 5]:
            tuned = self.advice("tune", trace, *flags, "-o", self.folder / "c.json")
            self.assertEqual(self.advice("whatif", trace, *flags), tuned)
            self.assertEqual(run_json("analyze", "report", trace, *flags)["recommendation"], tuned)
            self.assertTrue(tuned["gain_low"] < tuned["gain"] < tuned["gain_high"])
            self.assertAlmostEqual(tuned["gain"], 1 - tuned["seconds"] / tuned["baseline_seconds"])

    def test_it_is_within_two_percent_of_a_grid(self):
        trace = self.tokens([*range(64)] * 4, anywhere, 20000)
        flags = [*ROSS, "--policy", "none", "--replications", 3, "--set", "stall_ns=0"]
        grid = ["--batch", "1/4/16/64", "--gvt-interval", "4/16/64/256", "--groups", "4/16/32"]
        rows = run_json("replay", "whatif", trace, *flags, *grid)["runs"]
        advised = self.advice("tune", trace, *flags, "--set", "batch=64,groups=4,gvt_interval=4")
        self.assertGreater(advised["gain"], 0.1)
        self.assertLess(advised["seconds"], 1.02 * min(row["seconds"] for row in rows))

    def test_it_changes_only_what_matters_and_never_what_the_run_has(self):
        trace = self.tokens([*range(64)], lambda lp, _: lp)
        costs = {"event_ns": 1000, "poll_ns": 1e5, "batch": 1, "simulator": "rewarp"}
        flags = ["--platform", self.write("p.json", json.dumps(costs)), "--ranks", 2, "--mapping", "block"]
        advised = self.advice("tune", trace, *flags)
        self.assertEqual((advised["changes"], advised["flags"]), (["batch"], "--batch 256"))
        self.assertGreater(advised["ties"], 0)
        again = run_json("replay", "tune", trace, *flags, "--set", "batch=256")
        self.assertEqual((again["recommendation"]["flags"], again["recommendation"]["gain"]), ("", 0))
        self.assertIn("Keep the setting", again["advice"])

    def test_no_seed_changes_the_ranks_or_the_setting(self):
        answers = set()
        for seed in range(1, 5):
            flags = ["--ranks", "1/2/4/8", "--set", "event_ns=2000", "--policy", "none"]
            result = run_json("replay", "whatif", self.islands(), *flags, "--seed", seed)
            paying = [result[f"paying_ranks{end}"] for end in ("_low", "", "_high")]
            self.assertEqual(paying, sorted(paying))
            answers.add(json.dumps([paying, result["recommendation"]["config"]]))
        self.assertEqual(len(answers), 1)

    def test_a_time_limit_still_gives_an_answer(self):
        result = run_json("replay", "whatif", ROSS_TRACE, "--ranks", 16, "--time-limit", 0.001)
        self.assertIn("time limit", result["advice"])
        self.assertEqual(result["runs"][0]["committed"], result["committed"])
        self.assertTrue(all(row["dropped"] for row in result["runs"][1:]))

    def test_a_configuration_says_what_it_is_for_and_replays_as_promised(self):
        trace, config = self.islands(), self.folder / "c.json"
        flags = ["--platform", "ross", "--set", "relinked=yes"]
        advised = self.advice("tune", trace, *flags, "--ranks", 4, "-o", config)
        stored = json.loads(config.read_text())
        self.assertEqual((stored["made_for"]["ranks"], len(stored["mapping"])), (4, 16))
        self.assertEqual({key: stored[key] for key in advised["config"]}, advised["config"])
        replayed = run_json("replay", "whatif", trace, *flags, "--config", config)["runs"][-1]
        self.assertAlmostEqual(replayed["seconds"], advised["seconds"])
        words = ["replay", "whatif", ROSS_TRACE, "--config", config]
        self.assert_refused(*words, says="maps 16 LPs to 4 ranks")

    def test_configurations_of_every_version_replay(self):
        for name in "config-v1.json", "config-v2.json":
            stored = json.loads((DATA / name).read_text())
            row = run_json("replay", "whatif", self.islands(), "--config", DATA / name)["runs"][-1]
            for key in stored.keys() & {"policy", "batch", "gvt_interval", "groups", "gvt"}:
                self.assertEqual(row[key], stored[key])


class Parts(WithModels):
    def test_a_machine_leaves_the_simulator_alone(self):
        def estimate(*flags):
            return run_json("replay", "whatif", ROSS_TRACE, "--policy", "none", *flags)

        results = [estimate(), *(estimate("--platform", m) for m in ("infiniband", "ethernet"))]
        for result in results:
            self.assertEqual((result["simulator"], result["runs"][0]["gvt"]), ("ross", "blocking"))
        seconds = [result["runs"][0]["seconds"] for result in results]
        self.assertEqual(seconds, sorted(seconds))
        flags = ["--platform", "ethernet", "--policy", "none", "--batch", "16/64"]
        advised = run_json("replay", "tune", ROSS_TRACE, *flags)["recommendation"]
        self.assertRegex(advised["flags"], r"^--\S+=\d+( --\S+=\d+)*$")

    def test_an_unknown_simulator_is_a_generic_one(self):
        result = run_json("replay", "tune", self.islands(), "--ranks", 2, "--mapping", "block")
        self.assertIn("a generic Time Warp", result["advice"])
        self.assertNotIn("--", result["recommendation"]["flags"])

    def test_ranks_beyond_the_recorded_machine_lie_on_a_named_cluster(self):
        trace = self.folder / "run.h5"
        run("sim", "timewarp", "--model", "phold:lps=2048", "--end", 2, "--trace", trace, ranks=2)
        flags = ["--policy", "none", "--replications", 1]
        near = run_json("replay", "whatif", trace, *flags)
        far = run_json("replay", "whatif", trace, *flags, "--ranks", 1024)
        one_node = run_json("replay", "whatif", trace, *flags, "--ranks", 1024, "--set", "ranks_per_node=0")
        self.assertIn("typical cluster", far["advice"])
        self.assertNotIn("typical cluster", near["advice"] + one_node["advice"])
        self.assertNotEqual(far["runs"][0]["seconds"], one_node["runs"][0]["seconds"])

    def test_a_platform_holds_the_mapping_that_it_was_fitted_under(self):
        trace, platform = self.folder / "run.h5", self.folder / "p.json"
        model = ["timewarp", "--model", "phold:lps=6,events=3,remote=0.7", "--end", 30]
        mapping = self.write("map.csv", "1\n0\n0\n1\n1\n1\n")
        run("sim", *model, "--mapping", mapping, "--trace", trace, ranks=2)
        run("replay", "calibrate", trace, "--mapping", mapping, "-o", platform)
        run("sim", *model, "--sequential", "--trace", trace, "--force")
        words = ["whatif", trace, "--policy", "none", "--platform", platform]
        given = run_json("replay", *words, "--mapping", mapping)["runs"]
        mapping.write_text("0\n1\n" * 3)
        self.assertEqual(run_json("replay", *words)["runs"], given)
        self.assertNotIn(str(self.folder), platform.read_text())
