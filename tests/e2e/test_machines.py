"""The probe, and platform files that change only the machine or build on other files."""

import json
from pathlib import Path
from typing import Any

import h5py
from harness import DATA, Case, command, mpirun, run, run_json, run_words

FITTED = {"base": "ross", "event_ns": 1000, "undo_ns": 300, "batch": 7, "reference_ns": 20}


class Machines(Case):
    def write(self, name: str, content: object) -> Path:
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(content))
        return path

    def figures(self, platform: Path) -> dict[str, Any]:
        rows = run_json("replay", "list", "--platform", platform)["figures"]
        return {row["name"]: row["value"] for row in rows}

    def record(self) -> Path:
        trace = self.folder / "a.h5"
        run("sim", "timewarp", "--model", "phold:lps=16", "--end", 200, "--trace", trace)
        return trace

    def seconds(self, trace: Path, *flags: object) -> float:
        result = run_json("replay", "whatif", trace, "--policy", "none", "--ranks", 2, *flags)
        return float(result["runs"][0]["seconds"])

    def test_a_probe_of_three_ranks_is_a_platform(self) -> None:
        machine = self.folder / "m.json"
        words = command("replay", "probe", "-o", machine, "--seconds", 0.05, "--json")
        shown = json.loads(run_words([*mpirun(3, yielding=True), *words], timeout=120).stdout)
        self.assertEqual((shown["nodes"], shown["ranks_per_node"]), (1, 3))
        self.assertEqual([row["ranks"] for row in shown["reductions"]], [2, 3])
        self.assertEqual([row["bytes"] for row in shown["messages"]], [32, 256, 1024, 3072])
        self.assertTrue(all(row["transit_seconds"] > 0 for row in shown["messages"]))
        stored = json.loads(machine.read_text())
        self.assertAlmostEqual(stored["probed"]["poll_seconds"] / shown["poll_seconds"], 1)
        self.assertEqual(self.figures(machine)["latency_ns"], stored["latency_ns"])

    def test_a_probe_refuses_one_rank_and_spares_other_files(self) -> None:
        path = self.write("m.json", {"mine": 1})
        self.assert_refused("replay", "probe", "-o", path, says="two ranks or more", status=2)
        self.assertIn("--force", run("replay", "probe", "-o", path, ranks=2, status=1).stderr)
        self.assertEqual(json.loads(path.read_text()), {"mine": 1})

    def test_a_machine_changes_the_links_and_scales_the_computing(self) -> None:
        self.write("fits/fitted.json", FITTED)
        self.write("fits/slow.json", {"latency_ns": 5e4, "packet_send_ns": 900, "reference_ns": 60})
        both = self.write("fits/both.json", {"base": ["fitted.json", "slow.json"]})
        figures = self.figures(self.write("top.json", {"base": "fits/both.json", "groups": 3}))
        wanted = {"event_ns": 3000, "undo_ns": 900, "batch": 7, "groups": 3, "gvt": "blocking"}
        wanted |= {"latency_ns": 5e4, "packet_send_ns": 900, "network_latency_ns": 0}
        self.assertEqual({key: figures[key] for key in wanted}, wanted)
        self.assertEqual(self.figures(both)["groups"], 16)

    def test_a_recording_carries_its_costs_to_another_machine(self) -> None:
        trace, fitted = self.record(), self.folder / "fitted.json"
        run("replay", "calibrate", trace, "-o", fitted)
        here = self.figures(fitted)
        self.assertGreaterEqual(here["cores"], 1)
        costs = "latency", "packet_send", "packet_receive", "gvt", "reduce"
        free = {f"{key}_ns": 0 for key in costs} | {"jitter": 0}
        machines = [
            self.write(f"{n}.json", free | {"reference_ns": n * here["reference_ns"], "poll_ns": n})
            for n in (10, 30)
        ]
        slow, slower = (self.seconds(trace, "--platform", machine) for machine in machines)
        self.assertAlmostEqual(slower / slow, 3, delta=0.3)

    def test_a_sequential_recording_gives_the_sequential_cost_alone(self) -> None:
        fitted, traces = self.folder / "fitted.json", {0: self.folder / "0.h5", 2: self.folder / "2.h5"}
        for ranks, trace in traces.items():
            flags = ["--end", 20, "--trace", trace, *["--sequential"] * (not ranks)]
            run("sim", "timewarp", "--model", "phold:lps=16", *flags, ranks=ranks)
            with h5py.File(trace, "r+") as file:
                file["executions/wall_duration"][:] = 400_000 if ranks else 300_000
        run("replay", "calibrate", *traces.values(), "-o", fitted)
        figures = self.figures(fitted)
        self.assertEqual((figures["ranks"], round(figures["event_ns"], -4)), (2, 400_000))
        self.assertAlmostEqual(figures["sequential_factor"], 0.75, delta=0.01)

    def test_a_probed_node_ends_with_its_cores(self) -> None:
        trace = self.record()
        machine = self.write("m.json", {"latency_ns": 100, "cores": 4})
        for ranks, beyond in (4, False), (8, True):
            flags = ["--platform", machine, "--ranks", ranks, "--policy", "none"]
            done = run("replay", "whatif", trace, *flags)
            self.assertEqual("InfiniBand" in done.stdout + done.stderr, beyond)

    def test_the_stored_machine_opens(self) -> None:
        stored = json.loads((DATA / "machine-v1.json").read_text())
        figures = self.figures(DATA / "machine-v1.json")
        for key in stored["sources"]:
            self.assertEqual(figures[key], stored[key], key)

    def test_bad_bases_are_refused(self) -> None:
        self.write("b.json", {"base": "a.json"})
        for content, says in (
            ({"base": "b.json"}, "circle"),
            ({"base": "none.json"}, "none.json"),
            ({"base": [1]}, "must be text"),
            ({"latency_ns": 5, "undo_ns": 5}, "give event_ns"),
        ):
            path = self.write("a.json", content)
            self.assert_refused("replay", "list", "--platform", path, says=says)
