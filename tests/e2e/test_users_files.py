"""Traces and nets as users of ROSS, warped2 and TAPAAL have them."""

import json
import shutil
import struct

from harness import DATA, ROOT, Case, run, run_json

FAULTS = DATA / "faults"
MODEL = FAULTS / "model-evtrace.bin"


class Traces(Case):
    def test_every_command_warns_of_coarse_timestamps(self) -> None:
        late, copy = FAULTS / "late-ns-evtrace.bin", self.folder / "copy.h5"
        for words in [
            ("convert", late, copy),
            ("analyze", "parallelism", late),
            ("analyze", "summary", copy),
            ("replay", "score", late, "--forecaster", "naive"),
            ("replay", "whatif", late, "--policy", "none"),
        ]:
            self.assertRegex(run(*words).stderr, "precision.*steps of up to 128.*librewarp-ross")
        exact = run("analyze", "parallelism", FAULTS / "late-ns-exact.csv", "--json")
        self.assertAlmostEqual(json.loads(exact.stdout)["lookahead"], 11.38, places=2)
        for fine in MODEL, FAULTS / "seconds-unit-evtrace.bin", FAULTS / "late-ns-exact.csv":
            self.assertNotIn("precision", run("analyze", "summary", fine).stderr)

    def test_a_chain_without_delay_is_not_parallel(self) -> None:
        header, *rows = (FAULTS / "zero-delay-chain.csv").read_text().splitlines()
        for lines in rows, rows[::-1]:
            (self.folder / "t.csv").write_text("\n".join([header, *lines]))
            result = run_json("analyze", "parallelism", self.folder / "t.csv")
            self.assertEqual((result["critical_path"], result["parallelism"]), (40, 1))

    def test_ross_does_not_tell_the_size_of_messages(self) -> None:
        self.assertIsNone(run_json("analyze", "summary", MODEL)["bytes"])

    def test_events_in_json(self) -> None:
        for name, size in ("events-array.json", 24), ("events-inline.json", None):
            result = run_json("analyze", "summary", FAULTS / name)
            self.assertEqual([result[key] for key in ("committed", "lps", "bytes")], [3, 2, size])
            self.assertEqual(run_json("analyze", "parallelism", FAULTS / name)["critical_path"], 3)
        path = self.folder / "t.json"
        path.write_text('{"events": [{"sLP": 7, "sTS": "0", "rLP": 9, "rTS": 2.5}]}')
        self.assertEqual(run_json("analyze", "summary", path)["lps"], 2)
        for text, says in [
            ('[["a", 0, "b", 1], ["a", 2, "b", 1]]', "event 2: the event is received at 1"),
            ('[{"source": "a"}]', "needs a column Destination"),
            ('[["a", 0, "b"]]', "receive time is not a number"),
            ("[]", "no events"),
        ]:
            path.write_text(text)
            self.assert_refused("analyze", "summary", path, says=says)

    def test_score_takes_the_lps_streams_where_none_crosses_ranks(self) -> None:
        rows = [f"{i % 2},{i},{1 - i % 2},{i + 1}" for i in range(40)] + ["2,0,3,1"]
        (self.folder / "t.csv").write_text("\n".join(["sLP,sTS,rLP,rTS", *rows]))
        words = ["replay", "score", self.folder / "t.csv", "--forecaster", "naive"]
        self.assertIn("streams between LPs", run(*words).stderr)
        self.assertEqual(run_json(*words)["streams"], 3)
        self.assert_refused(*words, "--ranks", 2, says="no message passes")

    def samples(self) -> bytes:
        return b"".join(struct.pack("<iidd", 0, 104, i, 9.5) + bytes(104) for i in range(20))

    def test_a_folder_stands_for_its_only_trace(self) -> None:
        inner = self.folder / "stats-output"
        inner.mkdir()
        self.assert_refused("analyze", "summary", inner, says="no trace in it")
        shutil.copy(MODEL, inner)
        (inner / "ross-stats-gvt.bin").write_bytes(self.samples())
        for beside in "run-plain.txt", "ross.csv", "idle-lps-mapping.csv", "../platform-v1.json":
            shutil.copy(FAULTS / beside, inner)
        for folder in inner, self.folder:
            self.assertEqual(run_json("analyze", "summary", folder)["committed"], 1930)
        self.assertEqual(run_json("replay", "score", inner, "--forecaster", "naive")["streams"], 2)
        shutil.copy(FAULTS / "events-array.json", inner)
        self.assert_refused("analyze", "summary", inner, says="2 traces; give one of")

    def test_a_file_of_another_kind_is_named(self) -> None:
        for name in "ross-stats-gvt.bin", "renamed":
            (self.folder / name).write_bytes(self.samples())
        for path, says in [
            (FAULTS / "run-plain.txt", "calibrate --ross-stats"),
            (FAULTS / "run-srun-label.txt", "calibrate --ross-stats"),
            (FAULTS / "ross.csv", "calibrate --ross-stats"),
            (self.folder / "ross-stats-gvt.bin", "--engine-stats"),
            (self.folder / "renamed", "--engine-stats"),
            (ROOT / "examples" / "model" / "workshop.pnml", "timewarp --net"),
            (FAULTS / "sequential-mode3-evtrace.bin", "--event-trace=1"),
        ]:
            self.assert_refused("analyze", "summary", path, says=says)
            self.assert_refused("replay", "score", path, says=says)


class Nets(Case):
    def test_tapaals_inhibitor_arcs_inhibit(self) -> None:
        net = self.folder / "net.pnml"
        for name in "arcs-as-own-elements.pnml", "inhibitor-tapaal.pnml":
            text = (FAULTS / name).read_text()
            freed = text.replace('Marking="1"', 'Marking="0"')
            freed = freed.replace("Marking><text>1", "Marking><text>0")
            for content, firings in (text, 0), (freed, 5):
                net.write_text(content)
                result = run_json("sim", "timewarp", "--net", net, "--end", 1000)
                self.assertEqual(result["firings"], firings)
