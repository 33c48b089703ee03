"""compare: divergence, reverse handlers, groups of runs, and the checks for a model's CI."""

import json
import shlex
import subprocess

import h5py
import numpy

from harness import DATA, Case, command, run, run_json

SITES = [
    {"id": 1, "function": "arrive", "file": "src/net.c", "line": 10},
    {"id": 2, "function": "forward", "file": "src/net.c", "line": 20},
    {"id": 3, "function": "switch_rc"},
    {"id": 4, "function": "packets"},
]
# event, parent, LP, virtual time, site, fate
RIGHT = [(0, -1, 0, 1, 1, 1), (1, 0, 1, 2, 1, 1), (2, 1, 0, 5, 2, 1), (3, 0, 0, 9, 1, 1)]
WRONG = [RIGHT[0], (7, 0, 1, 3, 2, 0), RIGHT[1], (2, 1, 0, 6, 2, 1), RIGHT[3]]


def write(path, rows=RIGHT, seconds=1.0, fault=None, states=None):
    path.parent.mkdir(exist_ok=True)
    with h5py.File(path, "w", libver="v110") as file:
        file.attrs.update(rewarp_format_version=1, lps=2, ranks=2)
        about = {"seconds": seconds, "sites": SITES, "lp_types": ["host", "switch"]}
        file["info/run"] = [json.dumps(about)]
        file["info/lp_rank"] = file["info/lp_type"] = [0, 1]
        for name, cells in zip("event parent lp vtime site fate".split(), zip(*rows)):
            file["executions/" + name] = cells
        file["executions/wall_start"] = numpy.arange(len(rows))
        file["executions/wall_duration"] = [int(seconds * 1e8)] * len(rows)
        if states:
            file["executions/state"] = states
        for name, cell in (fault or {}).items():
            file["unrestored/" + name] = [cell, cell]
    return path


def status(*words):
    return subprocess.run(command("analyze", "compare", *words), capture_output=True).returncode


class Compare(Case):
    def group(self, name, *times):
        for index, seconds in enumerate(times):
            write(self.folder / name / f"{index}.h5", seconds=seconds)
        (self.folder / name / "notes.txt").write_text("no trace")
        return self.folder / name

    def test_the_first_execution_to_differ_leads(self):
        traces = write(self.folder / "right.h5"), write(self.folder / "wrong.h5", WRONG)
        result = run_json("analyze", "compare", *traces)
        found = result["divergence"]
        place = [found[key] for key in ("lp", "vtime", "type", "site")]
        self.assertEqual(place, ["1", 2, "switch", "arrive (net.c:10)"])
        self.assertEqual([[e["vtime"] for e in each["sent"]] for each in found["runs"]], [[5], [6]])
        self.assertEqual([each["undone"] for each in found["runs"]], [0, 1])
        self.assertEqual(found["runs"][1]["last_undone"]["site"], "forward (net.c:20)")
        text = " ".join(run("analyze", "compare", *traces).stdout.split())
        self.assertRegex(text, r"^right.h5 and wrong.h5 did not .* LP 1 \(switch\) at virtual time 2")
        self.assertIn("State was not checked", text)
        self.assertEqual([status(*traces), status(*traces, "--check")], [0, 3])

    def test_a_reverse_handler_is_named_though_the_events_agree(self):
        fault = dict(lp=1, vtime=3, site=2, handler=3, field=4, offset=8, bytes=4, before=5, after=6)
        traces = write(self.folder / "a.h5"), write(self.folder / "b.h5", fault=fault)
        result = run_json("analyze", "compare", *traces)
        self.assertTrue(result["same_events"] and result["state_checked"])
        self.assertEqual([row["count"] for row in result["unrestored"]], [2])
        self.assertIn("switch_rc of type switch does not restore packets (bytes 8 to 11)", result["findings"][0])
        self.assertEqual(status(*traces, "--check"), 3)

    def test_only_final_states_are_remarked_on(self):
        first = write(self.folder / "a.h5", states=[1, 2, 3, 4])
        for states, remarked in ([9, 2, 3, 4], False), ([1, 9, 3, 4], True):
            result = run_json("analyze", "compare", first, write(self.folder / "b.h5", states=states))
            self.assertEqual("such as LP 1" in " ".join(result["findings"]), remarked)

    def test_scratch_fields_of_a_checked_run_raise_no_alarm(self):
        first = write(self.folder / "a.h5", states=[1, 2, 3, 4])
        second = write(self.folder / "b.h5", states=[5, 6, 7, 8])
        with h5py.File(second, "r+") as file:
            file["unrestored/lp"] = numpy.zeros(0, "u4")
        self.assertNotRegex(run("analyze", "compare", first, second, "--check").stdout, "hash|State")

    def test_groups_have_medians_intervals_and_causes(self):
        old = self.group("old", 1.0, 1.02, 0.98, 1.01, 0.99, 3.0)
        new = self.group("new", 1.3, 1.32, 1.28, 1.31, 1.29)
        result = run_json("analyze", "compare", self.group("same", 1, 0.99, 1.01, 1.02, 0.98), new)
        self.assertEqual([(g["runs"], g["seconds"]) for g in result["groups"]], [(5, 1), (5, 1.3)])
        self.assertAlmostEqual(sum(row["seconds"] for row in result["explanations"]), 0.3)
        self.assertRegex(" ".join(result["findings"]), "All 10 runs .* slower.* chief cause")
        same = self.folder / "same"
        limits = [status(same, new, "--max-slowdown", percent) for percent in (10, 40)]
        self.assertEqual(limits, [3, 0])
        self.assertEqual(status(old, same, "--check", "--max-slowdown", 0), 0)
        write(new / "odd.h5", WRONG, seconds=1.5)
        self.assertEqual(status(same, new, "--check"), 3)

    def test_noise_has_no_chief_cause(self):
        first = write(self.folder / "a.h5")
        for seconds, noise in (1.1, True), (2, False):
            text = run("analyze", "compare", first, write(self.folder / "b.h5", seconds=seconds)).stdout
            self.assertEqual(("noise" in text, "chief" in text), (noise, not noise))

    def test_a_check_that_cannot_be_made_is_an_error(self):
        events, stragglers = DATA / "warped2-events.csv", DATA / "ross-stragglers.bin"
        self.assertEqual(status(events, stragglers, "--check"), 1)
        self.assertEqual(status(events, events, "--max-slowdown", 5), 1)
        self.assertEqual(status(events, "--platform", "cm5", "--check"), 2)

    def test_a_suggested_command_quotes_its_path(self):
        trace = write(self.folder / "it's $odd.h5")
        commands = run_json("analyze", "summary", trace)["commands"]
        self.assertEqual(shlex.split(commands[0]["command"])[2], str(trace))
