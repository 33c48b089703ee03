"""The Time Warp kernel as a user runs it: digests, options, the memory limit, and failures."""

import json
import os
import subprocess
from collections.abc import Sequence
from typing import Any

from harness import BUILD, ROOT, Case, command, mpirun, run, run_json

PHOLD = ["--model", "phold:lps=64,events=2,remote=0.5"]


def simulate(*options: object, ranks: int = 0) -> Any:
    return run_json("sim", "timewarp", *options, ranks=ranks)


def output_of(*words: object) -> Any:
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True, timeout=280)
    if done.returncode != 0:
        raise AssertionError(done.stderr)
    return json.loads(done.stdout)


class Digests(Case):
    def test_every_model_policy_and_cancellation_on_1_to_8_ranks(self) -> None:
        """The program fails where a run differs from the sequential one."""
        policies = len(run_json("replay", "list")["policies"]) - 1
        for ranks in range(1, 9):
            with self.subTest(ranks=ranks):
                seen = output_of(*mpirun(ranks), BUILD / "tests" / "timewarp-matrix")
                self.assertGreaterEqual(seen["runs"], 2 * 5 * policies)
                for key in ["rolled_back", "antimessages", "lazy_hits", "lazy_misses"]:
                    self.assertEqual(seen[key] > 0, ranks > 1, key)

    def test_the_seed_and_the_end_change_the_digest_and_work_does_not(self) -> None:
        plain = simulate("--model", "phold:lps=8", "--end", 20)
        for words in [["--end", 20, "--seed", 2], ["--end", 21]]:
            other = simulate("--model", "phold:lps=8", *words)
            self.assertNotEqual(other["digest"], plain["digest"])
        busy = simulate("--model", "phold:lps=8,work=200", "--end", 20)
        self.assertEqual(busy["digest"], plain["digest"])
        self.assertGreaterEqual(busy["seconds"], busy["committed"] * 200e-6)

    def test_phold_has_its_mean_delay_and_its_share_of_remote_events(self) -> None:
        model = "phold:lps=500,events=2,remote=0.4,lookahead=0.5,mean=2"
        result = simulate("--model", model, "--end", 100, ranks=2)
        self.assertAlmostEqual(result["committed"] / 50000, 1, delta=0.02)
        kept = result["remote_messages"] - result["antimessages"]
        self.assertAlmostEqual(kept / result["committed"], 0.4 / 2, delta=0.015)

    def test_the_example_model_matches_queueing_theory(self) -> None:
        words = [BUILD / "bin/rewarp-sim", "timewarp", "--json"]
        words += ["--model", f"{BUILD}/plugins/tandem.so:stations=3,load=0.5"]
        for customers in output_of(*words, "--end", 100000)["mean_customers"]:
            self.assertAlmostEqual(customers, 0.5 / (1 - 0.5), delta=0.06)
        shared = output_of(*mpirun(2), *words, "--end", 300)
        alone = output_of(*words, "--end", 300, "--sequential")
        self.assertEqual(shared["digest"], alone["digest"])


class Memory(Case):
    def test_the_limit_holds_a_rank_back(self) -> None:
        """Nothing else restrains the fast rank, as no message crosses."""
        words = ["--model", "phold:lps=16,remote=0,imbalance=20", "--end", 300]
        held = simulate(*words, "--memory-limit", 0.02, ranks=2)
        self.assertEqual(held["digest"], simulate(*words, "--sequential")["digest"])
        self.assertLess(held["peak_memory"], 21000)
        self.assertGreater(held["peak_memory"], 19000)

    def test_a_run_ends_even_with_no_memory(self) -> None:
        held = simulate(*PHOLD, "--end", 20, "--memory-limit", 0)
        self.assertEqual(held["digest"], simulate(*PHOLD, "--end", 20)["digest"])

    def test_memory_does_not_grow_with_the_end(self) -> None:
        for model, end in [("phold:lps=256", 200), ("docflow:offices=4,tokens=8,ratio=1000", 1000)]:
            peaks = []
            for stretch in [1, 8]:
                words = command("sim", "timewarp", "--model", model, "--end", end * stretch)
                with subprocess.Popen(words, stdout=subprocess.PIPE) as process:
                    _, status, usage = os.wait4(process.pid, 0)
                self.assertEqual(status, 0)
                peaks.append(usage.ru_maxrss)
            self.assertLess(peaks[1] - peaks[0], 3000, model)


class Options(Case):
    def test_flags_override_the_configuration(self) -> None:
        config = self.folder / "config.json"
        settings = {"policy": "padoc", "forecaster": "median", "batch": 5, "gvt_interval": 7}
        config.write_text(json.dumps({"format": "rewarp-config", "version": 1, **settings}))
        result = simulate(*PHOLD, "--end", 5, "--config", config, "--batch", 3)
        self.assertEqual({key: result[key] for key in settings}, {**settings, "batch": 3})

    def test_bad_usage(self) -> None:
        cases: dict[str, Sequence[object]] = {
            "either --model SPEC or --net": ["--end", 1],
            "--end T": PHOLD,
            "aggressive or lazy": [*PHOLD, "--end", 1, "--cancellation", "laz"],
            "only in rewarp-replay": [*PHOLD, "--end", 1, "--policy", "oracle"],
            "goes with --net": [*PHOLD, "--end", 1, "--rate", 2],
            "docflow": ["--model", "nothing", "--end", 1],
            "mean includes the lookahead": ["--model", "phold:lookahead=2", "--end", 1],
            "slow_lp must be below": ["--model", "phold:lps=4,slow_lp=4,slow_work=1", "--end", 1],
        }
        for says, words in cases.items():
            self.assert_refused("sim", "timewarp", *words, says=says, status=2)

    def test_ranks_report_one_error_between_them(self) -> None:
        words = ["timewarp", "--net", self.folder / "no.pnml", "--end", 1]
        done = run("sim", *words, ranks=3, status=1)
        self.assertEqual(done.stderr.count("no.pnml"), 1, done.stderr)

    def test_a_trace_replaces_nothing_unasked(self) -> None:
        net = self.folder / "net.pnml"
        net.write_bytes((ROOT / "examples" / "model" / "workshop.pnml").read_bytes())
        words = ["timewarp", "--net", net, "--end", 1, "--trace"]
        self.assert_refused("sim", *words, net, "--force", says="replace the input")
        run("sim", *words, self.folder / "run.h5")
        self.assert_refused("sim", *words, self.folder / "run.h5", says="--force")
        run("sim", *words, self.folder / "run.h5", "--force")
