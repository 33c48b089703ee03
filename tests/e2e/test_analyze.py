"""summary, blame, parallelism, compare and report, on recorded and imported traces."""

import collections
import csv
import html
import json
import random
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

import h5py

from harness import BUILD, DATA, ROOT, SANITIZED, SHARED, Case, needs_shared
from harness import run, run_json, run_words
from recordings import HOSTILE, SLOW_LP, other_kinds, record_phold, with_hostile_names

USES = "simulation communication rollback blocking forecasting recording other".split()
QUICK = ["--effort", 0.01]


def table(trace: Path, name: str) -> dict[str, Any]:
    with h5py.File(trace) as file:
        return {column: values[:] for column, values in file[name].items()}


class Recorded(Case):
    """One model, run on two ranks and sequentially."""

    parallel: Path
    sequential: Path

    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="rewarp-")
        cls.addClassCleanup(scratch.cleanup)
        cls.parallel = record_phold(Path(scratch.name, "parallel.h5"), ranks=2)
        cls.sequential = record_phold(Path(scratch.name, "sequential.h5"), "--sequential")

    def test_summary_agrees_with_h5py(self) -> None:
        summary = run_json("analyze", "summary", self.parallel)
        fate = table(self.parallel, "executions")["fate"]
        messages, rollbacks = table(self.parallel, "messages"), table(self.parallel, "rollbacks")
        expected = {
            "committed": (fate == 1).sum(),
            "rolled_back": (fate == 0).sum(),
            "messages": (messages["anti"] == 0).sum(),
            "antimessages": (messages["anti"] == 1).sum(),
            "bytes": messages["bytes"][messages["anti"] == 0].sum(),
            "primary_rollbacks": (rollbacks["cause"] == 0).sum(),
            "secondary_rollbacks": (rollbacks["cause"] == 1).sum(),
            "max_rollback_length": rollbacks["length"].max(),
            "lacks": [],
        }
        self.assertEqual({key: summary[key] for key in expected}, expected)
        self.assertIn("Rank 0 has", " ".join(summary["advice"]))
        lengths = sum(row["rollbacks"] for row in summary["rollback_lengths"])
        self.assertEqual(lengths, len(rollbacks["lp"]))
        for rank in summary["per_rank"]:
            self.assertAlmostEqual(sum(rank[use] or 0 for use in USES), 1)

    def test_blame_finds_the_planted_lp_and_adds_up(self) -> None:
        total = run_json("analyze", "summary", self.parallel)["rolled_back"]
        for options in (), ("--top", 3):
            blame = run_json("analyze", "blame", self.parallel, *options)
            self.assertEqual(blame["lps"][0]["lp"], str(SLOW_LP))
            self.assertIn(f"LP {SLOW_LP} is slow", blame["findings"][0])
            self.assertEqual(blame["untraced"], 0)
            for ranking in blame["lps"], blame["channels"]:
                self.assertEqual(sum(row["wasted"] for row in ranking), total)
                self.assertAlmostEqual(sum(row["share"] for row in ranking), 1)

    def test_blame_names_the_line_that_sends(self) -> None:
        site = run_json("analyze", "blame", self.parallel)["sites"][0]
        line = (ROOT / site["file"]).read_text().splitlines()[site["line"] - 1]
        self.assertIn("rw_tw_send(lp, destination", line)

    def test_blame_agrees_with_a_walk_in_python(self) -> None:
        rollbacks = table(self.parallel, "rollbacks")
        place = {identifier: row for row, identifier in enumerate(rollbacks["id"])}
        expected: collections.Counter[tuple[str, str]] = collections.Counter()
        for row, length in enumerate(rollbacks["length"]):
            while rollbacks["cause"][row] == 1:
                row = place[rollbacks["cause_rollback"][row]]
            expected[str(rollbacks["cause_lp"][row]), str(rollbacks["lp"][row])] += int(length)
        channels = run_json("analyze", "blame", self.parallel)["channels"]
        self.assertEqual({(c["source"], c["destination"]): c["wasted"] for c in channels}, expected)

    def test_the_slow_lp_sets_the_bound_on_speed_up(self) -> None:
        result = run_json("analyze", "parallelism", self.sequential, "--ranks", 4)
        self.assertEqual(result["critical_lps"][0]["lp"], str(SLOW_LP))
        self.assertLess(result["speedup_bound"], result["parallelism"])
        self.assertLessEqual(result["bounds"][0]["speedup_bound"], result["speedup_bound"])
        self.assertGreaterEqual(result["lookahead"], 0.1 - 1e-9)

    def test_compare_explains_the_whole_difference(self) -> None:
        result = run_json("analyze", "compare", self.sequential, self.parallel)
        self.assertIs(result["same_events"], True)
        first, second = (trace["seconds"] for trace in result["traces"])
        explained = sum(row["seconds"] for row in result["explanations"])
        self.assertAlmostEqual(explained, second - first)

    def test_compare_names_the_first_event_to_differ(self) -> None:
        changed = Path(shutil.copy(self.sequential, self.folder / "changed.h5"))
        with h5py.File(changed, "r+") as file:
            lp, vtime = file["executions/lp"][1000], file["executions/vtime"][1000]
            file["executions/vtime"][1000] = vtime - 1e-9
        result = run_json("analyze", "compare", self.parallel, changed)
        self.assertIs(result["same_events"], False)
        found = result["differences"][0]
        self.assertEqual((found["agreeing"], found["lp"]), (1000, str(lp)))
        self.assertEqual((found["vtime"], found["first_vtime"]), (vtime - 1e-9, vtime))

    def test_platforms_are_predicted_as_whatif_does(self) -> None:
        platforms = ["--platform", "infiniband", "--platform", "ethernet"]
        result = run_json("analyze", "compare", self.parallel, *platforms, "--policy", "window")
        for row in result["platforms"]:
            options = ["--platform", row["name"], "--policy", "none"]
            none = run_json("replay", "whatif", self.parallel, *options)["runs"][0]
            self.assertEqual(row["seconds"], none["seconds"])
            self.assertEqual(row["rolled_back"], none["rolled_back"])
        self.assertEqual((len(result["platforms"]), len(result["advice"])), (2, 2))

    def test_hostile_names_stay_text(self) -> None:
        trace = with_hostile_names(self.parallel, self.folder / "<b>.h5")
        names = {row["lp"] for row in run_json("analyze", "blame", trace)["victims"]}
        self.assertTrue(any(name.startswith("=1+1") for name in names))
        for command, key in ("blame", "victims"), ("parallelism", "channels"):
            self.assertNotIn("\x1b", run("analyze", command, trace, "--top", 99, "--all").stdout)
            rows = csv.reader(run("analyze", command, trace, "--table", key).stdout.splitlines())
            cells = [cell for row in rows for cell in row if "=1+1" in cell]
            self.assertTrue(cells and not any(cell.startswith("=") for cell in cells))
        run("analyze", "report", trace, self.parallel, "-o", self.folder / "r.html", *QUICK)
        page = (self.folder / "r.html").read_text()
        self.assertEqual((page.count("<script"), page.count("<img"), page.count("<b>.")), (2, 0, 0))
        plots = json.loads(re.split('id="plots">|</script>', page)[1])
        self.assertTrue(any(HOSTILE[0] in plot.get("names", []) for plot in plots))

    def test_the_report_starts_with_findings_and_says_where_it_sampled(self) -> None:
        report = self.folder / "report.html"
        platforms = ["--platform", "recorded", "--platform", "cm5"]
        run("analyze", "report", self.parallel, "-o", report, *platforms, "--effort", 0.01)
        body = report.read_text().split("<main>")[1]
        top = body[: body.index("<h2>The run</h2>")]
        for words in f"LP {SLOW_LP} is slow", "<h2>Top change", "sample of 2,000 events: cm5 takes":
            self.assertIn(words, top)
        self.assertEqual(body.count("<h2>Recommendation"), 1)
        self.assertEqual(body.count('class="missing"'), 1)  # for a browser without JavaScript
        self.assertNotRegex(body, "https?://| src=")

    def test_every_command_of_a_report_runs_as_written(self) -> None:
        model, trace = "phold:lps=256,events=2,remote=0.5", self.folder / "it's.h5"
        run("sim", "timewarp", "--model", model, "--end", 9, "--trace", trace, ranks=2)
        flags = ["--platform", "ross", "--set", "relinked=yes", "--ranks", 2, "--replications", 1]
        page = self.folder / "report.html"
        result = run_json("analyze", "report", trace, *flags, "--effort", 0.001, "-o", page)
        body = page.read_text().split("<main>")[1].split("<script")[0]
        line, *commands = map(html.unescape, re.findall("<code>(.*?)</code>", body))
        self.assertEqual(line, result["recommendation"]["flags"])
        self.assertNotRegex(re.sub("<code>.*?</code>", "", body), "rewarp-(analyze|replay)")
        verbs = {command.split()[1] for command in commands}
        self.assertLessEqual({"tune", "profile", "summary", "parallelism"}, verbs)
        for command in commands:
            script = f'cd "$0" && PATH="$1:$PATH" {command}'
            run_words(["sh", "-c", script, str(self.folder), str(BUILD / "bin")])
        written = json.loads((self.folder / "best.json").read_text())
        self.assertLessEqual(result["recommendation"]["config"].items(), written.items())

    def test_a_report_gives_no_cause_for_noise(self) -> None:
        page = self.folder / "report.html"
        run("analyze", "report", self.parallel, self.parallel, "-o", page, *QUICK)
        self.assertIn("so no cause is given", page.read_text())
        self.assertNotRegex(page.read_text(), "All factors|change in run time")

    def test_one_input_gives_one_report(self) -> None:
        pages = [self.folder / "a.html", self.folder / "b.html"]
        for page in pages:
            run("analyze", "report", self.parallel, "-o", page, *QUICK)
        self.assertEqual(pages[0].read_bytes(), pages[1].read_bytes())

    def test_any_part_of_a_trace_may_be_missing_or_empty(self) -> None:
        """Each command answers, or names what it lacks; the report always comes."""
        parts = """executions messages rollbacks gvt waits totals info/run executions/fate
        executions/parent executions/wall_start executions/wall_duration executions/rollback
        rollbacks/id rollbacks/cause_lp rollbacks/length rollbacks/wall_start""".split()
        trace, report = self.folder / "partial.h5", self.folder / "report.html"
        chance = random.Random(1)
        for _ in range(8):
            shutil.copy(self.parallel, trace)
            gone = chance.sample(parts, 4)
            with h5py.File(trace, "r+") as file:
                for part in filter(file.__contains__, gone):
                    if part in parts[:6] and chance.random() < 0.5:
                        for column in file[part].values():
                            column.resize((0,))
                    else:
                        del file[part]
            with self.subTest(gone=gone):
                total = run_json("analyze", "summary", trace)["rolled_back"]
                if total is not None:
                    self.assertEqual(run_json("analyze", "blame", trace)["rolled_back"], total)
                run("analyze", "report", trace, self.sequential, "-o", report, *QUICK)
                self.assertNotRegex(report.read_text().split("<script")[0], r"\b(nan|inf)\b")

    def test_the_report_replaces_only_a_report(self) -> None:
        report, other = self.folder / "report.html", self.folder / "other.h5"
        other.write_text("precious")
        words = ["report", self.sequential, *QUICK, "-o"]
        self.assert_refused("analyze", *words, other, says="--force")
        self.assert_refused("analyze", *words, self.sequential, "--force", says="sequential.h5")
        for _ in range(2):
            run("analyze", *words, report)
        before = report.read_bytes()
        unknown = ("--platform", "vax")
        self.assert_refused("analyze", *words, report, *unknown, says="ethernet", status=2)
        self.assertEqual((other.read_text(), report.read_bytes()), ("precious", before))
        self.assertEqual(sorted(self.folder.iterdir()), [other, report])


class Imported(Case):
    def test_every_kind_has_a_summary_and_a_report(self) -> None:
        traces = other_kinds(self.folder)
        kinds = [run_json("analyze", "summary", trace)["kind"] for trace in traces]
        self.assertEqual(kinds, ["branching", "search", "stragglers", "timewarp"])
        for words in ["summary", traces[1]], ["compare", traces[1], traces[1]]:
            self.assertNotRegex(run("analyze", *words).stdout, "(?i)roll|efficiency|parents")
        self.assert_refused("analyze", "compare", traces[1], "--platform", "cm5", says="a search")
        run("analyze", "report", *traces, "-o", self.folder / "report.html")
        page = (self.folder / "report.html").read_text()
        self.assertEqual(page.count("<h2>The run</h2>"), len(traces))
        self.assertIn("event-trace=3", page)
        self.assertNotRegex(page.split("<script")[0], r"\b(nan|inf)\b")

    def test_what_was_not_recorded_is_named(self) -> None:
        events, stragglers = DATA / "warped2-events.csv", DATA / "ross-stragglers.bin"
        summary = run_json("analyze", "summary", events)
        self.assertEqual([summary[key] for key in ("ranks", "rolled_back", "seconds")], [None] * 3)
        self.assertIn("wall times", summary["lacks"])
        self.assert_refused("analyze", "blame", events, says="neither rollbacks nor undone events")
        self.assert_refused("analyze", "parallelism", stragglers, says="--event-trace=3")
        self.assertIsNone(run_json("analyze", "compare", events, stragglers)["same_events"])
        blame = run_json("analyze", "blame", stragglers)
        self.assertEqual(blame["stragglers"], stragglers.stat().st_size // 24)
        self.assertIsNone(blame["lps"][0]["wasted"])

    def test_bad_usage(self) -> None:
        events = DATA / "warped2-events.csv"
        self.assert_refused("analyze", "compare", events, says="--platform", status=2)
        words = ["analyze", "compare", events, events, "--ranks", 2]
        self.assert_refused(*words, says="one trace", status=2)
        self.assert_refused("analyze", "report", events, says="-o", status=2)
        self.assert_refused("analyze", "compare", events, self.folder / "none", says="none")

    @needs_shared
    def test_critical_paths_of_ross_traces(self) -> None:
        ross = SHARED / "ross"
        cases = {
            ross / "forms" / name: expected
            for name, expected in json.loads((ross / "forms/expected.json").read_text()).items()
            if "critical_path" in expected
        }
        for measured in ross.glob("*/measured.json"):
            if "critical_path" in (figures := json.loads(measured.read_text())):
                cases[measured.parent / "ross-stats-evtrace.bin"] = figures
        self.assertEqual(len(cases), 4)
        for trace, expected in cases.items():
            result = run_json("analyze", "parallelism", trace, "--top", 1)
            path = expected["critical_path"]
            self.assertEqual(result["critical_path"], path)
            self.assertEqual(result["parallelism"], expected["committed"] / path)

    @needs_shared
    def test_ross_commits_the_same_events_in_parallel(self) -> None:
        names = "sequential", "optimistic-committed", "default-ties"
        traces = [SHARED / f"ross/forms/{name}-evtrace.bin" for name in names]
        differences = run_json("analyze", "compare", *traces)["differences"]
        self.assertEqual([row["name"] for row in differences], [traces[2].name])

    @needs_shared
    def test_a_plain_mpi_trace(self) -> None:
        trace = SHARED / "otf2/scorep-subcomms/traces.otf2"
        summary = run_json("analyze", "summary", trace)
        self.assertEqual((summary["messages"], summary["rolled_back"]), (1440, None))
        self.assert_refused("analyze", "blame", trace, says="nothing in it rolls back")
        run("analyze", "report", trace, "-o", self.folder / "report.html")
        self.assertIn("Messages, by rank", (self.folder / "report.html").read_text())


@unittest.skipIf(SANITIZED, "the scripts start mpirun without the sanitizers' settings")
class Examples(Case):
    def output_of(self, script: str) -> str:
        words = [ROOT / "examples" / script, self.folder]
        done = subprocess.run(words, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(len(list(self.folder.glob("*.html"))), 1)
        return done.stdout

    def test_post_mortem(self) -> None:
        self.assertIn("LP 7 is slow", self.output_of("post-mortem.sh"))

    def test_compare_platforms(self) -> None:
        self.assertRegex(self.output_of("compare-platforms.sh"), "(?s)ethernet takes.*the same")
