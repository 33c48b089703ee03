"""The policies that need more of a simulator than holding a rank, live and from the command line."""

from harness import ROOT, Case, run, run_json

THRASHING = ("--model", "phold:lps=16,events=8,remote=0.75", "--end", 30)


def simulate(*words, ranks=0):
    return run_json("sim", "timewarp", *words, ranks=ranks)


class Policies(Case):
    def test_time_buckets_send_no_antimessage_and_each_message_once(self):
        safe = simulate(*THRASHING, "--policy", "conservative", ranks=2)
        buckets = simulate(*THRASHING, "--policy", "btb", ranks=2)
        self.assertEqual(buckets["antimessages"], 0)
        for key in "digest", "remote_messages":
            self.assertEqual(buckets[key], safe[key])

    def test_what_a_policy_undoes_is_in_the_trace(self):
        trace = self.folder / "mimdix.h5"
        apart = ("--model", "phold:lps=16,events=8,remote=0", "--end", 30)
        live = simulate(*apart, "--policy", "mimdix:size=0,probability=1", "--trace", trace, ranks=2)
        self.assertGreater(live["rolled_back"], 0, "without messages, there is no other cause")
        self.assertEqual(live["digest"], simulate(*apart, "--sequential")["digest"])
        self.assertEqual(run_json("analyze", "summary", trace)["rolled_back"], live["rolled_back"])
        run_json("analyze", "blame", trace)

    def test_the_replay_takes_the_memory_limit_from_a_recording(self):
        trace = self.folder / "limited.h5"
        live = simulate(*THRASHING, "--memory-limit", 0.01, "--trace", trace)
        words = ("replay", "whatif", trace, "--ranks", 4, "--policy", "none")
        limited = run_json(*words)["runs"][0]["peak_uncommitted"]
        unlimited = run_json(*words, "--set", "memory_events=0")["runs"][0]["peak_uncommitted"]
        # The one live rank filled its memory in every round.
        self.assertAlmostEqual(limited / 4, live["committed"] / live["gvt_rounds"], delta=6)
        self.assertGreater(unlimited, 2 * limited)

    def test_phases_hold_as_many_events_however_they_are_stretched(self):
        even = simulate("--model", "phases:length=10,stretch=1", "--end", 40, "--sequential")
        long = simulate("--model", "phases:length=10,stretch=9", "--end", 200, "--sequential")
        self.assertAlmostEqual(long["committed"] / (32 * 16 * 40), 1, delta=0.03)
        self.assertAlmostEqual(long["committed"] / even["committed"], 1, delta=0.02)

    def test_a_trained_configuration_replays_and_runs_live(self):
        trace, config = self.folder / "t.h5", self.folder / "trained.json"
        model = ("--model", "spn", "--end", 1500)
        sequential = simulate(*model, "--sequential", "--trace", trace)
        setting = ("--ranks", 2, "--platform", "infiniband")
        words = ("replay", "tune-forecasters", trace, "--forecaster", "naive", *setting)
        training = run_json(*words, "-o", config)
        none, trained = training["runs"][:2]
        self.assertLess(trained["seconds"], none["seconds"])
        replayed = run_json("replay", "whatif", trace, *setting, "--config", config)["runs"][-1]
        self.assertEqual(replayed["policy"], trained["policy"])
        self.assertAlmostEqual(replayed["seconds"] / trained["seconds"], 1, delta=0.01)
        self.assertEqual(simulate(*model, "--config", config, ranks=2)["digest"], sequential["digest"])
        self.assertIn("add -o", run(*words, status=2).stderr)

    def test_replies_that_never_come_change_no_result(self):
        config = ROOT / "tests/data/config-v2-trained.json"
        live = simulate(*THRASHING, "--config", config, ranks=2)
        self.assertEqual(live["digest"], simulate(*THRASHING, "--sequential")["digest"])
        untrained = "sim", "timewarp", *THRASHING, "--policy", "trained"
        self.assert_refused(*untrained, says="tune-forecasters", status=2)

    def test_list_says_what_ross_can_run(self):
        in_ross = {row["name"]: row["ross"] for row in run_json("replay", "list")["policies"]}
        wanted = dict.fromkeys(["btb", "btw", "mimdix", "cancelback"], "no")
        wanted |= dict.fromkeys(["horizon", "cost-model", "devastator", "trained"], "relinked")
        self.assertEqual({name: in_ross[name] for name in wanted}, wanted)
