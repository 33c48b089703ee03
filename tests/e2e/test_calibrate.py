"""Fitting to the runs that users have, and how far the estimates may be trusted."""

import json
import struct
from pathlib import Path
from typing import Any

from harness import DATA, ROOT, Case, run, run_json

FAULTS = DATA / "faults"
MODEL = FAULTS / "model-evtrace.bin"
PLAIN = (FAULTS / "run-plain.txt").read_text()
EXAMPLE = ROOT / "examples" / "ross"


def changed(text: str, **figures: object) -> str:
    """ROSS's statistics with other values; `_` in a label stands for a space."""
    lines = text.splitlines()
    for label, value in figures.items():
        start = "\t" + label.replace("_", " ") + "  "
        assert any(line.startswith(start) for line in lines), label
        lines = [f"{start:<52}{value:>11}" if line.startswith(start) else line for line in lines]
    return "\n".join(lines) + "\n"


class Fitting(Case):
    def setUp(self) -> None:
        super().setUp()
        self.path = self.folder / "p.json"

    def words(self, stats: str | Path, *flags: object, trace: Path = MODEL) -> list[object]:
        if isinstance(stats, str):
            (self.folder / "run.txt").write_text(stats)
            stats = self.folder / "run.txt"
        return ["replay", "calibrate", trace, "--ross-stats", stats, "-o", self.path, *flags]

    def calibrate(self, stats: str | Path, *flags: object, trace: Path = MODEL) -> Any:
        done = run(*self.words(stats, *flags, "--json", trace=trace))
        self.notes, self.report = done.stderr, json.loads(done.stdout)
        return json.loads(self.path.read_text())

    def whatif(self, *flags: object, trace: Path = MODEL) -> Any:
        flags = flags if "--policy" in flags else ("--policy", "none", *flags)
        result = run_json("replay", "whatif", trace, "--platform", self.path, *flags)
        self.check = {row["figure"]: row for row in result.get("recorded", [])}
        return result

    def renumbered(self, number: Any, more: bytes = b"") -> Path:
        """The model's trace with other numbers for its LPs."""
        records = struct.iter_unpack("<IIfffI", MODEL.read_bytes())
        data = b"".join(struct.pack("<IIfffI", number(a), number(b), *r) for a, b, *r in records)
        (self.folder / "t.bin").write_bytes(data + more)
        return self.folder / "t.bin"


class Logs(Fitting):
    def test_what_surrounds_a_run_changes_nothing(self) -> None:
        plain = self.calibrate(PLAIN)
        self.assertEqual(plain["recorded"]["policy"], "none")
        for name in "run-srun-label.txt", "run-after-aborted.txt":
            self.assertEqual(self.calibrate(FAULTS / name), plain, name)
        self.assertEqual(self.calibrate(FAULTS / "run-two-runs.txt", "--run", 2), plain)

    def test_a_sequential_run_gives_its_own_cost(self) -> None:
        both = self.calibrate(FAULTS / "run-two-runs.txt")
        self.assertEqual(both["recorded"]["rolled_back"], 900)
        self.assertAlmostEqual(both["event_ns"] * both["sequential_factor"], 7e5 / 1930, delta=1)
        alone = self.calibrate(FAULTS / "run-two-runs.txt", "--run", 1)
        self.assertAlmostEqual(alone["event_ns"], 7e5 / 1930, delta=1)
        self.assertIn("one rank", self.notes)
        self.assertIsNone(self.whatif("--ranks", 2)["runs"][0]["reach"])

    def test_analysis_lps_are_no_part_of_the_model(self) -> None:
        samples = [struct.pack("<IIfffI", lp, lp, 0, 70, 1, 0) for lp in range(16, 24)]
        for trace in MODEL, self.renumbered(int, b"".join(samples)):
            real = self.calibrate(FAULTS / "run-analysis-lps.txt", trace=trace)["recorded"]
            self.assertEqual((real["committed"], real["rolled_back"]), (1930, 900))
            self.assertLess(self.whatif(trace=trace)["runs"][0]["seconds"], 3 * 0.0014)
            self.assertEqual(self.check["remote_events"]["replayed"], 440)

    def test_a_timer_for_gvt_stays_a_timer(self) -> None:
        platform = self.calibrate(FAULTS / "run-realtime-gvt.txt")
        self.assertEqual((platform["gvt_interval"], platform["gvt_timer_ns"]), (1, 5e5))
        # On one rank's worth of work no round starts early: 0.9 ms hold one period and the end.
        idle = (FAULTS / "run-idle-lps.txt").read_text()
        timed = idle.replace("FEATURE", "FEATURE AND REAL TIME GVT")
        self.calibrate(changed(timed, GVT_Interval=1))
        self.assertLessEqual(self.whatif()["runs"][0]["gvt_rounds"], 3)
        tuned = run_json("replay", "tune", MODEL, "--platform", self.path, "--budget", 20)
        self.assertRegex(tuned["flags"], r"^--synch=5 .*--gvt-interval=\d+")

    def test_a_row_takes_the_rest_from_flags(self) -> None:
        platform = self.calibrate(FAULTS / "ross.csv")
        self.assertEqual([platform["recorded"][key] for key in ("rolled_back", "groups")], [900, 4])
        self.assertEqual(platform["sources"]["batch"], "assumed")
        self.assertIn("--batch=16", self.notes)
        flags = ["--batch", 4, "--gvt-interval", 64, "--ross-flags", "--max-opt-lookahead=3"]
        real = self.calibrate(FAULTS / "ross.csv", *flags)["recorded"]
        self.assertEqual([real["batch"], real["gvt_interval"]], [4, 64])
        self.assertEqual(real["policy"], "early-gvt:size=3")
        rows = (FAULTS / "ross.csv").read_text()
        rows += rows.splitlines()[1].replace("900", "800") + "\n"
        self.assert_refused(*self.words(rows), says="--run N")
        self.assertEqual(self.calibrate(rows, "--run", 2)["recorded"]["rolled_back"], 800)
        self.assert_refused(*self.words(PLAIN, "--batch", 4), says="had --batch=16", status=2)

    def test_the_log_tells_codes_its_kps_and_its_memory(self) -> None:
        text = PLAIN.replace("\n\n*** START", "\n\tModel events  900\n*** START")
        platform = self.calibrate(text)
        self.assertEqual((platform["fixed_groups"], platform["event_buffers"]), ("yes", 900))
        text = text.replace("./model", "./model-net-mpi-replay --nkp=4 --extramem=100")
        platform = self.calibrate(text.replace("     linear", "model defined"))
        self.assertEqual((platform["fixed_groups"], platform["event_buffers"]), ("no", 800))
        self.assertEqual((platform["simulator"], platform["grouping"]), ("codes", "round-robin"))

    def test_larger_events_fill_the_cache_sooner(self) -> None:
        log, trace = (EXAMPLE / "phold-run.txt").read_text(), EXAMPLE / "phold-evtrace.bin.gz"
        for size, cache in (144, (4000, 120)), (704, (2000, 240)), (65536, (1000, 480)):
            platform = self.calibrate(changed(log, Event_struct_with_Model=size), trace=trace)
            self.assertEqual((platform["cached_events"], platform["spill_ns"]), cache)
        self.assertEqual(self.calibrate(PLAIN)["cached_events"], 4000)

    def test_a_fit_that_makes_no_sense_is_refused(self) -> None:
        doubled = changed(
            PLAIN, Total_LPs=32, Net_Events_Processed=3860, Total_Events_Processed=4760
        )
        for stats, says in [
            (FAULTS / "run-1024-ranks.txt", "1048576 LPs and the trace has 16"),
            (doubled, "--nlp=32"),
            (changed(PLAIN, Total_LPs=8), "8 LPs and the trace has 16"),
            (changed(PLAIN, Events_Rolled_Back=9000), "not of one run"),
            (PLAIN.replace("0.0028", "2.8000").replace("0.0014", "1.4000"), "makes no sense"),
            (FAULTS / "run-round-robin.txt", "36 remote events"),
            (FAULTS / "late-ns-exact.csv", "no statistics of ROSS"),
        ]:
            self.assert_refused(*self.words(stats), says=says)
        self.assertFalse(self.path.exists())


class Mappings(Fitting):
    def test_idle_lps_keep_their_place(self) -> None:
        self.calibrate(FAULTS / "run-idle-lps.txt")
        self.assertEqual(self.whatif()["runs"][0]["rolled_back"], 0)
        self.assertNotIn("caution", self.report)
        # Of four ranks, two have the 16 busy LPs, in the halves that the plain run had.
        row = self.whatif("--ranks", 4)["runs"][0]
        self.assertEqual(row["messages"] - row["antimessages"], 440)

    def test_sparse_numbers_lie_where_ross_had_them(self) -> None:
        trace = self.renumbered(lambda lp: 10 * lp)
        text = (FAULTS / "run-idle-lps.txt").read_text()
        self.calibrate(changed(text, Total_LPs=320), trace=trace)
        self.assertEqual(self.whatif(trace=trace)["runs"][0]["messages"], 0)

    def test_round_robin_is_followed_whether_named_or_not(self) -> None:
        trace = FAULTS / "round-robin-evtrace.bin"
        text = (FAULTS / "run-round-robin.txt").read_text()
        for stats, fitted in (text, False), (text.replace("round robin", "model defined"), True):
            self.calibrate(stats, trace=trace)
            row = self.whatif(trace=trace)["runs"][0]
            self.assertEqual(row["messages"] - row["antimessages"], 36)
            self.assertEqual(self.check["remote_events"]["fitted"], fitted)
        self.calibrate(text, "--mapping", "block", trace=trace)
        self.assertRegex(self.notes, "warning: the run had 36 remote events.* gives 1103")
        self.assertIn("another mapping", self.whatif(trace=trace)["caution"])

    def test_a_recording_brings_its_own_map(self) -> None:
        trace, mapping = self.folder / "t.h5", self.folder / "map.csv"
        mapping.write_text("".join(f"{lp},{int(lp == 5)}\n" for lp in range(16)))
        flags = ["--mapping", mapping, "--policy", "none", "--trace", trace]
        row = run_json("replay", "whatif", MODEL, *flags)["runs"][0]
        remote = {"Total_Remote_(network)_Events_Processed": row["messages"] - row["antimessages"]}
        self.calibrate(changed(PLAIN, **remote), trace=trace)
        self.assertEqual(self.report["recorded"][4]["ratio"], 1)

    def test_the_platform_remembers_a_mapping_file(self) -> None:
        trace, mapping = FAULTS / "round-robin-evtrace.bin", self.folder / "map.csv"
        mapping.write_text("".join(f"{lp},{1 - lp % 2}\n" for lp in range(16)))
        self.calibrate(FAULTS / "run-round-robin.txt", "--mapping", mapping, trace=trace)
        row = self.whatif(trace=trace)["runs"][0]
        self.assertEqual((row["messages"] - row["antimessages"], row["reach"]), (36, 0))

    def test_a_file_may_list_idle_lps_or_leave_them_out(self) -> None:
        def crossing(trace: Path, mapping: Path) -> int:
            flags = ["--mapping", mapping, "--policy", "none"]
            row = run_json("replay", "whatif", trace, *flags)["runs"][0]
            return int(row["messages"] - row["antimessages"])

        self.assertEqual(crossing(MODEL, FAULTS / "idle-lps-mapping.csv"), 0)
        path = self.folder / "map.csv"
        for step in 2, 10:
            trace = self.renumbered(lambda lp: step * lp)
            for lines in [
                [f"{step * lp},{lp // 8}" for lp in range(16)],
                [f"{lp},{lp // (8 * step)}" for lp in range(16 * step)],
                [f"{lp // (8 * step)}" for lp in range(16 * step)],
            ]:
                path.write_text("\n".join(lines))
                self.assertEqual(crossing(trace, path), 440)


class Trust(Fitting):
    def test_what_was_fitted_is_marked(self) -> None:
        platform = self.calibrate(PLAIN)
        costs = {key: how for key, how in platform["sources"].items() if key.endswith("_ns")}
        self.assertEqual(costs["event_ns"], "fitted")
        self.assertNotIn("measured", costs.values())
        self.whatif()
        for name, fitted in ("seconds", True), ("rolled_back", True), ("remote_events", False):
            self.assertEqual(self.check[name]["fitted"], fitted, name)

    def test_a_longer_run_is_compared_for_each_event(self) -> None:
        self.calibrate(FAULTS / "run-long.txt")
        result = self.whatif()
        undone = self.check["rolled_back"]
        self.assertAlmostEqual(undone["recorded_per_event"], 12000 / 1930000)
        replayed = result["runs"][0]["rolled_back"]
        self.assertAlmostEqual(undone["replayed_per_event"], replayed / 1930)
        self.assertIn("for each committed event", result["caution"])

    def test_counts_alone_bring_a_caution_and_widen_the_range(self) -> None:
        self.calibrate(FAULTS / "run-few-rollbacks.txt")
        self.assertIn("times the antimessages", self.whatif()["caution"])
        trace, text = EXAMPLE / "phold-evtrace.bin.gz", (EXAMPLE / "phold-run.txt").read_text()
        platform = self.calibrate(text, trace=trace)
        good = self.whatif("--replications", 3, trace=trace)
        self.assertNotIn("caution", good)
        platform["recorded"]["gvt_rounds"] *= 4
        self.path.write_text(json.dumps(platform))
        bad = self.whatif("--replications", 3, trace=trace)
        self.assertIn("GVT rounds", bad["caution"])
        self.assertEqual(bad["runs"][0]["seconds"], good["runs"][0]["seconds"])
        self.assertGreater(bad["runs"][0]["seconds_high"], 1.05 * good["runs"][0]["seconds_high"])

    def test_the_range_grows_beyond_the_measured_runs(self) -> None:
        def trust(*flags: object) -> tuple[float, str, float]:
            row = self.whatif("--replications", 1, *flags)["runs"][0]
            self.assertEqual(row["seconds_most_replayed"], row["seconds"])
            return row["reach"], row["beyond_measured"], row["seconds_high"] / row["seconds"]

        self.calibrate(FAULTS / "run-idle-lps.txt")
        near, far = trust(), trust("--ranks", 16, "--batch", 4)
        self.assertEqual(near[:2], (0, "a measured setting"))
        self.assertRegex(far[1], "^8x ranks, 1/4 batch")
        self.assertGreater(near[2], 1)
        self.assertGreater(far[2], 1.1 * near[2])
        self.assertIn("other figures", trust("--set", "latency_ns=9000")[1])
        self.path = Path("ross")
        self.assertIsNone(trust()[0])
        self.assertGreater(trust()[2], 2)

    def test_a_platform_of_another_model_says_so(self) -> None:
        self.calibrate(FAULTS / "run-idle-lps.txt")
        result = self.whatif(trace=FAULTS / "seconds-unit-evtrace.bin")
        self.assertEqual(self.check, {})
        self.assertIn("another model", result["runs"][0]["beyond_measured"])
        self.assertGreater(result["runs"][0]["messages"], 0)

    def test_a_run_that_is_left_out_plays_no_part_in_its_prediction(self) -> None:
        idle = (FAULTS / "run-idle-lps.txt").read_text()
        slow = changed(idle, Batch_Size=32).replace("= 0.0009", "= 0.0027")
        platform = self.calibrate(idle + idle + slow)
        ratios = [row["seconds_ratio"] for row in self.report["left_out"]]
        self.assertAlmostEqual(ratios[2], 1 / 3, delta=0.05)
        self.assertAlmostEqual(ratios[0], 2, delta=0.3)
        self.assertEqual([run["batch"] for run in platform["also_recorded"]], [16, 32])
        row = self.whatif("--batch", 32)["runs"][0]
        self.assertEqual(row["reach"], 0)
        self.assertGreater(row["seconds_high"], 0.0027 * 0.9)

    def test_recordings_predict_each_other(self) -> None:
        traces = [self.folder / f"{work}.h5" for work in (20, 400)]
        for trace, batch in zip(traces, (4, 16)):
            model = f"phold:lps=16,events=2,remote=0.5,work={trace.stem}"
            flags = ["--end", 20, "--batch", batch, "--trace", trace]
            run("sim", "timewarp", "--model", model, *flags, ranks=2)
        report = run_json("replay", "calibrate", *traces, "-o", self.path)
        # Each is replayed with the other's durations, so with 400 us an event on two ranks.
        first, second = report["left_out"]
        events = json.loads(self.path.read_text())["recorded"]["committed"]
        self.assertGreater(first["seconds_ratio"] * first["seconds"], 0.9 * 400e-6 * events / 2)
        self.assertIn("--batch 16", second["setting"])
        self.whatif(trace=traces[1])
        self.assertTrue(self.check["seconds"]["fitted"])
        self.assertFalse(self.check["gvt_rounds"]["fitted"])

    def test_a_flag_that_is_too_coarse_for_the_model_is_named(self) -> None:
        self.path, flags = Path("ross"), ["--policy", "early-gvt"]
        advice = self.whatif(*flags, trace=FAULTS / "seconds-unit-evtrace.bin")["advice"]
        self.assertRegex(advice, "whole number.*librewarp-ross")
        self.assertNotIn("whole number", self.whatif(*flags)["advice"])
