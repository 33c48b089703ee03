"""Runs on several hosts, whose clocks differ and drift, with and without a common folder."""

import json
from pathlib import Path

import h5py
import numpy as np
from harness import BUILD, Case, command, run, run_json, run_words
from hosts import CLOCK_STEP, lacking, several_hosts

YIELD = ("--mca", "mpi_yield_when_idle", "1")
DRIFTS = (0, 0, -0.3, -0.3)  # so fast that a busy machine's delays cannot hide it
LAPS = 80


class SeveralHosts(Case):
    def setUp(self) -> None:
        super().setUp()
        if lacking():
            self.skipTest(lacking())
        self.hosts = self.enterContext(several_hosts(self.folder, 2))

    def relay(self, trace: Path, end: str) -> None:
        words = [BUILD / "outside" / "relay", trace, LAPS, end, *DRIFTS]
        run_words([*self.hosts.mpirun(2, *YIELD), *map(str, words)], timeout=120)

    def assert_one_clock(self, trace: Path) -> None:
        with h5py.File(trace) as file:
            cells = {name: column[:] for name, column in file["messages"].items()}
            starts, true_starts = file["executions/wall_start"][:], file["executions/vtime"][:]
            offsets = file["info/clock_offset"][:]
            self.assertEqual(list(file["info/hosts"].asstr()), ["host0"] * 2 + ["host1"] * 2)
        self.assertEqual(len(starts), 4 * LAPS * 256)
        self.assertTrue(np.all(cells["wall_arrival"] >= cells["wall_send"]))
        self.assertAlmostEqual(offsets[2] / 1e9, -CLOCK_STEP, delta=5)
        origin = np.median((true_starts - starts)[cells["destination"] == 0])
        for wall, true in (
            (cells["wall_send"], cells["send_vtime"]),
            (cells["wall_arrival"], cells["receive_vtime"]),
            (starts, true_starts),
        ):
            # Uncorrected, the worst quarter would be wrong by 15% of the run or more.
            self.assertLess(np.quantile(abs(true - origin - wall), 0.75), 0.05 * starts.max())

    def test_drift_is_taken_out_in_a_common_folder(self) -> None:
        self.relay(self.folder / "a.h5", "close")
        self.assert_one_clock(self.folder / "a.h5")

    def test_hosts_without_a_common_folder_make_one_trace(self) -> None:
        self.relay(self.hosts.private / "a.h5", "close")
        self.assert_one_clock(self.folder / "host0" / "a.h5")
        self.assertEqual(list((self.folder / "host1").iterdir()), [])

    def test_no_message_of_an_unfinished_run_arrives_before_it_was_sent(self) -> None:
        self.relay(self.folder / "a.h5", "die")
        run("convert", self.folder / "a.h5", self.folder / "b.h5")
        with h5py.File(self.folder / "b.h5") as file:
            transits = file["messages/wall_arrival"][:] - file["messages/wall_send"][:]
            self.assertEqual(set(file["messages/destination"][:]), {0, 1, 2, 3})
        self.assertEqual(transits.min(), 0)

    def test_a_probe_tells_nodes_apart(self) -> None:
        words = command("replay", "probe", "-o", self.folder / "m.json", "--seconds", 0.05)
        run_words([*self.hosts.mpirun(2, *YIELD), *words], timeout=120)
        machine = json.loads((self.folder / "m.json").read_text())
        self.assertEqual((machine["nodes"], machine["ranks_per_node"]), (2, 2))
        for key in "node_send_ns", "packet_send_ns", "link_packet_ns", "link_byte_ns":
            self.assertEqual(machine["sources"][key], "measured")
            self.assertGreater(machine[key], 0)
        reductions = [(row["ranks"], row["nodes"]) for row in machine["probed"]["reductions"]]
        self.assertEqual(reductions, [(2, 1), (4, 2)])

    def test_the_kernel_records_across_hosts(self) -> None:
        model = ("timewarp", "--model", "phold:lps=16", "--end", 50)
        words = command("sim", *model, "--trace", self.folder / "a.h5", "--json")
        result = json.loads(run_words([*self.hosts.mpirun(1, *YIELD), *words]).stdout)
        self.assertEqual(result["digest"], run_json("sim", *model, "--sequential")["digest"])
        with h5py.File(self.folder / "a.h5") as file:
            transits = file["messages/wall_arrival"][:] - file["messages/wall_send"][:]
            self.assertEqual((file["executions/fate"][:] == 1).sum(), result["committed"])
        self.assertGreaterEqual(transits.min(), 0)
