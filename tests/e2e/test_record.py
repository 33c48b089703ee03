"""librewarp-record in outside simulators: from C and C++, on MPI, killed, and out of room."""

import os
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
from harness import BUILD, DATA, Case, mpirun, run, run_json


def outside(name: str, *arguments: object, ranks: int = 0) -> list[str]:
    return [*(mpirun(ranks) if ranks else []), str(BUILD / "outside" / name), *map(str, arguments)]


def finish(words: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(words, capture_output=True, text=True, timeout=120)


class Recording(Case):
    def recover(self, trace: Path) -> Path:
        """Reads an unfinished recording under its own name, which must give a warning."""
        copy = self.folder / "recovered.h5"
        self.assertIn("was not closed", run("convert", trace, copy, "--force").stderr)
        return copy

    def counted(self, trace: Path) -> list[int]:
        """How far each rank of `counter` came, which must be without a gap."""
        with h5py.File(trace) as file:
            lp, vtime = file["executions/lp"][:], file["executions/vtime"][:]
            counts = np.bincount(lp, minlength=file.attrs["ranks"]).tolist()
        for rank, count in enumerate(counts):
            np.testing.assert_array_equal(vtime[lp == rank], np.arange(count))
        return counts

    def test_the_example_from_c_and_cpp(self) -> None:
        for program, name in (("ring", "a.h5"), ("ring++", "a.otf2")):
            events = int(finish(outside(program, self.folder / name, 200)).stdout.split()[0])
            summary = run_json("analyze", "summary", self.folder / name)
            self.assertEqual((summary["lps"], summary["committed"]), (16, events))
            self.assertEqual(summary["messages"], events)
        options = ("--ranks", 4, "--policy", "none")
        replayed = run_json("replay", "whatif", self.folder / name, *options)
        self.assertEqual(replayed["runs"][0]["committed"], events)

    def test_the_libraries_export_the_api_alone_and_need_no_mpi(self) -> None:
        for library in [*BUILD.glob("lib/*.a"), *BUILD.glob("lib/*.so")]:
            table = "--dynamic" if library.suffix == ".so" else "--extern-only"
            lines = subprocess.check_output(["nm", table, library], text=True).splitlines()
            symbols = [line.split()[-2:] for line in lines if len(line.split()) > 1]
            exported = [name for kind, name in symbols if kind not in "UwA"]
            self.assertGreater(len(exported), 10)
            prefix = "__wrap_" if library.stem == "librewarp-ross" else "rewarp_"
            self.assertEqual([name for name in exported if not name.startswith(prefix)], [])
            if prefix == "rewarp_":
                self.assertEqual([name for _, name in symbols if "mpi_" in name.lower()], [])

    def test_ranks_make_one_file(self) -> None:
        for rank in range(3):
            (self.folder / f"r{rank}").mkdir()
        for name, events in (("r0/shared.h5", 150_000), ("%r/apart.h5", 5000)):
            done = finish(outside("counter", self.folder / name, events, "close", ranks=3))
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual(self.counted(self.folder / name.replace("%r", "r0")), [events] * 3)
        self.assertEqual(len(list(self.folder.glob("*/*"))), 2)

    def test_h5py_reads_and_changes_packed_chunks(self) -> None:
        trace, copy = self.folder / "a.h5", self.folder / "b.h5"
        self.assertEqual(finish(outside("counter", trace, 50_001, "close", ranks=2)).returncode, 0)
        self.assertLess(trace.stat().st_blocks * 512, 16 * 100_002)
        with h5py.File(trace, "r+") as file:
            columns = file["executions"]
            expected = {name: cells[:] for name, cells in columns.items()}
            ids = 10 * expected["vtime"].astype(np.uint64) + expected["lp"]
            np.testing.assert_array_equal(expected["id"], ids)
            np.testing.assert_array_equal(expected["parent"], ids * np.uint64(0x9E3779B97F4A7C15))
            masks = [columns[name].id.get_chunk_info(1).filter_mask for name in ("id", "parent")]
            self.assertEqual(masks, [0, 3])
            for name in "id", "parent":
                columns[name][5000:9000] = expected[name][5000:9000] = np.arange(4000) % 7
        run("convert", trace, copy)
        with h5py.File(copy) as file:
            for name, cells in expected.items():
                np.testing.assert_array_equal(file["executions"][name], cells)

    def test_a_damaged_packed_chunk_is_an_error(self) -> None:
        trace = self.folder / "a.h5"
        whole = bytearray((DATA / "recording-packed.h5").read_bytes())
        with h5py.File(DATA / "recording-packed.h5") as file:
            whole[file["executions/id"].id.get_chunk_info(2).byte_offset + 100] ^= 4
        for content in whole, whole[:-3000]:
            trace.write_bytes(content)
            done = run("convert", trace, self.folder / "b.h5", status=1)
            self.assertIn("a.h5 is damaged at /executions/id", done.stderr)

    def test_a_stored_packed_recording_reads_whole_and_cut_off(self) -> None:
        trace, copy = self.folder / "a.h5", self.folder / "b.h5"
        whole = (DATA / "recording-packed.h5").read_bytes()
        for content, finished in (whole, 1), (whole[:-3000], 0):
            trace.write_bytes(content)
            run("convert", trace, copy, "--force")
            with h5py.File(copy) as file:
                np.testing.assert_array_equal(file["executions/id"], np.arange(35_000))
                np.testing.assert_array_equal(file["executions/vtime"], np.arange(35_000) // 1000)
                self.assertEqual(file.attrs["finished"], finished)

    def test_a_communicator_that_cannot_be_duplicated_is_an_error(self) -> None:
        done = finish(outside("counter", self.folder / "a.h5", 1, "null", ranks=1))
        self.assertIn("rank 0 failed: MPI cannot duplicate the communicator", done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_killing_ranks_that_hang_loses_nothing_older_than_a_second(self) -> None:
        trace = self.folder / "a.h5"
        words = outside("counter", trace, 10_000, "hang", ranks=2)
        with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as launcher:
            assert launcher.stdout
            processes = [int(launcher.stdout.readline()) for _ in range(2)]
            time.sleep(1)
            for process in processes:
                os.kill(process, signal.SIGKILL)
        self.assertEqual(self.counted(self.recover(trace)), [10_000, 10_000])
        with h5py.File(trace) as file:
            self.assertIn("rewarp-convert", list(file)[0])

    def test_killing_a_busy_run(self) -> None:
        for attempt, name in enumerate(["a.h5", "b.h5", "c.h5", "d.otf2"]):
            trace = self.folder / name.replace(".otf2", ".otf2.partial.h5")
            with subprocess.Popen(outside("ring", self.folder / name, 1e12)) as process:
                size = 0
                while size < (attempt + 1) * 2e6 and process.poll() is None:
                    time.sleep(0.001)
                    size = trace.stat().st_size if trace.exists() else 0
                process.kill()
            with h5py.File(self.recover(trace)) as file:
                self.assertGreater(len(file["executions/vtime"]), size / 200)
                self.assertTrue(np.all(np.diff(file["executions/vtime"]) >= 0))

    def test_one_rank_out_of_room_fails_them_all(self) -> None:
        trace = self.folder / "a.h5"
        done = finish(outside("counter", trace, 200_000, "close", 1_500_000, ranks=3))
        self.assertNotEqual(done.returncode, 0)
        self.assertEqual(done.stderr.count("a.h5: cannot write: File too large"), 3, done.stderr)
        counts = self.counted(self.recover(trace))
        self.assertEqual(counts[:2], [200_000, 200_000])
        self.assertLess(counts[2], 200_000)
