"""Files as SNAKES, Scotch, METIS, warped2, ns-3 and OMNeT++ write them."""

import json
import subprocess

from harness import DATA, ROOT, Case, run, run_json

FAULTS = DATA / "faults"


class Files(Case):
    def write(self, text, name="file"):
        (self.folder / name).write_text(text)
        return self.folder / name


class Snakes(Files):
    def test_the_kind_of_an_arc_within_its_inscription(self):
        for name, firings in ("a", 7), ("b", 4):
            net = FAULTS / f"mark-in-inscription-{name}.pnml"
            result = run_json("sim", "timewarp", "--net", net, "--end", 1000)
            self.assertEqual(result["firings"], firings)

    def test_other_tokens_than_black_ones_are_refused(self):
        net = FAULTS / "multiset-marking-a.pnml"
        self.assert_refused("sim", "timewarp", "--net", net, "--end", 9, says="coloured net")


class Mappings(Files):
    SCOTCH, NAMED = FAULTS / "scotch-a-events.csv", FAULTS / "name-order-a.csv"

    def split(self, events, mapping):
        result = run_json("analyze", "summary", events, "--mapping", mapping)
        return result["mapped_ranks"], result["remote_events"]

    def refused(self, events, mapping, says):
        self.assert_refused("analyze", "summary", events, "--mapping", mapping, says=says)

    def test_a_first_line_that_counts_the_others(self):
        self.assertEqual(self.split(self.SCOTCH, FAULTS / "scotch-a.map"), (2, 0))
        from_one = "6\n" + "".join(f"{lp + 1}\t{lp % 2}\n" for lp in reversed(range(6)))
        for text in from_one, "6\n0\n1\n0\n1\n0\n1\n":
            self.assertEqual(self.split(self.SCOTCH, self.write(text)), (2, 0))
        self.refused(self.SCOTCH, self.write("7" + from_one[1:]), "not the count of the 6 lines")

    def test_far_more_ranks_than_lps_are_refused(self):
        for words in ("analyze", "summary"), ("analyze", "parallelism"), ("replay", "whatif"):
            self.assert_refused(*words, self.SCOTCH, "--ranks", 1 << 24, says="the limit is 65536")
        self.refused(self.SCOTCH, self.write("0\n" * 5 + "16000000\n"), "the limit is 65536")

    def test_an_empty_cell_is_named(self):
        self.refused(self.SCOTCH, FAULTS / "blank-rank-a.csv", "line 2, column 2 is empty")
        self.refused(self.SCOTCH, self.write("lp,rank\n0,0\n,1\n"), "line 3, column 1 is empty")

    def test_ranks_alone_need_an_order_where_it_matters(self):
        part = (FAULTS / "name-order-a.part").read_text()
        scotch = "12\n" + "".join(f"{i}\t{rank}\n" for i, rank in enumerate(part.split()))
        for text in part, scotch:
            self.refused(self.NAMED, self.write(text), "'text-order' or 'number-order'")
            self.assertEqual(self.split(self.NAMED, self.write("text-order\n" + text)), (2, 0))
        self.assertEqual(self.split(self.NAMED, self.write("number-order\n" + part)), (2, 8))
        self.assertEqual(self.split(self.NAMED, self.write("0\n" * 12)), (1, 0))
        self.refused(self.NAMED, self.write(part + "0\n"), "13 ranks for 12 LPs")


class Ns3(Files):
    def test_events_past_the_stop_never_ran(self):
        words = ["analyze", "summary", FAULTS / "ns3-a.json"]
        self.assertIn("cancelled", run(*words).stderr)
        result = run_json(*words, "--mapping", FAULTS / "ns3-a-nodes.csv")
        self.assertEqual([result[key] for key in ("committed", "lps", "mapped_ranks")], [13, 2, 2])

    def test_a_periodic_event_without_a_context_is_no_stop(self):
        ticks = [[-1, 10 * i, -1, 10 * i + 10] for i in range(3)]
        for stop, committed in (25, 4), (30, 4), (31, 5):
            events = [[-1, 0, 0, 0], [-1, 0, -1, stop], [0, 0, 0, 99], *ticks]
            events += [[-1, 30, -1, 40]] * (stop > 30)
            text = json.dumps({"events": events, "simulator_name": "ns-3"})
            result = run_json("analyze", "summary", self.write(text))
            self.assertEqual(result["committed"], committed)

    def test_a_killed_run_gives_its_whole_events(self):
        text = (FAULTS / "json-unclosed-a.json").read_text()
        for end, committed in ("", 12), (",", 12), (',\n ["0","45', 12), ("\n ]\n", 12):
            done = run("analyze", "summary", self.write(text + end), "--json")
            self.assertIn("is cut off", done.stderr)
            self.assertEqual(json.loads(done.stdout)["committed"], committed)
        broken = self.write(text.replace('"500"]', '"500]', 1))
        self.assert_refused("analyze", "summary", broken, says="line 8, column")

    def test_a_list_beyond_the_limit_of_other_json(self):
        events = ",".join(f'[0, {i}, 0, {i + 1}]{" " * 20000}' for i in range(3500))
        self.assertEqual(run_json("analyze", "summary", self.write(f"[{events}]"))["committed"], 3500)


class Omnet(Files):
    def test_a_series_is_one_vector(self):
        vectors = FAULTS / "vectors-a.vec"
        names = "Net.host.queueLength:vector, Net.host.delay:vector"
        for words in [], ["--column", 4], ["--column", "lost"]:
            self.assert_refused("analyze", "fit", vectors, *words, says=names)
        rows = [line.split() for line in vectors.read_text().splitlines()]
        plain = self.write("\n".join(row[3] for row in rows if row[:1] == ["1"]))
        words = ["--order", "1,0,0"]
        found = run_json("analyze", "fit", vectors, "--column", "delay:vector", *words)
        self.assertEqual(found["loglik"], run_json("analyze", "fit", plain, *words)["loglik"])

    def test_an_event_log_is_named_and_the_manual_converts_it(self):
        log = FAULTS / "omnet-a.elog"
        self.assert_refused("analyze", "summary", log, says="OMNeT++ event log")
        recipe = (ROOT / "docs" / "input.md").read_text().split("```sh")[1].split("```")[0]
        self.write(log.read_text(), "run.elog")
        subprocess.run(recipe, shell=True, cwd=self.folder, check=True)
        result = run_json("analyze", "parallelism", self.folder / "run.csv")
        self.assertEqual(result["critical_path"], 7)


class Ross(Files):
    def test_missing_records_name_the_buffer(self):
        records = (FAULTS / "model-evtrace.bin").read_bytes()
        (self.folder / "t.bin").write_bytes(records[: 24 * 300] + records[24 * 400 :])
        self.assertIn("--buffer-size", run("analyze", "summary", self.folder / "t.bin").stderr)

    def test_a_broken_line_of_the_log_is_named(self):
        words = ["calibrate", FAULTS / "model-evtrace.bin", "-o", self.folder / "p.json"]
        log = FAULTS / "total-time-a.txt"
        self.assert_refused("replay", *words, "--ross-stats", log, says="line 41 is broken")

    def test_the_log_of_a_throttled_run_is_refused(self):
        words = ["replay", "calibrate", FAULTS / "model-evtrace.bin", "-o", self.folder / "p.json"]
        for flag in "--rewarp-policy=window:size=2", "--rewarp-conf=c.json", "--rewarp-policy=none":
            text = (FAULTS / "run-plain.txt").read_text().replace("--synch=3", f"--synch=3 {flag}")
            if flag.endswith("none"):
                run(*words, "--ross-stats", self.write(text))
            else:
                self.assert_refused(*words, "--ross-stats", self.write(text), says="plain ROSS")
