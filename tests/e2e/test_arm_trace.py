"""rewarp-sim arm: its traces in the other tools."""

import math
from pathlib import Path

import test_arm
from harness import run, run_json

OPTIONS = ("--atoms", 24, "--quanta", 4, "--lags", 10, "--best", 8, "--threads", 1)
VECTORS = math.comb(27, 4)


class Traces(test_arm.ArmCase):
    def check_summary(self, trace: Path, fit: dict) -> None:
        summary = run_json("analyze", "summary", trace)
        self.assertEqual((summary["ranks"], summary["rolled_back"]), (2, 0))
        for key in "vectors", "objective", "search_objective", "partition", "acf", "distribution":
            self.assertEqual(summary[key], fit[key], key)
        loads = summary["search_load"]
        self.assertEqual(sum(load["vectors"] for load in loads), VECTORS)
        self.assertLessEqual(abs(loads[0]["vectors"] - loads[1]["vectors"]), 128)
        self.assertEqual([load["optimisations"] for load in loads], [4, 4])
        busy = [load["searching_seconds"] for load in loads]
        self.assertAlmostEqual(summary["load_balance"], sum(busy) / 2 / max(busy))
        objectives = [record["objective"] for record in summary["convergence"]]
        self.assertEqual(objectives, sorted(set(objectives)))
        self.assertEqual(objectives[0], fit["objective"])
        self.assertIn(fit["search_objective"], objectives)

    def test_every_tool_reads_both_forms(self) -> None:
        traces = {"interleave": self.folder / "a.h5", "segment": self.folder / "b.otf2"}
        for partition, trace in traces.items():
            fit = self.fit(*OPTIONS, "--partition", partition, "--trace", trace, ranks=2)
            self.check_summary(trace, fit)
            scores = run_json("replay", "score", trace, "--forecaster", "arm")["forecasters"]
            self.assertGreater(scores[0]["forecasts"], 40)
            whatif = run("replay", "whatif", trace)
            self.assertIn("roll back", " ".join((whatif.stdout + whatif.stderr).split()))
        searches = run_json("analyze", "compare", *traces.values())["searches"]
        self.assertEqual([search["partition"] for search in searches], list(traces))
        self.assertEqual([search["objective"] for search in searches], [fit["objective"]] * 2)
        page = self.folder / "report.html"
        run("analyze", "report", *traces.values(), "-o", page)
        for words in "Load balance", "The best objective so far", "Autocorrelation", "The searches":
            self.assertIn(words, page.read_text())
        for words in "The two distributions", fit["verdict"][:15]:
            self.assertIn(words, page.read_text())

    def test_one_rank(self) -> None:
        trace = self.folder / "alone.h5"
        self.fit(*OPTIONS, "--trace", trace)
        self.assertEqual(run_json("analyze", "summary", trace)["load_balance"], 1)
        scores = run_json("replay", "score", trace, "--forecaster", "naive")
        self.assertGreater(scores["forecasters"][0]["forecasts"], 40)
        self.assert_refused("sim", "arm", self.series, "--trace", trace, says="--force")

    def test_a_stream_of_a_trace_is_a_series(self) -> None:
        events = self.folder / "events.csv"
        rows, vtime = ["Source,Destination,Send Time,Receive Time"], 10.0
        for increment in 0.0, *self.values:
            vtime += increment
            rows += [f"a,a,0,{vtime - 5!r}", f"a,b,{vtime - 5!r},{vtime!r}"]
        events.write_text("\n".join(rows))
        fit = run_json("sim", "arm", events, "--streams", "lp", "--stream", "a:b", *test_arm.SMALL)
        self.assert_close(fit["empirical_acf"], test_arm.sample_acf(self.values, 8), 1e-9)
