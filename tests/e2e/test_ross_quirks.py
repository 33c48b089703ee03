"""librewarp-ross in a model with the habits of real ones, tests/ross/quirks.c. The reference is the
same model without the library."""

import json
import random
import subprocess
import unittest
from pathlib import Path
from typing import Any

import h5py  # type: ignore
from harness import BUILD, ROOT, Case, mpirun, run_json
from test_ross_link import NONE, PREFIX, committed, graph, printed, table

Done = subprocess.CompletedProcess[str]


def keys_of(trace: Path) -> Any:
    with h5py.File(trace) as file:
        return json.loads(file["info/run"][0])


@unittest.skipUnless(PREFIX, "make found no ROSS")
class Quirky(Case):
    programs, program = BUILD / "tests", "ross-quirks"

    def model(self, *flags: object, ranks: int = 2, link: str = "", status: int = 0) -> Done:
        words = [*mpirun(ranks, yielding=True), str(self.programs / (self.program + link))]
        words += ["--end=40", "--report-interval=1", f"--synch={3 if ranks > 1 else 1}"]
        words += map(str, flags)
        done = subprocess.run(
            words, cwd=self.folder, input="", capture_output=True, text=True, timeout=300
        )
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return done

    def record(self, *flags: object, ranks: int = 2) -> tuple[Path, Done]:
        name = f"{ranks}.h5"
        done = self.model(*flags, f"--rewarp-trace={name}", "--rewarp-force", ranks=ranks)
        return self.folder / name, done

    def refusal(self, *flags: object, link: str = "") -> str:
        done = self.model(*flags, link=link, status=1)
        self.assertNotIn("START", done.stdout)
        [line] = [line for line in done.stderr.splitlines() if line.startswith("rewarp: ")]
        return line

    def configuration(self, **keys: object) -> str:
        (self.folder / "c.json").write_text(json.dumps(keys))
        return "--rewarp-config=c.json"


class Departures(Quirky):
    def test_sends_from_a_shared_library_are_not_recorded_wrongly(self) -> None:
        line = self.refusal("--rewarp-trace=run.h5", link="-shared")
        self.assertIn("libsender.so calls tw_event_send", line)
        self.assertFalse((self.folder / "run.h5").exists())

    def test_a_configuration_wins_over_counts_that_the_model_sets(self) -> None:
        config = self.configuration(batch=5, gvt_interval=7)
        trace, done = self.record("--quirk=own-counts", config)
        counts = printed(done.stdout, "Batch Size"), printed(done.stdout, "GVT Interval")
        self.assertEqual(counts, (5, 7))
        self.assertIn("sets its GVT interval to 3", done.stderr)
        keys = keys_of(trace)
        self.assertEqual((keys["batch"], keys["gvt_interval"], keys["fixed_counts"]), (5, 7, True))

    def test_a_configuration_runs_only_what_it_was_made_for(self) -> None:
        run = {"simulator": "ross", "model": "ross-quirks", "lps": 48, "ranks": 2}
        config = self.configuration(batch=5, made_for=run)
        self.assertEqual(printed(self.model(config, "--end=60").stdout, "Batch Size"), 5)
        self.assertIn("c.json: it was made for a model of 48", self.refusal(config, "--lps=24"))

    def test_a_second_run_leaves_the_first_trace(self) -> None:
        once = graph(self.record(ranks=1)[0])
        trace, done = self.record("--quirk=runs-twice", ranks=1)
        self.assertEqual(graph(trace), once)
        self.assertEqual(done.stdout.count("END SIMULATION"), 2)
        self.assertIn("only its first run", done.stderr)

    def test_a_hook_that_delays_and_sends_events_is_recorded(self) -> None:
        trace, done = self.record("--quirk=freezes")
        events = [row["event"] for row in table(trace, "messages") if not row.get("anti")]
        self.assertEqual(len(events), len(set(events)))
        rows = committed(trace)
        self.assertEqual(len(rows), printed(done.stdout, "Net Events Processed"))
        parents = [row["parent"] for row in rows]
        self.assertEqual(parents.count(NONE), 48)
        self.assertLessEqual(set(parents), {row["event"] for row in rows} | {NONE})

    def test_pauses_and_page_faults_are_no_part_of_a_duration(self) -> None:
        trace = self.record("--quirk=sleeps", ranks=1)[0]
        self.assertGreater(keys_of(trace)["pause_seconds"], 0.19)
        slept = [row for row in committed(trace) if row["lp"] == 0][1]
        self.assertLess(slept["wall_duration"], 0.5e9 * keys_of(trace)["pause_seconds"])
        self.assertGreater(keys_of(self.record("--quirk=faults", ranks=1)[0])["fault_seconds"], 0)


class Mapping(Quirky):
    def plain_digest(self, *flags: object) -> int:
        return printed(self.model(*flags, ranks=1, link="-plain").stdout, "Digest")

    def test_the_file_of_partition_is_followed(self) -> None:
        trace = self.record()[0]
        self.assertEqual(keys_of(trace)["movable"], "yes")
        before, mapping = graph(trace), self.folder / "mapping.csv"
        run_json("replay", "partition", trace, "--platform", "ross", "--groups", 4, "-o", mapping)
        self.record(f"--rewarp-mapping={mapping}")
        self.assertEqual(graph(trace), before)
        with h5py.File(trace) as file:
            rank = file["info/lp_rank"][:].tolist()
        lines = mapping.read_text().split()[1:]
        self.assertEqual(rank, [int(line.split(",")[1]) for line in lines])
        self.assertNotEqual(rank, sorted(rank))

    def test_any_mapping_leaves_the_result_as_it_was(self) -> None:
        draw = random.Random(1)
        for quirk, ranks, groups in ("heap-types", 3, 0), ("sums-after", 2, 5), ("freezes", 2, 0):
            rank = [0, *draw.choices(range(ranks), weights=[1, 4, 0][:ranks], k=47)]
            keys = {"lp_groups": [draw.randrange(groups) for _ in rank]} if groups else {}
            flags = f"--quirk={quirk}", self.configuration(mapping=rank, groups=groups, **keys)
            with self.subTest(quirk=quirk):
                done = self.model(*flags, ranks=ranks)
                self.assertEqual(printed(done.stdout, "Digest"), self.plain_digest(flags[0]))
                self.assertIn(f"KPs ({groups or rank.count(0)})", done.stdout)

    def test_final_handlers_run_where_the_model_put_the_lps_unless_they_need_more(self) -> None:
        plain, moved = self.model(link="-plain"), self.model("--rewarp-mapping=round-robin")
        self.assertEqual(printed(moved.stdout, "First rank"), printed(plain.stdout, "First rank"))
        moved = self.model("--quirk=global-table", "--rewarp-mapping=round-robin")
        self.assertEqual(printed(moved.stdout, "Digest"), self.plain_digest("--quirk=global-table"))
        self.assertIn("finish on their new ranks", moved.stderr)

    def test_a_kp_for_each_lp_takes_little_memory_and_the_trial_leaves_nothing(self) -> None:
        flags = "--quirk=logs", "--lps=1200", "--end=2", "--rewarp-mapping=round-robin"
        few = printed(self.model(*flags).stdout, "Memory Allocated")
        logged = sorted(map(int, (self.folder / "log.txt").read_text().split()))
        self.assertEqual(logged, list(range(1200)))
        text = self.model(*flags, self.configuration(groups=0)).stdout
        self.assertIn("KPs (600)", text)
        self.assertLess(printed(text, "Memory Allocated") - few, 600 * 4)  # KiB
        self.assertEqual(text.count("visit\n"), printed(text, "Net Events Processed"))

    def test_a_model_that_relies_on_its_placement_is_refused(self) -> None:
        for quirk, says in [
            ("by-local-number", "crashes when the LP is elsewhere"),
            ("by-kp", "crashes when the LP is elsewhere"),
            ("by-offset", "does something else"),
            ("by-rank", "event handler of LP 7 does something else"),
            ("by-order", "init handler"),
            ("by-neighbour", "looks up another LP"),
            ("early-states", "before tw_run"),
        ]:
            with self.subTest(quirk=quirk):
                trace = self.record(f"--quirk={quirk}", "--end=20")[0]
                self.assertIn(says, keys_of(trace)["movable"])
        self.assertIn(says, self.refusal(f"--quirk={quirk}", "--rewarp-mapping=round-robin"))


class Sites(Quirky):
    def test_an_event_has_the_line_that_scheduled_it(self) -> None:
        lines = (ROOT / "tests/ross/quirks.c").read_text().splitlines()
        direct, helper = (
            next(i for i, line in enumerate(lines, 1) if f"site: {name}" in line)
            for name in ("direct", "helper")
        )
        trace = self.record()[0]
        if keys_of(trace)["simulator_version"].startswith("v7."):
            self.skipTest("without the tie-breaker, two tail calls cannot be told apart")
        sites = {site["id"]: site for site in keys_of(trace)["sites"]}
        self.assertEqual({Path(site["file"]).name for site in sites.values()}, {"quirks.c"})
        sent = {}
        for row in table(trace, "messages"):
            site = sites[sent.setdefault(row["event"], row["site"])]
            helped = row["source"] == 1 and row["send_vtime"] > 0
            expected = ("send_through_helper", helper) if helped else ("send_token", direct)
            self.assertEqual((site["function"], site["line"]), expected)
        for row in table(trace, "executions"):
            self.assertEqual(row["site"], sent[row["event"]])

    def test_without_debug_information_it_has_the_function(self) -> None:
        stripped = [self.programs / "ross-quirks", self.folder / "ross-quirks"]
        subprocess.run(["objcopy", "--strip-debug", *stripped], check=True)
        self.programs = self.folder
        keys = keys_of(self.record(ranks=1)[0])
        functions = {site["function"] for site in keys["sites"]}
        self.assertTrue(functions)
        self.assertLessEqual(functions, {"send_through_helper", "send_token", "start", "pass"})
        self.assertEqual([site for site in keys["sites"] if "line" in site], [])
        self.assertEqual(keys["lp_types"], ["pass"])


class Hashes(Quirky):
    def test_a_correct_model_has_the_same_states_in_every_run(self) -> None:
        def states(*flags: str, ranks: int) -> list[tuple[Any, ...]]:
            rows = committed(self.record("--rewarp-check", *flags, ranks=ranks)[0])
            return sorted((row["lp"], row["vtime"], row["state"]) for row in rows)

        expected = states(ranks=1)
        self.assertEqual(len({row[2] for row in expected}), len(expected))
        self.assertEqual(states("--rewarp-mapping=round-robin", ranks=2), expected)


class Reversals(Quirky):
    """Of tests/ross/reversals.c."""

    program = "ross-reversals"

    def test_only_what_matters_is_named(self) -> None:
        for forgotten, says, found in [
            ("nothing", "no reverse handler was seen to be faulty", None),
            ("visits", "does not restore visits", (0, 4, 1)),
            ("credits", "does not restore credits[]", (0, 8, 2**32 - 3)),
            ("flag", "does not restore seen_late", None),
            ("draw", "reverses too few draws from random stream 0", (1, 0, 1)),
        ]:
            with self.subTest(forgotten=forgotten):
                trace, done = self.record("--rewarp-check", f"--forget={forgotten}", "--end=20")
                [line] = [x for x in done.stderr.splitlines() if x.startswith("rewarp: ")]
                self.assertIn(says, line)
                if not found:
                    continue
                row = table(trace, "unrestored")[0]
                left = (row["after"] - row.get("before", 0)) % 2**32
                self.assertEqual((row.get("part", 0), row["offset"], left), found)
                [handler] = [x for x in keys_of(trace)["sites"] if x["id"] == row["handler"]]
                self.assertEqual(handler["function"], "undo")
