"""whatif, calibrate, tune and list."""

import csv
import json
import struct
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from harness import (
    DATA,
    ROOT,
    SANITIZED,
    SHARED,
    Case,
    command,
    mpirun,
    needs_shared,
    rank_environment,
    run,
    run_json,
)

sys.path += [str(ROOT / "tests" / "bench"), str(ROOT / "tests" / "validate")]
import ross  # noqa: E402

ROSS_TRACE = ROOT / "examples" / "ross" / "phold-evtrace.bin.gz"
ROSS_STATS = ROOT / "examples" / "ross" / "phold-run.txt"
QUICK = ["--replications", 3, "--forecaster", "mean"]


def record(path: Path, model: str, end: float, *flags: object, ranks: int = 0) -> Any:
    flags = flags if ranks else (*flags, "--sequential")
    words = ["timewarp", "--model", model, "--end", end, "--trace", path, *flags]
    return run_json("sim", *words, ranks=ranks)


class WithTrace(Case):
    """`self.trace` is PHOLD on 8 LPs as an event list, and `self.events` its length."""

    def setUp(self) -> None:
        super().setUp()
        recording, self.trace = self.folder / "run.h5", self.folder / "run.csv"
        self.events = record(recording, "phold:lps=8,events=4,remote=0.6", 100)["committed"]
        run("convert", recording, self.trace)

    def whatif(self, *flags: object, ranks: int = 0) -> Any:
        return run_json("replay", "whatif", self.trace, *QUICK, *flags, ranks=ranks)

    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name


class Whatif(WithTrace):
    def test_runs_every_policy_ranked_after_the_baseline(self) -> None:
        result = self.whatif("--ranks", 2)
        baseline, *others = result["runs"]
        listed = {policy["name"] for policy in run_json("replay", "list")["policies"]}
        listed.remove("trained")  # which needs a configuration
        self.assertEqual({row["policy"].partition(":")[0] for row in result["runs"]}, listed)
        self.assertEqual((baseline["policy"], baseline["speedup"]), ("none", 1))
        self.assertEqual(others, sorted(others, key=lambda row: row["seconds"]))
        for row in result["runs"]:
            self.assertEqual(row["committed"], self.events)
            self.assertAlmostEqual(row["speedup"], baseline["seconds"] / row["seconds"])
            saved = 1 - row["rolled_back"] / baseline["rolled_back"]
            self.assertAlmostEqual(row["rollback_savings"], saved)
            self.assertTrue(row["speedup_low"] <= row["speedup"] <= row["speedup_high"])

    def test_text_begins_with_the_advice_and_csv_has_the_same_rows(self) -> None:
        words = ["whatif", self.trace, *QUICK, "--ranks", 2, "--policy", "window:size=1/2"]
        result = run_json("replay", *words)
        self.assertTrue(" ".join(run("replay", *words).stdout.split()).startswith(result["advice"]))
        rows = list(csv.DictReader(run("replay", *words, "--csv").stdout.splitlines()))
        self.assertEqual(
            [float(row["seconds"]) for row in rows], [r["seconds"] for r in result["runs"]]
        )

    def test_alternatives_multiply(self) -> None:
        runs = self.whatif("--policy", "window:size=1/2", "--batch", "4/64", "--groups", "1/0")[
            "runs"
        ]
        self.assertEqual(len({(row["policy"], row["batch"], row["groups"]) for row in runs}), 12)
        self.assertEqual((runs[0]["policy"], runs[0]["batch"], runs[0]["groups"]), ("none", 4, 1))

    def test_threads_and_mpi_ranks_change_nothing_but_a_seed_does(self) -> None:
        alone = self.whatif("--ranks", 3, "--threads", 1)
        self.assertEqual(self.whatif("--ranks", 3, "--threads", 3), alone)
        self.assertEqual(self.whatif("--ranks", 3, "--mpi", ranks=3), alone)
        self.assertNotEqual(self.whatif("--ranks", 3, "--seed", 2)["runs"], alone["runs"])

    def test_a_mapping_file_equals_the_rule_that_it_spells_out(self) -> None:
        dealt = self.whatif("--policy", "none", "--ranks", 3, "--mapping", "round-robin")
        column = self.write("column.txt", "".join(f"{lp % 3}\n" for lp in range(8)))
        pairs = "".join(f"{lp % 3};{lp}\r\n" for lp in reversed(range(8)))
        ross_like = "".join(f"{lp}.0,{lp},{lp % 3}\n" for lp in range(8))
        for path in (
            column,
            self.write("pairs.csv", f"Rank;LP\r\n{pairs}"),
            self.write("pe.csv", f"lp,kp,pe\n{ross_like}"),
        ):
            self.assertEqual(self.whatif("--policy", "none", "--mapping", path), dealt)
        self.assertNotEqual(self.whatif("--policy", "none", "--ranks", 3), dealt)

    def test_one_rank_and_more_ranks_than_lps(self) -> None:
        self.assertIn("One rank never rolls back", self.whatif("--ranks", 1)["advice"])
        done = run("replay", "whatif", self.trace, "--ranks", 20, "--policy", "none", "--json")
        self.assertIn("20 ranks for 8 LPs", done.stderr)
        self.assertEqual(json.loads(done.stdout)["runs"][0]["committed"], self.events)

    def test_one_rank_takes_the_sum_of_its_costs(self) -> None:
        platform = self.write("p.json", '{"event_ns": 2000, "commit_ns": 500}')
        seconds = self.whatif("--platform", platform, "--ranks", 1, "--policy", "none")["runs"][0][
            "seconds"
        ]
        self.assertAlmostEqual(seconds, self.events * 2500e-9, delta=1e-8)

    def test_set_equals_a_file_with_those_figures(self) -> None:
        file = self.write("p.json", '{"base": "ethernet", "latency_ns": 9e4, "gvt": "blocking"}')
        changed = self.whatif(
            "--platform", "ethernet", "--set", "latency_ns=9e4", "--set", "gvt=blocking"
        )
        self.assertEqual(changed["runs"], self.whatif("--platform", file)["runs"])

    def test_forecasts_are_charged_from_the_platforms_table(self) -> None:
        def share(cost: int) -> float:
            text = json.dumps({"base": "ethernet", "decide_ns": 0, "forecast_ns": {"mean": cost}})
            runs = self.whatif(
                "--platform", self.write("p.json", text), "--ranks", 2, "--policy", "padoc"
            )["runs"]
            return float(runs[1]["forecasting_share"])

        self.assertEqual(share(0), 0)
        self.assertGreater(share(1000000), 0.3)

    def test_forecast_scale_acts_on_a_stored_platform(self) -> None:
        flags = ["--platform", DATA / "platform-v1.json", "--policy", "padoc"]
        plain, scaled = (
            self.whatif(*flags, "--set", f"forecast_scale={s}")["runs"][1] for s in (1, 1000)
        )
        self.assertGreater(scaled["seconds"], 2 * plain["seconds"])

    def test_hazard_costs_little_where_it_cannot_help(self) -> None:
        for platform in "ross", "ethernet", "infiniband":
            for ranks in 2, 4, 8:
                runs = self.whatif(
                    "--platform",
                    platform,
                    "--ranks",
                    ranks,
                    "--policy",
                    "hazard",
                    "--replications",
                    11,
                )["runs"]
                self.assertGreater(runs[1]["speedup"], 0.9, (platform, ranks))

    def test_ranks_that_never_meet_need_no_caution(self) -> None:
        rows = "".join(f"{lp},{i},{lp},{i + 1}\n" for i in range(200) for lp in (0, 1))
        self.trace = self.write("apart.csv", "sLP,sTS,rLP,rTS\n" + rows)
        self.assertGreater(self.whatif("--policy", "conservative")["runs"][1]["speedup"], 0.95)

    def test_extreme_figures_end(self) -> None:
        self.assertEqual(
            self.whatif("--policy", "none", "--set", "jitter_period_ns=1e-12")["committed"],
            self.events,
        )
        flags = ["--policy", "none", "--batch", 1, "--set", "stall_interval_ns=1,stall_ns=1e12"]
        self.assertGreater(self.whatif(*flags)["runs"][0]["seconds"], 1e5)

    def test_mpi_ranks_must_read_the_same_files(self) -> None:
        (self.folder / "node").mkdir()
        self.write("node/run.csv", "".join(self.trace.read_text().splitlines(True)[:200]))
        words = command("replay", "whatif", "run.csv", "--mpi")
        second = [
            ":",
            "-n",
            "1",
            *rank_environment(),
            "-wdir",
            str(self.folder / "node"),
            *words,
        ]
        done = subprocess.run(
            [*mpirun(1), *words, *second], cwd=self.folder, capture_output=True, text=True
        )
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("rank 1 read another trace", done.stderr)

    def test_the_advice_may_be_that_nothing_pays(self) -> None:
        fixed = ["--platform", "ethernet", "--mapping", "block", "--batch", 16]
        result = self.whatif("--ranks", 2, *fixed, "--policy", "conservative")
        self.assertEqual(result["runs"][1]["rolled_back"], 0)
        self.assertLess(result["runs"][1]["speedup"], 1)
        self.assertIn("Keep the setting", result["advice"])
        advised = result["recommendation"]
        self.assertEqual([advised[key] for key in ("flags", "gain", "changes")], ["", 0, []])

    def test_bad_usage_lists_what_is_valid(self) -> None:
        cases: list[tuple[Sequence[object], str]] = [
            (["--policy", "windw"], "none, threshold, padoc, window"),
            (["--policy", "window:sise=1"], "it takes these: size"),
            (["--forecaster", "crystal"], "naive, mean"),
            (["--platform", "cray"], "shared-memory, infiniband"),
            (["--mapping", "diagonal"], "block, round-robin or a file"),
            (["--batch", "4/0"], "like 4/16/64"),
            (["--ranks", 0], "from 1 to"),
            (["--rank-count", 2], "--ranks"),
            (["--set", "cancellation=eager"], "aggressive|lazy"),
            (["--set", "latency=1"], "latency_ns"),
        ]
        for flags, says in cases:
            self.assert_refused("replay", "whatif", self.trace, *flags, says=says, status=2)

    def test_bad_files_are_named_with_the_mend(self) -> None:
        for option, text, says in [
            ("--platform", '{"event_ns": 1, "latncy_ns": 2}', "unknown key 'latncy_ns'"),
            ("--platform", '{"event_ns": -1}', "'event_ns' must be a number from"),
            ("--platform", '{"event_ns": 1, "gvt": "often"}', "asynchronous|blocking"),
            ("--platform", '{"event_ns": 1, "version": 2}', "update Rewarp"),
            ("--platform", '{"base": "cray"}', "shared-memory"),
            ("--platform", "{}", "give event_ns"),
            ("--platform", (DATA / "config-v1.json").read_text(), "not a rewarp-platform file"),
            ("--mapping", "0\n1\n", "LP '2' has no rank"),
            ("--mapping", "0,0\n0,1\n", "line 2: LP '0' has a rank already"),
            ("--mapping", "lp\n0\n1\n", "which column is the rank"),
            ("--mapping", "0,0,0\n1,1,0\n", "which column is the rank"),
            ("--mapping", "9,0\n", "no LP '9'"),
            ("--mapping", "0,-1\n", "a rank is a whole number"),
        ]:
            self.assert_refused(
                "replay", "whatif", self.trace, option, self.write("bad", text), says=says
            )

    def test_a_closed_pipe_ends_it_quietly(self) -> None:
        words = command("replay", "whatif", self.trace, *QUICK, "--json")
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
            assert child.stdout and child.stderr
            child.stdout.close()
            complaints = [line for line in child.stderr if not line.startswith(b"note: ")]
        self.assertEqual((complaints, child.returncode), ([], -13))


class Tune(WithTrace):
    def tune(self, *flags: object, ranks: int = 0) -> Any:
        return run_json(
            "replay", "tune", self.trace, "--ranks", 2, "--budget", 40, *flags, ranks=ranks
        )

    def test_its_choice_holds_on_the_whole_trace_and_runs_live(self) -> None:
        config = self.folder / "best.json"
        slow_events = self.write("p.json", '{"base": "shared-memory", "event_ns": 50000}')
        choice = self.tune("--platform", slow_events, "-o", config)
        self.assertGreater(choice["gain"], 0.05)
        flags = ["whatif", self.trace, "--platform", slow_events, "--config", config]
        before, after = run_json("replay", *flags)["runs"]
        self.assertAlmostEqual(1 - after["seconds"] / before["seconds"], choice["whole_gain"])
        live = record(
            self.folder / "live.h5",
            "phold:lps=8,events=4,remote=0.6",
            100,
            "--config",
            config,
            ranks=2,
        )
        self.assertEqual(
            (live["committed"], live["policy"]), (self.events, choice["config"]["policy"])
        )

    def test_other_objectives_keep_to_the_slowdown_allowed(self) -> None:
        for objective, key in ("rolled-back", "rolled_back"), ("memory", "peak_uncommitted"):
            before, after = self.tune("--objective", objective, "--max-slowdown", 0.2)["runs"]
            self.assertLess(after[key], before[key] / 2)
            self.assertLess(after["seconds"], before["seconds"] * 1.3)

    def test_what_is_given_stays_fixed(self) -> None:
        choice = self.tune(
            "--policy",
            "window:size=0.5",
            "--batch",
            8,
            "--objective",
            "memory",
            "--max-slowdown",
            9,
        )
        self.assertEqual(
            (choice["config"]["policy"], choice["config"]["batch"]), ("window:size=0.5", 8)
        )

    def test_only_what_ross_takes_is_given_as_its_flags(self) -> None:
        for size, flag in (2, "--max-opt-lookahead=2 "), (0.5, "--rewarp-policy=early-gvt:size=0.5 "):
            flags = [
                "--platform",
                "ross",
                "--policy",
                f"early-gvt:size={size}",
                "--gvt-interval",
                4096,
            ]
            self.assertIn(
                flag,
                self.tune(*flags, "--batch", 16, "--objective", "memory", "--max-slowdown", 9)[
                    "flags"
                ],
            )

    def test_an_output_that_cannot_be_written_is_refused_first(self) -> None:
        self.assert_refused(
            "replay",
            "tune",
            "no-such-trace",
            "-o",
            self.folder / "no" / "c.json",
            says="cannot write",
        )

    def test_is_the_same_under_mpi(self) -> None:
        self.assertEqual(self.tune("--mpi", ranks=2), self.tune("--threads", 1))

    def test_never_replaces_an_input_or_another_kind_of_file(self) -> None:
        self.assert_refused(
            "replay", "tune", self.trace, "-o", self.trace, "--force", says="replace the input"
        )
        self.assert_refused(
            "replay", "tune", self.trace, "-o", self.folder / "run.h5", says="--force"
        )

    def test_files_of_version_1_open(self) -> None:
        figures = run_json("replay", "list", "--platform", DATA / "platform-v1.json")["figures"]
        stored = json.loads((DATA / "platform-v1.json").read_text())
        shown = {row["name"]: (row["value"], row["source"]) for row in figures}
        for name, source in stored["sources"].items():
            self.assertEqual(shown[name], (stored[name], source))
        live = run_json(
            "sim",
            "timewarp",
            "--model",
            "phold:lps=4",
            "--end",
            5,
            "--config",
            DATA / "config-v1.json",
        )
        self.assertEqual((live["policy"], live["forecaster"]), ("padoc:scale=0.5", "median"))


class Calibrate(Case):
    def calibrate(self, stats: Path) -> Any:
        run("replay", "calibrate", ROSS_TRACE, "--ross-stats", stats, "-o", self.folder / "p.json")
        return json.loads((self.folder / "p.json").read_text())

    def test_ross_keeps_the_runs_settings_and_foresees_thrashing(self) -> None:
        platform = self.calibrate(ROSS_STATS)
        self.assertEqual(
            [platform[key] for key in ("ranks", "groups", "batch", "gvt_interval")], [2, 16, 16, 16]
        )
        flags = [
            "--platform",
            self.folder / "p.json",
            "--policy",
            "early-gvt:size=1",
            "--replications",
            3,
        ]
        result = run_json("replay", "whatif", ROSS_TRACE, *flags, "--gvt-interval", "128")
        recorded = {row["figure"]: row for row in result["recorded"]}
        self.assertEqual(recorded["rolled_back"]["recorded"], 7604)
        self.assertAlmostEqual(recorded["seconds"]["ratio"], 1, delta=0.1)
        # Eleven real runs at this interval undid from 61,622 to 685,572 events.
        self.assertGreater(result["runs"][0]["rolled_back"], 61622)
        self.assertIn("--max-opt-lookahead=1", result["recommendation"]["flags"])

    @needs_shared
    def test_ross_predictions_meet_their_targets(self) -> None:
        for name in ["phold-wide"] if SANITIZED else ["phold-dense", "phold-wide"]:
            rows = ross.compare(SHARED / "ross" / name)
            self.assertLessEqual(ross.prediction_error(rows), 1.6, name)
            self.assertGreaterEqual(ross.rank_correlation(rows), 0.9, name)

    def test_a_gain_is_advised_though_one_replication_was_slow(self) -> None:
        # Eleven real runs each took a median 54.8 ms with this flag, and 59.1 ms without.
        flags = ["--platform", DATA / "platform-v1.json", "--policy", "early-gvt"]
        flags += ["--batch", 16, "--gvt-interval", 16, "--groups", 16]
        advice = run_json("replay", "whatif", ROSS_TRACE, *flags)["advice"]
        self.assertIn("Run with --max-opt-lookahead=1:", advice)

    def test_a_replay_that_misses_the_real_run_says_so(self) -> None:
        platform = json.loads((DATA / "platform-v1.json").read_text())
        flags = ["whatif", ROSS_TRACE, "--policy", "none", "--replications", 1, "--platform"]
        self.assertNotIn("caution", run_json("replay", *flags, DATA / "platform-v1.json"))
        platform["recorded"]["seconds"] *= 2
        (self.folder / "p.json").write_text(json.dumps(platform))
        self.assertIn("too fast", run_json("replay", *flags, self.folder / "p.json")["caution"])

    def test_statistics_that_cannot_serve_are_refused(self) -> None:
        text, stats = ROSS_STATS.read_text(), self.folder / "stats.txt"
        one_rank = "".join(
            "Total PEs 1\n" if "Total PEs" in line else line for line in text.splitlines(True)
        )
        for content, says in [
            (text[:900], "no line"),
            (one_rank, "one rank"),
            (text.replace("OPTIMISTIC", "CONSERVATIVE"), "--synch=3"),
        ]:
            stats.write_text(content)
            self.assert_refused(
                "replay",
                "calibrate",
                ROSS_TRACE,
                "--ross-stats",
                stats,
                "-o",
                self.folder / "p.json",
                says=says,
            )
        self.assert_refused(
            "replay", "calibrate", ROSS_TRACE, "-o", self.folder / "p.json", says="--ross-stats"
        )
        self.assertFalse((self.folder / "p.json").exists())

    def test_a_recording_gives_its_own_platform_and_its_counts(self) -> None:
        trace, path = self.folder / "run.h5", self.folder / "p.json"
        flags = ["--batch", 4, "--cancellation", "lazy"]
        live = record(trace, "phold:lps=16,events=2,remote=0.5,work=20", 60, *flags, ranks=2)
        run("replay", "calibrate", trace, "-o", path)
        platform = json.loads(path.read_text())
        self.assertEqual(
            [platform[key] for key in ("ranks", "batch", "cancellation")], [2, 4, "lazy"]
        )
        self.assertGreaterEqual(platform["event_ns"], 19000)
        self.assertEqual(platform["sources"]["packet_send_ns"], "measured")
        result = run_json("replay", "whatif", trace, "--policy", "none")
        self.assertEqual(
            result, run_json("replay", "whatif", trace, "--policy", "none", "--platform", path)
        )
        recorded = {row["figure"]: row["recorded"] for row in result["recorded"]}
        for key in "rolled_back", "rollbacks", "antimessages", "gvt_rounds", "seconds":
            self.assertEqual(recorded[key], live[key], key)


class RossForms(Case):
    @needs_shared
    def test_every_form_replays_its_committed_events(self) -> None:
        forms = SHARED / "ross" / "forms"
        results = {}
        for name, expected in json.loads((forms / "expected.json").read_text()).items():
            if "committed" not in expected:
                self.assert_refused("replay", "whatif", forms / name, says="--event-trace=3")
                continue
            results[name] = run_json("replay", "whatif", forms / name, *QUICK)["runs"]
            self.assertEqual(
                {row["committed"] for row in results[name]}, {expected["committed"]}, name
            )
        self.assertEqual(
            results["sequential-evtrace.bin"], results["optimistic-committed-evtrace.bin"]
        )

    def test_huge_lp_numbers_and_a_cut_off_record(self) -> None:
        a, b = 2**32 - 1, 2**32 - 2
        hops = [
            struct.pack("<IIfffI", *((a, b) if i % 2 else (b, a)), i, i + 1, 0, 0)
            for i in range(50)
        ]
        (self.folder / "t.bin").write_bytes(b"".join(hops)[:-5])
        result = run_json("replay", "whatif", self.folder / "t.bin", "--policy", "none")
        self.assertEqual(
            (result["lps"], result["committed"], result["runs"][0]["rolled_back"]), (2, 49, 0)
        )

    def test_the_tuning_example_prints_ross_flags(self) -> None:
        if SANITIZED:
            self.skipTest("the example repeats what the other tests cover")
        done = subprocess.run(
            [ROOT / "examples" / "tune-ross.sh", self.folder],
            capture_output=True,
            text=True,
            check=True,
        )
        self.assertRegex(
            done.stdout.partition("== The best flags")[2],
            r"Run with( --(max-opt-lookahead|batch|gvt-interval|nkp|extramem)=\d+)+:",
        )
