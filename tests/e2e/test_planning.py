"""partition, scaling studies, and what tune plans beside throttles."""

import csv
import heapq
import json
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

from harness import ROOT, SHARED, Case, long_replays, needs_shared, run, run_json

ROSS_TRACE = ROOT / "examples" / "ross" / "phold-evtrace.bin.gz"
PHOLD = ["timewarp", "--model", "phold:lps=6,events=3,remote=0.7", "--end", 30]


class WithModels(Case):
    def write(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def tokens(
        self,
        starts: list[int],
        step: Callable[[int, random.Random], int],
        events: int = 4000,
        lookahead: float = 0.1,
        name: str = "{}",
    ) -> Path:
        """An event list of tokens that each go from an LP to the one that `step` gives."""
        draw = random.Random(1)
        heap = sorted((draw.random(), lp, lp, 0.0) for lp in starts)
        lines = ["source,send_time,destination,receive_time"]
        for _ in range(events):
            vtime, lp, source, sent = heapq.heappop(heap)
            lines.append(f"{name.format(source)},{sent!r},{name.format(lp)},{vtime!r}")
            delay = lookahead + draw.expovariate(1)
            heapq.heappush(heap, (vtime + delay, step(lp, draw), lp, vtime))
        return self.write("events.csv", "\n".join(lines) + "\n")

    def islands(self, name: str = "{}") -> Path:
        """16 LPs that send only within their island."""
        return self.tokens(
            list(range(16)) * 2,
            lambda lp, draw: draw.choice([to for to in range(16) if island(to) == island(lp)]),
            name=name,
        )


def island(lp: int) -> int:
    """Neither blocks nor round-robin keep these two sets of LPs apart."""
    return lp // 2 % 2


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as stream:
        return list(csv.DictReader(stream))


def seconds_of(trace: Path, *flags: object) -> float:
    result = run_json("replay", "whatif", trace, "--policy", "none", *flags)
    return float(result["runs"][0]["seconds"])


class Partition(WithModels):
    def test_separates_islands_and_whatif_replays_what_it_promised(self) -> None:
        trace, mapping = self.islands(), self.folder / "map.csv"
        flags = ["--platform", "ross", "--groups", 4]
        result = run_json("replay", "partition", trace, "--ranks", 2, "-o", mapping, *flags)
        rows = read_rows(mapping)
        self.assertEqual(len(rows), 16)
        self.assertEqual(len({(island(int(row["lp"])), row["rank"]) for row in rows}), 2)
        blocks = seconds_of(trace, "--ranks", 2, *flags)
        cut = seconds_of(trace, "--mapping", mapping, *flags)
        self.assertAlmostEqual(blocks / cut, result["speedup"])
        self.assertGreater(min(result["speedup"], result["held_out_speedup"]), 1.5)
        self.assertNotIn("caution", result)

    def test_promises_no_more_of_a_cut_than_holds_on_other_events(self) -> None:
        trace = self.tokens(list(range(1000)), lambda lp, draw: draw.randrange(1000), 6000)
        result = run_json("replay", "partition", trace, "--ranks", 4, "--platform", "ross")
        self.assertLess(result["held_out_speedup"] or 1, 1.1)
        self.assertTrue(result["speedup"] < 1.1 or "no part in the cut" in result["caution"], result)

    def test_lps_that_never_meet_are_spread_evenly_and_whole(self) -> None:
        trace = self.tokens([*range(3000)], lambda lp, _: lp ^ 1, 30000)
        mapping = self.folder / "map.csv"
        flags = ["--ranks", 7, "--mapping", "round-robin", "--cuts", 1, "-o", mapping]
        result = run_json("replay", "partition", trace, *flags)
        (cut,) = [row for row in result["candidates"] if "METIS" in row["mapping"]]
        self.assertEqual(cut["remote_share"], 0)
        self.assertLess(cut["imbalance"], 1.1)

    def test_names_stay_text_and_read_back(self) -> None:
        trace, mapping = self.islands(name="=lp {}"), self.folder / "map.csv"
        result = run_json("replay", "partition", trace, "--ranks", 2, "-o", mapping)
        self.assertTrue(all(row["lp"].startswith("'=lp") for row in read_rows(mapping)))
        ratio = seconds_of(trace, "--ranks", 2) / seconds_of(trace, "--mapping", mapping)
        self.assertAlmostEqual(ratio, result["speedup"])

    def test_one_busy_lp_leaves_no_rank_empty_and_the_output_clean(self) -> None:
        trace = self.tokens([0] * 40 + list(range(12)), lambda lp, _: lp and (lp > 6) * (lp - 6))
        mapping = self.folder / "map.csv"
        run_json("replay", "partition", trace, "--ranks", 11, "-o", mapping)
        self.assertEqual({int(row["rank"]) for row in read_rows(mapping)}, set(range(11)))

    def test_is_the_same_under_mpi(self) -> None:
        words = ["partition", self.islands(), "--ranks", 3, "--platform", "ross", "--groups", 2]
        self.assertEqual(run_json("replay", *words, "--mpi", ranks=2), run_json("replay", *words))

    def test_refuses_what_cannot_be_done(self) -> None:
        trace, other = self.islands(), self.write("notes.txt", "mine\n")
        words = ["replay", "partition", trace]
        self.assert_refused(*words, "--ranks", 17, says="17 ranks are more than the 16 LPs")
        self.assert_refused(*words, "--ranks", "2/4", says="one value", status=2)
        self.assert_refused(*words, "-o", other, says="--force")
        self.assert_refused(*words, "-o", trace, "--force", says="replace the input")
        self.assertEqual(other.read_text(), "mine\n")

    @needs_shared
    def test_beats_plain_metis_on_the_dragonfly(self) -> None:
        trace = SHARED / "ross" / "many-ranks" / "codes-dally" / "ross-stats-evtrace.bin.gz"
        result = run_json("replay", "partition", trace, "--ranks", 8, "--cuts", 4)
        self.assertGreater(result["held_out_speedup"], 1.28)


class MappingFiles(WithModels):
    def test_the_simulator_follows_one_and_gives_the_sequential_result(self) -> None:
        mapping, trace = self.write("map.csv", "1\n0\n0\n1\n1\n1\n"), self.folder / "run.h5"
        live = run_json("sim", *PHOLD, "--mapping", mapping, "--trace", trace, ranks=2)
        self.assertEqual(live["digest"], run_json("sim", *PHOLD, "--sequential")["digest"])
        flags = ["--platform", "ethernet"]
        self.assertEqual(seconds_of(trace, *flags), seconds_of(trace, *flags, "--mapping", mapping))
        blocks = seconds_of(trace, *flags, "--mapping", "block")
        self.assertNotEqual(seconds_of(trace, *flags), blocks)

    def test_the_simulator_refuses_gaps_and_too_many_ranks(self) -> None:
        for text, says in [
            ("lp,rank\n0,0\n1,0\n4,0\n5,0\n", "LP '2' has no rank: the file leaves out 2 of the 6"),
            ("0\n1\n2\n0\n1\n2\n", "the file uses 3 ranks, but the run has 1"),
            ("0\n" * 7, "gives 7 ranks for 6 LPs"),
        ]:
            self.assert_refused("sim", *PHOLD, "--mapping", self.write("map.csv", text), says=says)

    def test_an_empty_rank_is_named(self) -> None:
        mapping = self.write("map.csv", "0\n2\n" * 8)
        done = run("replay", "whatif", self.islands(), "--policy", "none", "--mapping", mapping)
        self.assertIn("rank 1 is empty", done.stderr)

    def test_a_column_of_groups_equals_the_rule_that_it_spells_out(self) -> None:
        rows = "".join(f"{lp};{lp % 8 % 3};{lp // 8}\n" for lp in range(16))
        trace, mapping = self.islands(), self.write("map.csv", "LP;KP;PE\n" + rows)
        ross = ["--platform", "ross", "--ranks", 2]
        self.assertEqual(
            seconds_of(trace, *ross, "--mapping", mapping),
            seconds_of(trace, *ross, "--groups", 3, "--grouping", "round-robin"),
        )


class Scaling(WithModels):
    def study(self, trace: Path, ranks: str, *flags: object) -> Any:
        return run_json("replay", "whatif", trace, "--ranks", ranks, *flags)

    def test_its_figures_follow_from_the_run_times(self) -> None:
        trace = self.islands()
        costs = {"base": "ross", "event_ns": 8000, "sequential_factor": 0.5}
        platform = self.write("p.json", json.dumps(costs))
        result = self.study(trace, "1/2/4", "--platform", platform)
        sequential = result["runs"][0]
        self.assertEqual((sequential["ranks"], sequential["synchronisation"]), (1, "sequential"))
        self.assertAlmostEqual(sequential["seconds"], 4000 * 4000e-9)
        for point in result["scaling"]:
            ranks, seconds = point["ranks"], point["seconds"]
            alone = seconds_of(trace, "--platform", platform, "--ranks", ranks, "--replications", 5)
            self.assertEqual(seconds, alone)
            self.assertAlmostEqual(point["speedup"], sequential["seconds"] / seconds)
            self.assertAlmostEqual(point["efficiency"], point["speedup"] / ranks)
            self.assertAlmostEqual(point["core_hours"] * 3600, seconds * ranks)

    @long_replays
    def test_names_what_stops_the_scaling(self) -> None:
        def anywhere(_: int, draw: random.Random) -> int:
            return draw.randrange(32)

        def stay(lp: int, _: random.Random) -> int:
            return lp

        busy = [*range(8)] * 30
        for starts, step, costs, paying, limit in [
            ([*range(8)], stay, "event_ns=1e5", 8, "too few LPs"),
            ([0], anywhere, "event_ns=1e5", 1, "critical path"),
            ([*busy, *range(512)], stay, "event_ns=1e5", None, "imbalance"),
            ([*range(32)] * 20, anywhere, "send_ns=1e5,batch=1", 1, "communication"),
            ([*range(32)], anywhere, "event_ns=1e4,groups=1,batch=64", None, "rollbacks"),
            ([*range(32)], stay, "gvt=blocking,reduce_ns=1e6", 1, "waiting"),
        ]:
            with self.subTest(limit):
                result = self.study(self.tokens(starts, step), "1/2/4/8/16", "--set", costs)
                self.assertEqual(result["scaling"][-1]["limit"], limit)
                self.assertIn(paying, (None, result["paying_ranks"]))

    def test_conservative_runs_need_lookahead(self) -> None:
        def ring(lp: int, _: random.Random) -> int:
            return (lp + 1) % 64

        wide = self.study(self.tokens([*range(64)], ring, lookahead=2), "1/4", "--platform", "ross")
        (conservative,) = [r for r in wide["runs"] if r["synchronisation"] == "conservative"]
        self.assertEqual((conservative["rolled_back"], wide["lookahead"]), (0, 2))
        self.assertEqual(wide["scaling"][1]["conservative_seconds"], conservative["seconds"])
        trace = self.tokens([*range(64)], ring, lookahead=0)
        narrow = self.study(trace, "1/4", "--platform", "ross")
        self.assertIsNone(narrow["scaling"][1]["conservative_seconds"])
        self.assertIn("too small for conservative", narrow["scaling_verdict"])

    @long_replays
    def test_leaving_the_node_ends_the_scaling(self) -> None:
        flags = ["--set", "event_ns=5000,ranks_per_node=2,network_send_ns=1e5"]
        result = self.study(ROSS_TRACE, "1/2/4", *flags)
        self.assertEqual([point["nodes"] for point in result["scaling"]], [1, 1, 2])
        self.assertEqual(result["paying_ranks"], 2)
        one_node = self.study(ROSS_TRACE, "1/2/4", "--set", "event_ns=5000")
        self.assertEqual(one_node["paying_ranks"], 4)

    def test_lists_combine_and_too_many_ranks_are_noted(self) -> None:
        words = ["whatif", self.islands(), "--ranks", "2/32", "--policy", "window:size=1", "--json"]
        done = run("replay", *words)
        self.assertIn("32 ranks for 16 LPs", done.stderr)
        settings = [(row["ranks"], row["policy"]) for row in json.loads(done.stdout)["runs"]]
        self.assertEqual(settings, [(n, p) for n in (2, 32) for p in ("none", "window:size=1")])


class Tune(WithModels):
    def tune(self, trace: Path, *flags: object) -> Any:
        return run_json("replay", "tune", trace, "--budget", 40, *flags)

    def test_its_baseline_is_the_run_as_it_was_made(self) -> None:
        made = {"committed": 4000, "rolled_back": 9, "ranks": 2, "policy": "early-gvt:size=3"}
        platform = self.write("p.json", json.dumps({"base": "ross", "recorded": made}))
        baseline = self.tune(self.islands(), "--platform", platform)["runs"][0]
        self.assertEqual(baseline["policy"], "early-gvt:size=3")

    def test_finds_more_groups_and_the_changes_add_up(self) -> None:
        trace = self.tokens([*range(64)], lambda _, draw: draw.randrange(64), 6000)
        flags = ["--platform", "ross", "--ranks", 2, "--batch", 64]
        flags += ["--set", "groups=1,event_ns=5000"]
        result = self.tune(trace, *flags)
        self.assertGreater(result["config"]["groups"], 8)
        self.assertEqual(result["changes"][0]["change"], "groups")
        self.assertAlmostEqual(sum(change["gain"] for change in result["changes"]), result["gain"])
        self.assertGreaterEqual(result["extramem"], result["event_buffers"])
        fixed = self.tune(trace, *flags, "--set", "fixed_groups=yes")
        self.assertEqual(fixed["runs"][1]["groups"], 1)

    def test_no_search_gives_ross_more_kps_than_memory_bears(self) -> None:
        trace = self.tokens([*range(4000)], lambda _, draw: draw.randrange(4000), 20000, 0.001)
        flags = ["--platform", "ross", "--batch", 256, "--set", "event_ns=5000,undo_ns=1e6"]
        result = self.tune(trace, *flags, "--ranks", 2)
        self.assertEqual(result["config"]["groups"], 500)
        self.assertEqual(result["group_bytes"], 256_000_000)
        self.assertEqual(self.tune(trace, *flags, "--ranks", 2, "--groups", 900)["config"]["groups"], 900)
        runs = run_json("replay", "whatif", trace, "--platform", "ross", "--ranks", "2/16")["runs"]
        most = {n: max(row["groups"] for row in runs if row["ranks"] == n) for n in (2, 16)}
        self.assertEqual(most, {2: 500, 16: 250})

    def test_ranks_follow_the_objective(self) -> None:
        trace = self.tokens([*range(64)], lambda lp, _: lp)
        flags = ["--ranks", "2/1/8", "--platform", "ross", "--set", "event_ns=2e4"]
        self.assertEqual(self.tune(trace, *flags)["ranks"], 8)
        cheapest = self.tune(trace, *flags, "--objective", "core-hours")
        self.assertEqual((cheapest["ranks"], cheapest["flags"]), (1, "--synch=1"))
        bounded = self.tune(trace, *flags, "--objective", "core-hours", "--max-slowdown", 0.1)
        self.assertEqual(bounded["ranks"], 2)

    def test_ross_is_promised_no_mapping_that_its_flags_cannot_give(self) -> None:
        trace, mapping = self.islands(), self.folder / "map.csv"
        result = self.tune(trace, "--platform", "ross", "--ranks", 2, "--mapping-output", mapping)
        self.assertEqual(result["runs"][1]["mapping"], "block")
        self.assertGreater(result["remapped_gain"], result["whole_gain"] + 0.1)
        self.assertEqual(len({(island(int(r["lp"])), r["rank"]) for r in read_rows(mapping)}), 2)

    def test_the_simulator_takes_the_mapping_of_a_configuration_where_it_fits(self) -> None:
        config, trace = self.folder / "best.json", self.folder / "run.h5"
        self.tune(self.islands(), "--platform", "ethernet", "--ranks", 2, "-o", config)
        ranks = json.loads(config.read_text())["mapping"]
        self.assertEqual(len({(island(lp), rank) for lp, rank in enumerate(ranks)}), 2)
        words = ["timewarp", "--model", "phold:lps=16", "--end", 5, "--config", config]
        run("sim", *words, "--trace", trace, ranks=2)
        listed = self.write("map.csv", "".join(f"{rank}\n" for rank in ranks))
        self.assertEqual(seconds_of(trace), seconds_of(trace, "--mapping", listed))
        self.assertIn("so it takes blocks", run("sim", *words).stderr)
