"""`whatif --trace`, the analyses of a replayed trace, and the report's sections from a replay."""

import json
import re

from harness import DATA, Case, run, run_json


class Replayed(Case):
    def setUp(self):
        super().setUp()
        timed, self.events = self.folder / "timed.h5", self.folder / "events.csv"
        model = "phold:lps=512,events=1,remote=0.5"
        run("sim", "timewarp", "--model", model, "--end", 8, "--sequential", "--trace", timed)
        run("convert", timed, self.events)  # without the durations, which vary
        self.trace = self.folder / "replayed.h5"

    def whatif(self, *words):
        return run_json("replay", "whatif", self.events, "--trace", self.trace, *words)["runs"]

    def test_every_analysis_shows_a_run_on_256_ranks(self):
        replay = self.whatif("--ranks", 256, "--policy", "none", "--replications", 1)[0]
        summary = run_json("analyze", "summary", self.trace)
        self.assertEqual((summary["ranks"], summary["replayed"]), (256, True))
        self.assertGreater(replay["secondary_rollbacks"], 0)
        for key in "committed rolled_back rollbacks secondary_rollbacks gvt_rounds seconds".split():
            self.assertEqual(summary[key], replay[key], key)
        self.assertEqual(summary["remote_antimessages"], replay["antimessages"])
        for use in "simulation", "communication", "rollback", "blocking":
            self.assertAlmostEqual(summary[f"{use}_share"], replay[f"{use}_share"], delta=0.005)
        blame = run("analyze", "blame", self.trace, "--json")
        self.assertIn("is a replay", blame.stderr)
        blame = json.loads(blame.stdout)
        self.assertEqual((blame["rolled_back"], blame["untraced"]), (replay["rolled_back"], 0))
        self.assertTrue(run_json("analyze", "compare", self.events, self.trace)["same_events"])
        page, timeline = self.folder / "report.html", self.folder / "timeline.json"
        run("analyze", "report", self.trace, "-o", page, "--effort", 0.01)
        self.assertIn("This run is a replay", page.read_text())
        self.assertEqual(page.read_text().count('class="missing"'), 1)  # without JavaScript
        run("convert", self.trace, timeline, "--from", 0, "--to", replay["seconds"] / 20)
        entries = json.loads(timeline.read_text())["traceEvents"]
        self.assertEqual(len({entry["pid"] for entry in entries}), 256)

    def test_the_trace_is_of_the_last_setting_and_replays_as_it_was_made(self):
        words = ["--policy", "window:size=4/1", "--batch", "4/2", "--platform", "ethernet"]
        for ranks in "3", "1/8/3":
            runs = self.whatif(*words, "--ranks", ranks, "--replications", 3, "--force")
            setting = {"policy": "window:size=1", "batch": 2, "ranks": 3}
            (last,) = (row for row in runs if setting.items() <= row.items())
            self.assertEqual(run_json("analyze", "summary", self.trace)["seconds"], last["seconds"])
        again = run_json("replay", "whatif", self.trace, *words[:2], "--replications", 3)
        self.assertIn(last["seconds"], [row["seconds"] for row in again["runs"]])
        self.assertNotIn("recorded", again)
        platform = self.folder / "platform.json"
        self.assert_refused("replay", "calibrate", self.trace, "-o", platform, says="is a replay")

    def test_blame_names_the_sites_of_the_recording(self):
        self.events = self.folder / "timed.h5"
        replay = self.whatif("--ranks", 16, "--policy", "none")[0]
        self.assertGreater(replay["rolled_back"], 0)
        sites = run_json("analyze", "blame", self.trace)["sites"]
        self.assertRegex(sites[0]["site"], r"phold\.c:\d+")

    def test_one_rank_and_other_formats(self):
        self.trace = self.folder / "replayed.otf2"
        replay = self.whatif("--ranks", 1, "--policy", "none")[0]
        summary = run_json("analyze", "summary", self.trace)
        self.assertAlmostEqual(summary["seconds"] / replay["seconds"], 1, places=6)
        self.assertEqual((summary["rolled_back"], summary["replayed"]), (0, True))

    def test_nothing_is_replaced_unasked(self):
        self.trace.write_text("precious")
        words = ["replay", "whatif", self.events, "--policy", "none", "--trace"]
        self.assert_refused(*words, self.trace, says="--force")
        self.assert_refused(*words, self.events, "--force", says="events.csv")
        self.assert_refused(*words, self.folder / "trace.txt", says=".h5", status=2)
        self.assertEqual(self.trace.read_text(), "precious")

    def test_the_report_fills_what_the_trace_lacks_and_says_so(self):
        page = self.folder / "report.html"
        run("analyze", "report", self.events, "-o", page, "--ranks", 4, "--effort", 0.05)
        text = page.read_text()
        tagged = re.findall(r'<h2>([^<]*) <span class="tag">replayed', text)
        self.assertEqual(
            tagged, ["Virtual time against wall time", "Time shares", "Rollbacks and blame"]
        )
        self.assertEqual(text.count("Not measured"), 3)
        self.assertEqual(text.count('class="missing"'), 1)
        words = ["--ranks", "1/2/4", "--replications", 3]
        point = run_json("replay", "whatif", self.events, *words)["scaling"][2]
        scaling = text.split("Each number of ranks")[1].split("</table>")[0]
        self.assertIn(f">{point['speedup']:.2f}x<", scaling)
        run("analyze", "report", DATA / "ross-stragglers.bin", "-o", page)
        self.assertNotIn("Not measured", page.read_text())
