"""Outputs that would replace each other or be too large, and SIGTERM while METIS works."""

import random
import signal
import subprocess
from pathlib import Path

from harness import DATA, Case, command, run
from test_streaming import write_ring

TRACE = DATA / "faults" / "model-evtrace.bin"


def catches(pid, number):
    status = Path(f"/proc/{pid}/status").read_text()
    return int(status.split("SigCgt:")[1].split()[0], 16) >> number - 1 & 1


class Outputs(Case):
    def test_two_outputs_cannot_be_one_file(self):
        (self.folder / "link").symlink_to(self.folder)
        for words, first, second in [
            (["whatif", "--keep-graph", "--trace"], "x.h5", "./x.h5"),
            (["whatif", "--keep-graph", "--trace"], "x.def", "x.otf2"),
            (["tune", "--keep-graph", "-o"], "x", "link/x"),
            (["tune", "--mapping-output", "-o"], "x", "x"),
            (["partition", "--keep-graph", "-o"], "x", "x"),
        ]:
            options = [words[1], f"{self.folder}/{first}", words[2], f"{self.folder}/{second}"]
            self.assert_refused(
                "replay", words[0], TRACE, *options, "--force", says="both write", status=2
            )
        self.assertEqual(len(list(self.folder.iterdir())), 1)

    def test_a_timeline_ends_where_a_viewer_could_open_no_more(self):
        trace, timeline = self.folder / "t.bin", self.folder / "t.json"
        write_ring(trace, 600)
        self.assertIn("ends at ", run("convert", trace, timeline).stderr)
        with timeline.open("rb") as lines:
            entries = sum(b'"ph":"M"' not in line for line in lines)
        self.assertTrue(1.45e6 < entries < 1.501e6, entries)
        self.assertNotIn("ends at ", run("convert", trace, timeline, "--from=590", "--force").stderr)

    def test_sigterm_within_metis_ends_the_command(self):
        draw, trace = random.Random(1).randrange, self.folder / "t.csv"
        rows = [f"{draw(20000)},0,{draw(20000)},{i + 1}" for i in range(100000)]
        rows += [f"{row.split(',')[2]},{i + 1},{draw(20000)},{i + 2}" for i, row in enumerate(rows)]
        trace.write_text("\n".join(["sLP,sTS,rLP,rTS", *rows]))
        words = command("replay", "partition", trace, "--ranks", 8, "-o", self.folder / "m.csv")
        with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
            while not catches(process.pid, signal.SIGABRT):  # which only METIS does
                self.assertIsNone(process.poll())
            process.terminate()
        self.assertEqual(process.returncode, -signal.SIGTERM)
