"""Changes to the model: whatif --scale and --delay, and profile."""

import csv
import json

import h5py
import numpy

from harness import Case, run, run_json

PHOLD = "phold:lps=16,events=2,remote=0.6"


class Profile(Case):
    """LPs 0 to 3 are slow, and take 40 us an event where the others take 1 us."""

    def setUp(self):
        super().setUp()
        self.trace = self.folder / "run.h5"
        run("sim", "timewarp", "--model", PHOLD, "--end", 200, "--sequential", "--trace", self.trace)
        with h5py.File(self.trace, "r+") as file:
            self.lps = file["executions/lp"][:]
            file["executions/wall_duration"][:] = numpy.where(self.lps < 4, 40000, 1000)
            self.describe(file)
        self.costs = ["--set", "trace_offset_ns=0,sequential_factor=1,jitter=0"]

    def describe(self, file):
        file["info/lp_type"] = (numpy.arange(16) < 4).astype(numpy.uint32)
        about = json.loads(numpy.ravel(file["info/run"][()])[0])
        del file["info/run"]
        file["info/run"] = numpy.array([json.dumps({**about, "lp_types": ["fast", "slow"]})], "S")

    def whatif(self, *flags, trace=None):
        words = ["whatif", trace or self.trace, "--policy", "none", *self.costs, *flags]
        return run_json("replay", *words)

    def test_a_scaled_type_costs_what_its_events_add_up_to(self):
        slow, fast = int(sum(self.lps < 4)), int(sum(self.lps >= 4))
        result = self.whatif("--ranks", 1, "--scale", "slow=0.25", "--scale", "fast=3")
        self.assertAlmostEqual(result["runs"][0]["seconds"], slow * 10e-6 + fast * 3e-6)
        first = result["changes"][0]
        self.assertEqual((first["kind"], first["target"]), ("scale", "slow"))
        self.assertAlmostEqual(first["gain"], slow * 30 / (slow * 40 + fast))

    def test_a_delay_replays_like_the_trace_that_has_it(self):
        """The twin is an event list in which each delayed event has taken its descendants along."""
        with h5py.File(self.trace) as file:
            rows = zip(*(file[f"executions/{key}"][:].tolist() for key in ("event", "parent", "lp", "vtime")))
            end = file["executions/vtime"][:].max()
        seen, twin = {}, self.folder / "twin.csv"
        with twin.open("w", newline="") as stream:
            writer = csv.writer(stream)
            writer.writerow(["source", "send_time", "destination", "receive_time"])
            for event, parent, lp, vtime in rows:
                source, sent, shift = seen.get(parent, (lp, 0.0, 0.0))
                shift += 2 * (parent in seen and source < 4 <= lp)
                seen[event] = lp, vtime + shift, shift
                if vtime + shift <= end:
                    writer.writerow([source, repr(sent), lp, repr(vtime + shift)])
        flags = ["--ranks", 4, "--set", "event_ns=3000", "--platform", "ross"]
        edited = self.whatif(*flags, "--delay", "slow:fast=2")
        expected = self.whatif(*flags, trace=twin)["runs"][0]
        for key in "committed", "rolled_back", "seconds":
            self.assertAlmostEqual(edited["runs"][0][key], expected[key])
        self.assertIn("changes the model's results", edited["results_change"])

    def test_profile_ranks_the_change_that_matters_first_and_lists_those_that_do_not(self):
        result = run_json("replay", "profile", self.trace, "--ranks", 2, *self.costs)
        gains = {(row["kind"], row["target"]): row["gain"] for row in result["changes"]}
        self.assertEqual([row["gain"] for row in result["changes"]], sorted(gains.values(), reverse=True))
        self.assertGreater(gains["scale", "slow"], 0.4)
        self.assertLess(gains["scale", "fast"], 0.05)
        # A delay saves more, but only by leaving half of the events out.
        self.assertRegex(result["advice"], "^On 2 ranks, making the events (of slow|scheduled at)")
        for row in result["changes"]:
            again = self.whatif("--ranks", 2, f"--{row['kind']}", f"{row['target']}={row['amount']}")
            self.assertAlmostEqual(again["changes"][0]["gain"], row["gain"])

    def test_refuses_what_the_model_does_not_have(self):
        words = ["replay", "whatif", self.trace]
        for flags, says in [
            (["--scale", "quick=2"], "its types are: all, fast, slow"),
            (["--scale", "slow"], "TYPE=FACTOR"),
            (["--scale", "slow=-1"], "TYPE=FACTOR"),
            (["--delay", "slow=1"], "pair FROM:TO"),
            (["--delay", "slow:fast=soon"], "FROM:TO=TIME"),
        ]:
            self.assert_refused(*words, *flags, says=says, status=2)
