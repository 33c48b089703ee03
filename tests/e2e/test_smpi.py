"""The Time Warp kernel on a simulated cluster."""

from harness import Case, needs_smpi, run_json, run_simulated

PHOLD = "--model=phold:lps=96,remote=0.5,work=4", "--end=30"


@needs_smpi
class SimulatedCluster(Case):
    def test_any_rank_count_commits_what_the_sequential_engine_does(self) -> None:
        expected = run_json("sim", "timewarp", *PHOLD, "--sequential")["digest"]
        for ranks, flag in (3, "--policy=none"), (6, "--cancellation=lazy"), (32, "--policy=window"):
            result = run_simulated(ranks, *PHOLD, flag)
            self.assertEqual(result["digest"], expected)
            self.assertGreater(result["rolled_back"], 0)

    def test_a_run_repeats_exactly(self) -> None:
        runs = [run_simulated(8, *PHOLD, "--policy=hazard") for _ in range(2)]
        self.assertEqual(*runs)

    def test_one_rank_takes_the_time_of_its_events(self) -> None:
        costs = "--set=event_ns=96000,poll_ns=1,commit_ns=0,jitter=0"
        result = run_simulated(1, *PHOLD, costs)
        self.assertAlmostEqual(result["seconds"], result["committed"] * 100e-6, delta=1e-6)

    def test_a_recording_shows_the_network_and_its_replay_matches_it(self) -> None:
        trace, platform = self.folder / "run.h5", self.folder / "platform.json"
        real = run_simulated(8, *PHOLD, "--platform=ethernet", "--trace", trace)
        figures = run_json("replay", "calibrate", trace, "-o", platform)["figures"]
        latency = next(row["value"] for row in figures if row["name"] == "latency_ns")
        self.assertAlmostEqual(latency / 25000, 1, delta=0.1)
        replayed = run_json("replay", "whatif", trace, "--policy=none")["runs"][0]
        for key in "seconds", "rolled_back":
            self.assertAlmostEqual(replayed[key] / real[key], 1, delta=0.15)

    def test_a_policy_that_waits_for_a_deadline_acts_alike_with_and_without_a_trace(self) -> None:
        words = "--model=spn:timing=sd,tokens=16,work=10", "--end=100", "--policy=lap"
        plain = run_simulated(2, *words)
        traced = run_simulated(2, *words, "--trace", self.folder / "run.h5")
        self.assertAlmostEqual(plain["rolled_back"] / traced["rolled_back"], 1, delta=0.15)

    def test_the_replay_follows_antimessages_that_chase_their_messages(self) -> None:
        trace = self.folder / "run.h5"
        model = "--model=spn:timing=ss,work=20", "--end=300", "--platform=shared-memory"
        real = run_simulated(2, *model, "--trace", trace)
        replayed = run_json("replay", "whatif", trace, "--policy=none")["runs"][0]
        self.assertGreater(real["rolled_back"], 10 * real["committed"])
        self.assertAlmostEqual(replayed["rolled_back"] / real["rolled_back"], 1, delta=0.15)
