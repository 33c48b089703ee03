"""OTF2 against otf2-print, and other tools' archives against their known counts."""

import json
import random
import re
import shutil
import signal
import subprocess
import time
from collections import Counter
from pathlib import Path

import h5py
from harness import BUILD, DATA, SHARED, Case, command, needs_shared, run, run_json

NO_WALL = -(2**63)


def contents(trace: Path) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    with h5py.File(trace) as file:
        for group in file.values():
            found |= {column.name: column[()].tobytes() for column in group.values()}
    return found


def foreign_archives() -> dict[Path, dict]:
    expected = json.loads((SHARED / "otf2" / "expected.json").read_text())
    return {SHARED / "otf2" / entry["anchor"]: entry for entry in expected.values()}


class Otf2(Case):
    def printed(self, archive: Path) -> list[list[str]]:
        """The events as otf2-print shows them, which it must do without a warning."""
        words = ["otf2-print", "--show-all", "-Werror", str(archive)]
        done = subprocess.run(words, capture_output=True, text=True, errors="replace", timeout=60)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertNotIn("INVALID", done.stdout)
        self.assertNotIn("ABSTRACT", done.stdout)  # such a metric class may have no events
        containers = re.findall(r'^LOCATION(?:_GROUP)? +(\d+) +Name: "(.*?)"', done.stdout, re.M)
        self.assertEqual(len(set(containers)), len(containers))  # or ViTE refuses the archive
        self.assertNotRegex(done.stdout, r'Type: METRIC, .*Group: "(?!tables")')
        lines = done.stdout.split("=== Events")[1].splitlines()
        return [line.split(None, 3) for line in lines if re.match(r"[A-Z_]+ +\d", line)]

    def assert_drawable(self, events: list[list[str]]) -> None:
        """Regions nest, and each send has its receive, which comes after it."""
        stacks: dict[str, list[str]] = {}
        ends: Counter[tuple[str, ...]] = Counter()
        for kind, location, _, details in events:
            if kind == "ENTER":
                stacks.setdefault(location, []).append(details)
            elif kind == "LEAVE":
                self.assertEqual(stacks[location].pop(), details)
            elif kind.startswith("MPI_"):
                peer, envelope = details.split()[1], details[details.index("Communicator") :]
                if kind == "MPI_SEND":
                    ends[location, peer, envelope] += 1
                else:
                    ends[peer, location, envelope] -= 1
                    self.assertGreaterEqual(ends[peer, location, envelope], 0)
        self.assertFalse(any(stacks.values()) or any(ends.values()))

    def test_there_and_back_with_every_table(self) -> None:
        original = DATA / "otf2" / "version-1.h5"
        run("convert", original, self.folder / "a.otf2")
        run("convert", self.folder / "a.otf2", self.folder / "a.h5")
        self.assertEqual(contents(self.folder / "a.h5"), contents(original))
        self.assert_drawable(self.printed(self.folder / "a.otf2"))

    def test_a_time_warp_run_is_drawn_at_its_wall_times(self) -> None:
        archive, trace = self.folder / "a.otf2", self.folder / "a.h5"
        model = ("--model", "phold:lps=16,events=2,remote=0.5", "--end", 100)
        result = run_json("sim", "timewarp", *model, "--trace", archive, ranks=2)
        run("convert", archive, trace)
        events = self.printed(archive)
        self.assert_drawable(events)
        entered = [int(e[2]) for e in events if e[0] == "ENTER" and '"event"' in e[3]]
        self.assertEqual(len(entered), result["committed"])
        with h5py.File(trace) as file:
            starts = sorted(file["executions/wall_start"][:][file["executions/fate"][:] == 1])
            self.assertEqual(sum(e[0] == "MPI_SEND" for e in events), len(file["messages/source"]))
        self.assertEqual([t - entered[0] for t in entered], [t - starts[0] for t in starts])

    def test_an_event_list_is_drawn_in_virtual_time(self) -> None:
        events = self.folder / "events.csv"
        events.write_text("source,destination,send_time,receive_time\n0,1,0,1.5\n1,0,1.5,4\n")
        run("convert", events, self.folder / "a.otf2")
        printed = self.printed(self.folder / "a.otf2")
        entered = [(e[1], int(e[2])) for e in printed if e[0] == "ENTER"]
        self.assertEqual(entered, [("1", 1_500_000_001), ("0", 4_000_000_001)])

    def test_ctrl_c_leaves_nothing(self) -> None:
        trace = self.folder / "a.h5"
        subprocess.check_output([BUILD / "outside" / "ring", trace, "40000"])
        with subprocess.Popen(command("convert", trace, self.folder / "a.otf2")) as process:
            while process.poll() is None and len(list(self.folder.iterdir())) == 1:
                time.sleep(0.001)
            process.send_signal(signal.SIGINT)
        self.assertEqual(process.returncode, -signal.SIGINT)
        self.assertEqual(list(self.folder.iterdir()), [trace])

    @needs_shared
    def test_other_tools_archives_have_their_counts(self) -> None:
        for anchor, expected in foreign_archives().items():
            summary = run_json("analyze", "summary", anchor)
            self.assertEqual(
                (summary["ranks"], summary["messages"], summary["bytes"]),
                (expected["ranks"], expected["sends"], expected["bytes_sent"]),
            )
            run("convert", anchor, self.folder / "a.h5", "--force")
            with h5py.File(self.folder / "a.h5") as file:
                table = {name: column[:] for name, column in file["messages"].items()}
            arrived = table["wall_arrival"] != NO_WALL
            for pair in expected["pairs"]:
                sent = (table["source"] == pair["src"]) & (table["destination"] == pair["dst"])
                self.assertEqual(
                    [sent.sum(), table["bytes"][sent].sum(), table["bytes"][sent & arrived].sum()],
                    [pair["sends"], pair["bytes_sent"], pair["bytes_received"]],
                )
            self.assertEqual(arrived.sum(), expected["receives"])
            scores = run_json("replay", "score", anchor, "--forecaster", "mean")
            self.assertGreater(scores["forecasters"][0]["forecasts"], 0)

    @needs_shared
    def test_times_are_those_that_otf2_print_shows(self) -> None:
        anchor = SHARED / "otf2" / "scorep-ping-pong" / "traces.otf2"
        clock = foreign_archives()[anchor]
        run("convert", anchor, self.folder / "a.h5")
        printed = subprocess.check_output(["otf2-print", anchor], text=True)
        for kind, column in (("MPI_SEND", "wall_send"), ("MPI_RECV", "wall_arrival")):
            stamps = re.findall(kind + r" +\d+ +(\d+)", printed)
            ticks = [int(stamp) - clock["global_offset"] for stamp in stamps]
            with h5py.File(self.folder / "a.h5") as file:
                walls = sorted(file["messages"][column])
            self.assertEqual(walls, [t * 10**9 // clock["timer_resolution"] for t in ticks])

    @needs_shared
    def test_damaged_archives_give_an_error_or_their_intact_part(self) -> None:
        chance = random.Random(1)
        for anchor in foreign_archives():
            copy = self.folder / anchor.parent.name
            shutil.copytree(anchor.parent, copy, copy_function=shutil.copyfile)
            names = [anchor.stem + ending for ending in (".otf2", ".def", "/0.def", "/0.evt")]
            for attempt in range(12):
                victim = copy / names[attempt % 4]
                original = victim.read_bytes()
                at = chance.randrange(len(original) - 4)
                cut = attempt < 4
                rest = b"" if cut else b"\xff\x7f" + original[at + 2 :]
                victim.write_bytes(original[:at] + rest)
                words = command("convert", copy / anchor.name, self.folder / "a.h5", "--force")
                done = subprocess.run(words, capture_output=True, text=True, timeout=30)
                victim.write_bytes(original)
                self.assertIn(done.returncode, (0, 1), done.stderr)
                if done.returncode:
                    self.assertEqual(len(done.stderr.splitlines()), 1, done.stderr)
                elif cut and victim.suffix != ".otf2":
                    self.assertIn("0.evt is cut off", done.stderr)
