"""The table of the default whatif, the rows that its text shows, and progress on a terminal."""

import csv
import json
import os
import pty
import subprocess

from harness import Case, command, run, run_json
from test_replay import WithTrace, record


def setting(row):
    return row["policy"], row["forecaster"]


def policies_in(text):
    """The first column of the table of runs."""
    table = text[text.index("\npolicy") + 1 :].split("\n\n")[0]
    return [line.split()[0] for line in table.splitlines()[1:]]


class Race(Case):
    def setUp(self):
        super().setUp()
        self.trace = self.folder / "run.h5"
        record(self.trace, "phold:lps=16,events=2,remote=0.5", 4400)

    def words(self, *flags):
        usual = ("--ranks", 4, "--platform", "ross", "--forecaster", "mean", "--replications", 9)
        return "replay", "whatif", self.trace, *usual, *flags

    def test_a_row_is_a_whole_replay_or_is_shown_as_dropped(self):
        thrashing = ("--groups", 1, "--gvt-interval", 128, "--set", "jitter=0,stall_ns=0")
        raced = run_json(*self.words(*thrashing))
        kept = [row for row in raced["runs"] if not row["dropped"]]
        self.assertTrue(2 < len(kept) < len(raced["runs"]))
        listed = [word for row in raced["runs"] for word in ("--policy", row["policy"])]
        whole = run_json(*self.words(*thrashing, *listed, "--replications", 1))
        exact = {setting(row): row for row in whole["runs"]}
        self.assertEqual({setting(row) for row in raced["runs"]}, set(exact))
        for row in kept:
            self.assertEqual(row["committed"], raced["committed"])
            self.assertAlmostEqual(row["seconds"], exact[setting(row)]["seconds"])
        best = max(row["speedup"] for row in exact.values() if row["policy"] != "oracle")
        self.assertGreater(best, 1.2)
        self.assertGreater(max(r["speedup"] for r in kept if r["policy"] != "oracle"), best / 1.02)
        for row in raced["runs"][len(kept) :]:
            self.assertEqual([row[key] for key in ("seconds", "rolled_back", "speedup")], [None] * 3)
        self.assertIn("Dropped in a race", " ".join(raced["notes"]))


class Text(WithTrace):
    def words(self, *flags):
        return "replay", "whatif", self.trace, "--ranks", 2, "--replications", 1, *flags

    def test_each_policy_has_its_best_row_or_the_reason_why_it_never_acted(self):
        result, text = run_json(*self.words()), run(*self.words()).stdout
        best = {}
        for row in result["runs"]:
            best.setdefault(row["policy"].split(":")[0], row)
        shown = policies_in(text)
        idle = [row for row in best.values() if row["policy"] not in shown]
        self.assertEqual(shown, [row["policy"] for row in best.values() if row not in idle])
        self.assertTrue(idle)
        for row in idle:
            self.assertLess(row["interventions"], row["committed"] / 1000)
            self.assertIn(row["policy"].split(":")[0], result["notes"][0])
        self.assertEqual(len(policies_in(run(*self.words("--all")).stdout)), len(result["runs"]))
        rows = list(csv.DictReader(run(*self.words("--csv")).stdout.splitlines()))
        self.assertEqual(len(rows), len(result["runs"]))

    def test_what_the_user_lists_is_shown(self):
        text = run(*self.words("--policy", "window:size=1e6/1e7", "--policy", "padoc")).stdout
        self.assertEqual(len(policies_in(text)), 4)
        text = run(*self.words("--policy", "padoc", "--forecaster", "median:window=4/8")).stdout
        self.assertEqual(policies_in(text), ["none", "padoc", "padoc"])

    def test_an_oracle_that_is_beaten_bounds_nothing(self):
        # Messages are slow and rollbacks free, so running ahead wins.
        flags = ("--set", "latency_ns=1e5,undo_ns=0,cancellation=lazy,lazy_hit_rate=1")
        result = run_json(*self.words("--policy", "oracle:order=timestamp", *flags))
        self.assertLess(result["runs"][1]["speedup"], 1)
        self.assertIn("oracle is slower than none", " ".join(result["notes"]))


class Progress(WithTrace):
    def test_a_terminal_sees_that_a_command_waits_for_its_input_and_is_left_clean(self):
        terminal, its_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        words = command("replay", "whatif", "-", "--policy", "none", "--json")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": its_end}
        with subprocess.Popen(words, **pipes) as process:
            os.close(its_end)
            seen = b""
            while b"s so far" not in seen:
                seen += os.read(terminal, 4096)
            result = json.loads(process.communicate(self.trace.read_bytes())[0])
        self.assertEqual(result["committed"], self.events)
        try:
            while True:
                seen += os.read(terminal, 4096)
        except OSError:  # the other end has closed
            pass
        for line in seen.split(b"\r\n"):
            left = line.split(b"\r")[-1].replace(b"\033[K", b"")
            self.assertTrue(left == b"" or left.startswith(b"note: "), seen)
        self.assertIn(b"note: ", seen)
