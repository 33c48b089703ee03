"""tune --run, with a stand-in for a simulator whose run times follow a known rule."""

import json
import sys

from harness import command, run, run_json
from test_planning import WithModels

STAND_IN = """
import json, random, sys, time
config = json.load(open(sys.argv[1][len("--config="):]))
batch, changed = config["batch"], config["batch"] != 1
noise = random.Random(open(sys.argv[2], "a").tell())
open(sys.argv[2], "a").write("x")
seconds, committed = 2.0, 500
{rule}
print(f"\\t: Running Time = {{seconds * noise.uniform(0.99, 1.01):.4f}} seconds")
print(f"\\tNet Events Processed   {{committed}}")
"""


class Confirm(WithModels):
    def setUp(self):
        super().setUp()
        self.config = self.folder / "best.json"
        costs = {"event_ns": 1000, "poll_ns": 2000, "batch": 1, "simulator": "rewarp"}
        trace = self.tokens([*range(64)], lambda lp, _: lp)
        self.words = ["tune", trace, "--platform", self.write("p.json", json.dumps(costs))]
        self.words += ["--ranks", 2, "--policy", "none", "--mapping", "block", "--gvt-interval", 16]
        self.words += ["--batch", "1/4/16/64", "-o", self.config]

    def confirm(self, rule, *flags):
        script = self.write("a model; ok.py", STAND_IN.format(rule=rule))
        model = [sys.executable, script, "--config={}", self.folder / "count"]
        done = run("replay", *self.words, *flags, "--json", "--run", "--", *model)
        self.assertEqual(list(self.folder.glob("*best.json?*")), [])
        return json.loads(done.stdout), done.stderr

    def test_real_runs_overrule_the_replay(self):
        self.assertEqual(run_json("replay", *self.words[:-2])["config"]["batch"], 64)
        result, _ = self.confirm("seconds = {1: 2, 4: 1.6, 16: 1, 64: 1.9}[batch]", "--runs", 8)
        self.assertEqual(json.loads(self.config.read_text())["batch"], 16)
        self.assertEqual(result["recommendation"]["config"]["batch"], 16)
        confirmed = result["confirmed"]
        self.assertLessEqual(confirmed["runs"], 8)
        self.assertTrue(0.4 < confirmed["gain_low"] < 0.5 < confirmed["gain_high"] < 0.6, confirmed)

    def test_nothing_is_written_unless_it_was_faster(self):
        result, _ = self.confirm("")
        self.assertFalse(self.config.exists())
        self.assertIn("Keep the setting", result["advice"])
        self.assertEqual(result["recommendation"]["flags"], "")

    def test_a_setting_that_fails_hangs_or_changes_the_result_is_dropped_and_named(self):
        for fault, says in [
            ("sys.exit('error: out of events')", "failed with status 1: error: out of events"),
            ("time.sleep(600)", "hung"),
            ("seconds, committed = 0.1, 499", "committed 499 events in place of 500"),
        ]:
            result, notes = self.confirm(f"seconds = 1 if changed else 2\nif batch == 64: {fault}")
            self.assertIn(f"(batch=64) {says}", notes)
            self.assertIn(says, result["trials"][1]["fault"])
            self.assertIn(json.loads(self.config.read_text())["batch"], (4, 16))

    def test_refuses_a_command_that_cannot_serve(self):
        words = ["replay", *self.words, "--run", "--"]
        self.assert_refused(*words, "true", "x", says="{}", status=2)
        self.assert_refused(*words, "./no-such-model", "{}", says="No such file")
        self.assert_refused("replay", *self.words, "model", "{}", says="--run", status=2)

    def test_it_reads_the_kernels_own_output(self):
        trace, model = self.folder / "run.h5", ["--model", "phold:lps=16", "--end", 30]
        committed = run_json("sim", "timewarp", *model, "--trace", trace, ranks=2)["committed"]
        live = command("sim", "timewarp", *model, "--config", "{}", ranks=2)
        done = run("replay", "tune", trace, "-o", self.config, "--runs", 4, "--json", "--run", "--", *live)
        trials = json.loads(done.stdout)["trials"]
        self.assertEqual({(row["committed"], row["fault"]) for row in trials}, {(committed, None)})
