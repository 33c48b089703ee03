"""librewarp-ross inside a real ROSS, with the model of tests/ross. What ROSS prints and what the
model computes without the library are the references."""

import json
import os
import re
import shlex
import shutil
import subprocess
import unittest
from pathlib import Path
from typing import Any

import h5py  # type: ignore
from harness import BUILD, ROOT, Case, mpirun, run, run_json

PREFIX = os.environ.get("REWARP_ROSS_PREFIX")
NONE = 2**64 - 1


def printed(text: str, label: str) -> int:
    found = re.search(rf"^\s*{re.escape(label)}\s+(\d+)$", text, re.MULTILINE)
    assert found, f"no '{label}' in:\n{text}"
    return int(found[1])


def table(path: Path, name: str) -> list[dict[str, Any]]:
    with h5py.File(path) as trace:
        columns = {key: column[:].tolist() for key, column in trace[name].items()}
    return [dict(zip(columns, cells)) for cells in zip(*columns.values())]


def committed(path: Path) -> list[dict[str, Any]]:
    return [row for row in table(path, "executions") if row.get("fate", 1) == 1]


def graph(path: Path) -> list[tuple[Any, ...]]:
    """Each committed event with its parent, free of the run's identifiers."""
    rows = committed(path)
    named = {row["event"]: (row["lp"], row["vtime"]) for row in rows} | {NONE: (-1, -1)}
    return sorted((row["lp"], row["vtime"], *named[row["parent"]]) for row in rows)


@unittest.skipUnless(PREFIX, "make found no ROSS")
class InRoss(Case):
    def model(
        self, *flags: object, ranks: int = 2, plain: bool = False, status: int = 0, shell: str = ""
    ) -> subprocess.CompletedProcess[str]:
        program = BUILD / "tests" / ("ross-model-plain" if plain else "ross-model")
        words = [str(program), "--end=40", "--extramem=20000", "--report-interval=1"]
        words += ["--synch=3" if ranks > 1 else "--synch=1", *map(str, flags)]
        if shell:
            words = ["sh", "-c", f"{shell}; exec {shlex.join(words)}"]
        done = subprocess.run(
            [*mpirun(ranks, yielding=True), *words],
            cwd=self.folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def digest(self, *flags: object) -> int:
        return printed(self.model(*flags, ranks=1, plain=True).stdout, "Digest")

    def record(self, *flags: object, ranks: int = 2, name: str = "run.h5") -> tuple[Path, str]:
        done = self.model(*flags, f"--rewarp-trace={name}", "--rewarp-force", ranks=ranks)
        return self.folder / name, done.stdout

    def assert_as_printed(self, trace: Path, text: str) -> None:
        summary = run_json("analyze", "summary", trace)
        self.assertEqual(summary["committed"], printed(text, "Net Events Processed"))
        self.assertEqual(summary["rolled_back"], printed(text, "Events Rolled Back"))
        causes = [row.get("cause", 0) for row in table(trace, "rollbacks")]
        self.assertEqual(causes.count(0), printed(text, "Primary Roll Backs"))
        self.assertEqual(causes.count(1), printed(text, "Secondary Roll Backs"))
        hops: dict[int, int] = {NONE: -1}
        for row in sorted(committed(trace), key=lambda row: row["vtime"]):
            hops[row["event"]] = hops[row["parent"]] + 1
        self.assertEqual(sum(hops.values()) + 1, printed(text, "Hops"))

    def test_every_scheduler_records_the_sequential_graph_and_rosss_counts(self) -> None:
        digest = self.digest()
        expected = graph(self.record(ranks=1, name="one.h5")[0])
        for ranks, synch in (1, 1), (2, 2), (2, 3), (4, 3), (2, 5), (1, 5):
            with self.subTest(ranks=ranks, synch=synch):
                trace, text = self.record(f"--synch={synch}", ranks=ranks)
                self.assertEqual(printed(text, "Digest"), digest)
                self.assertEqual(graph(trace), expected)
                self.assert_as_printed(trace, text)

    def test_messages_rounds_and_causes_are_whole(self) -> None:
        trace, text = self.record("--batch=64", "--nkp=4")
        with h5py.File(trace) as file:
            rank = file["info/lp_rank"][:].tolist()
            self.assertEqual(file["info/lp_group"][:].tolist(), [0, 1, 2, 3] * 8)
            self.assertEqual(file["info/lp_type"][:].tolist(), [0, 0, 0, 1] * 8)
        messages, rollbacks = table(trace, "messages"), table(trace, "rollbacks")
        remote = [row for row in messages if rank[row["source"]] != rank[row["destination"]]]
        self.assertEqual(len(remote), printed(text, "Remote recvs"))
        self.assertEqual({row["bytes"] for row in messages}, {24})
        self.assertEqual(len(table(trace, "gvt")), printed(text, "Total GVT Computations") * 2)
        ids, events = {row["id"] for row in rollbacks}, {row["event"] for row in messages}
        self.assertTrue(ids)
        for row in rollbacks:
            self.assertIn(row["cause_event"], events)
            self.assertIn(row["cause_rollback"], ids if row["cause"] else {NONE})
        undone = [row["rollback"] for row in table(trace, "executions") if row["fate"] == 0]
        self.assertEqual(len(undone), sum(row["length"] for row in rollbacks))
        self.assertLessEqual(set(undone), ids)

    def test_awkward_models_are_recorded_exactly(self) -> None:
        for flags in ["--stride=1000003"], ["--zero-delays"], ["--shuffle"], ["--extramem=0"]:
            with self.subTest(flags=flags):
                trace, text = self.record(*flags, "--rewarp-policy=window:size=3")
                self.assertEqual(printed(text, "Digest"), self.digest(*flags))
                self.assert_as_printed(trace, text)

    def test_no_policy_changes_the_result(self) -> None:
        digest = self.digest()
        policies = run_json("replay", "list")["policies"]
        specs = [policy["name"] for policy in policies if policy["ross"] != "no"]
        specs.remove("trained")  # which needs a configuration
        self.assertGreater(len(specs), 10)
        for spec in [*specs, "padoc:delay=average,confidence=0.9"]:
            with self.subTest(policy=spec):
                done = self.model(f"--rewarp-policy={spec}", "--rewarp-forecaster=median")
                self.assertEqual(printed(done.stdout, "Digest"), digest)

    def test_a_window_of_the_lookahead_leaves_nothing_to_undo(self) -> None:
        for synch in 3, 5:
            done = self.model(f"--synch={synch}", "--rewarp-policy=window:size=0.09")
            self.assertEqual(printed(done.stdout, "Events Rolled Back"), 0)

    def test_a_stretch_holds_just_its_events(self) -> None:
        whole = graph(self.record(ranks=1, name="whole.h5")[0])
        inside = [row if row[3] >= 10 else (*row[:2], -1, -1) for row in whole if 10 <= row[1] < 25]
        for ranks in 1, 2:
            trace, _ = self.record("--rewarp-stretch=10:25", ranks=ranks)
            self.assertEqual(graph(trace), sorted(inside))
            run("analyze", "report", trace, "-o", self.folder / f"{ranks}.html")

    def test_from_recording_to_tuned_run(self) -> None:
        trace, text = self.record(name="run.otf2")
        self.assertEqual(
            run_json("analyze", "summary", trace)["committed"],
            printed(text, "Net Events Processed"),
        )
        for command in "blame", "parallelism", "arrivals":
            run("analyze", command, trace)
        best = self.folder / "best.json"
        flags = run_json("replay", "tune", trace, "--budget", 30, "-o", best)["flags"]
        digest = self.digest()
        self.assertEqual(printed(self.model(*flags.split(), plain=True).stdout, "Digest"), digest)
        tuned = self.model(f"--rewarp-config={best}").stdout
        self.assertEqual(printed(tuned, "Digest"), digest)
        self.assertEqual(printed(tuned, "Batch Size"), json.loads(best.read_text())["batch"])

    def test_a_recording_has_the_size_of_an_event_without_its_stamp(self) -> None:
        with h5py.File(self.record()[0]) as file:
            size = json.loads(file["info/run"][0])["event_bytes"]
        self.assertEqual(size, printed(self.model(plain=True).stdout, "Event struct with Model"))

    def test_a_configuration_gives_way_to_flags_but_not_to_the_model(self) -> None:
        (self.folder / "c.json").write_text('{"batch": 5, "gvt_interval": 7, "groups": 3}')
        text = self.model("--rewarp-config=c.json").stdout
        self.assertEqual((printed(text, "Batch Size"), printed(text, "GVT Interval")), (5, 7))
        self.assertIn("KPs (3)", text)
        done = self.model("--rewarp-config=c.json", "--batch=16", "--fixed-kps=2")
        self.assertEqual(printed(done.stdout, "Batch Size"), 16)
        self.assertIn("KPs (3)", done.stdout)
        self.assertIn("--batch=16 wins", done.stderr)

    def test_bad_flags_end_before_the_run_with_one_line(self) -> None:
        (self.folder / "old.h5").write_text("keep")
        for flags, status, says in [
            (["--rewarp-trace=old.h5"], 1, "--rewarp-force"),
            (["--rewarp-trace=no/such/folder.h5"], 1, "folder.h5"),
            (["--rewarp-config=missing.json"], 1, "missing.json"),
            (["--rewarp-policy=oracle"], 2, "cannot run"),
            (["--", "--rewarp-trace=late.h5"], 2, "before '--'"),
        ]:
            with self.subTest(flags=flags):
                done = self.model(*flags, status=status)
                [line] = [x for x in done.stderr.splitlines() if x.startswith("rewarp: ")]
                self.assertIn(says, line)
                self.assertNotIn("START", done.stdout)
        self.assertEqual((self.folder / "old.h5").read_text(), "keep")

    def test_a_failed_recording_leaves_the_simulation_whole(self) -> None:
        limit = "ulimit -f 12000"  # above what Open MPI needs for its shared memory
        done = self.model("--end=1500", "--rewarp-trace=run.h5", shell=limit, status=1)
        self.assertEqual(printed(done.stdout, "Digest"), self.digest("--end=1500"))
        self.assertIn("the simulation is whole, but its trace is not", done.stderr)
        self.assertGreater(run_json("analyze", "summary", self.folder / "run.h5")["committed"], 0)


class Refusals(Case):
    """Of a ROSS that will not do, as the build finds it. These need no ROSS."""

    def refusal(self, files: dict[str, str]) -> str:
        for name, text in files.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_text(text)
        words = [str(ROOT / "scripts" / "ross.sh"), "flags", str(self.folder)]
        done = subprocess.run(words, capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        return done.stderr

    def test_a_ross_that_was_only_found_is_skipped_and_a_named_one_refused(self) -> None:
        module = f"prefix={self.folder}\nName: R\nDescription: R\nVersion: 8\n"
        self.refusal({"include/ross.h": "", "lib/libROSS.so": "", "ross.pc": module})
        shutil.copy(BUILD / "libraries.mk", self.folder)
        environment = {"PATH": os.environ["PATH"], "PKG_CONFIG_PATH": str(self.folder)}
        words = ["make", "-C", str(ROOT), f"BUILD={self.folder}", "without-ross"]
        for named, status in ([], 0), ([f"ROSS_PREFIX={self.folder}"], 2):
            done = subprocess.run(words + named, env=environment, capture_output=True, text=True)
            self.assertEqual(done.returncode, status, done.stderr)
            self.assertIn("libROSS.so is a shared", done.stdout + done.stderr)

    def test_names_what_is_wrong(self) -> None:
        self.assertIn("no include/ross.h", self.refusal({}))
        headers = {"include/ross.h": "", "include/config.h": '#define ROSS_VERSION "v7.1.1"\n'}
        self.assertIn("libROSS.so is a shared", self.refusal(headers | {"lib/libROSS.so": ""}))
        self.assertIn("this is ROSS v7.1.1", self.refusal({"lib/libROSS.a": ""}))
