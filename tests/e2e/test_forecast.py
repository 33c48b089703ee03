"""score, fit and arrivals, against figures worked out here from the same input."""

import csv
import json
import math
import random
import statistics
import struct
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any, Callable

from harness import DATA, SHARED, Case, needs_shared, run, run_json

Message = tuple[Any, float, Any, float]  # sender, send time, receiver, receive time
REFERENCE = DATA / "reference"


def random_messages(lps: int, count: int) -> list[Message]:
    """A chain of events for each LP to begin with, in no order of time."""
    generator = random.Random(1)
    heads = [(lp, 0.0) for lp in range(lps)]
    messages: list[Message] = []
    for _ in range(count):
        chain = generator.randrange(lps)
        source, now = heads[chain]
        heads[chain] = generator.randrange(lps), now + generator.expovariate(1)
        messages.append((source, now, *heads[chain]))
    return messages


def streams_of(messages: list[Message], owner: Callable[[Any], Any]) -> dict[str, list[float]]:
    stamps = defaultdict(list)
    for source, _, destination, due in sorted(messages, key=lambda message: message[1::2]):
        if owner(source) != owner(destination):
            stamps[f"{owner(source)}:{owner(destination)}"].append(due)
    return {name: [b - a for a, b in pairwise(times)] for name, times in stamps.items()}


def naive_errors(increments: list[float]) -> list[float]:
    return [before - after for before, after in pairwise(increments)]


def mean_errors(increments: list[float]) -> list[float]:
    errors, total = [], 0.0
    for seen, (latest, coming) in enumerate(pairwise(increments), 1):
        total += latest
        errors.append(total / seen - coming)
    return errors


def by_name(result: Any) -> dict[str, Any]:
    return {row["name"]: row for row in result["forecasters"]}


class Files(Case):
    def series(self, values: list[float]) -> Path:
        path = self.folder / "series.txt"
        path.write_text("".join(f"{value!r}\n" for value in values))
        return path

    def events(self, messages: list[Message]) -> Path:
        path = self.folder / "events.csv"
        with path.open("w", newline="") as file:
            csv.writer(file).writerows([("sLP", "sTS", "rLP", "rTS"), *messages])
        return path


class Score(Files):
    def assert_scores(self, row: Any, streams: list[list[float]]) -> None:
        """The row holds the figures of `mean` on these streams."""
        errors = [error for stream in streams for error in mean_errors(stream)]
        naive = [abs(error) for stream in streams for error in naive_errors(stream)]
        self.assertEqual(row["forecasts"], len(errors))
        self.assertAlmostEqual(row["mae"], statistics.fmean(map(abs, errors)))
        self.assertAlmostEqual(row["rmse"], math.sqrt(statistics.fmean(e * e for e in errors)))
        self.assertAlmostEqual(row["bias"], statistics.fmean(errors))
        self.assertAlmostEqual(row["mase"], sum(abs(e) for e in errors) / sum(naive))
        self.assertAlmostEqual(row["overestimates"], statistics.fmean(e > 0 for e in errors))

    def test_all_forecasters_are_ranked_on_the_same_arrivals(self) -> None:
        generator = random.Random(2)
        values = [generator.expovariate(1) for _ in range(5000)]
        result = run_json("replay", "score", self.series(values))
        rows = result["forecasters"]
        listed = set("naive mean median approx-median smoothing arima kalman auto".split())
        self.assertLessEqual(listed, set(by_name(result)))
        self.assertEqual({row["forecasts"] for row in rows}, {4999})
        self.assertEqual([row["mae"] for row in rows], sorted(row["mae"] for row in rows))
        self.assertTrue(all(row["ns_per_update"] > 0 for row in rows))
        self.assertEqual(by_name(result)["naive"]["mase"], 1)
        self.assert_scores(by_name(result)["mean"], [values])

    def test_confidence_tracks_calm_and_wild_phases(self) -> None:
        generator = random.Random(3)
        values = [10 + generator.gauss(0, 6 if t // 500 % 2 else 0.1) for t in range(4000)]
        result = run_json("replay", "score", self.series(values), "--forecaster", "median")
        self.assertGreater(result["forecasters"][0]["confidence_correlation"], 0.5)

    def test_streams_follow_the_mapping(self) -> None:
        messages = random_messages(lps=12, count=9000)
        trace, table = self.events(messages), self.folder / "map.txt"
        table.write_text("".join(f"{int(lp > 2)}\n" for lp in range(12)))
        cases: list[tuple[list[object], Callable[[int], int]]] = [
            (["--ranks", 3], lambda lp: lp // 4),
            (["--ranks", 3, "--mapping", "round-robin"], lambda lp: lp % 3),
            (["--mapping", table], lambda lp: int(lp > 2)),
            (["--streams", "lp"], lambda lp: lp),
        ]
        for flags, owner in cases:
            with self.subTest(flags):
                want = streams_of(messages, owner)
                words = ["score", trace, "--forecaster=mean", "--per-stream", *flags]
                result = run_json("replay", *words)
                self.assert_scores(result["forecasters"][0], list(want.values()))
                self.assertEqual({row["stream"] for row in result["per_stream"]}, set(want))
                for row in result["per_stream"]:
                    self.assert_scores(row, [want[row["stream"]]])

    def test_threads_do_not_change_the_result(self) -> None:
        trace = self.events(random_messages(lps=8, count=50000))
        results = [
            run_json("replay", "score", trace, "--ranks", 4, "--per-stream", "--threads", threads)
            for threads in (1, 3)
        ]
        for row in results[0]["forecasters"] + results[1]["forecasters"]:
            del row["ns_per_update"]
        self.assertEqual(results[0], results[1])

    def test_named_lps_stay_text_and_name_a_stream(self) -> None:
        names = ["=1+1", "<b>", "a:b"]
        messages = [(names[s], t, names[r], u) for s, t, r, u in random_messages(3, 300)]
        words = ["score", self.events(messages), "--streams=lp", "--forecaster=mean"]
        result = run_json("replay", *words, "--stream", "a:b:=1+1")
        self.assert_scores(result["forecasters"][0], [streams_of(messages, str)["a:b:=1+1"]])
        table = run("replay", *words, "--per-stream", "--csv").stdout
        rows = list(csv.DictReader(table.splitlines()))
        self.assertEqual(len(rows), 6)
        self.assertFalse(any(row["stream"].startswith("=") for row in rows))

    def test_wild_and_constant_series_have_finite_scores(self) -> None:
        for values in ([1e300, -1e-300, 3.0] * 30, [2.5] * 90):
            for row in run_json("replay", "score", self.series(values))["forecasters"]:
                self.assertTrue(math.isfinite(row["mae"]) and math.isfinite(row["rmse"]), row)

    def test_refusals(self) -> None:
        series = self.series([1.0])
        self.assert_refused("replay", "score", series, says="at least 2 values")
        self.assert_refused("replay", "score", series, "--forecaster=x", says="median", status=2)
        self.assert_refused("replay", "score", series, "--streams=x", says="rank or lp", status=2)
        trace = self.events(random_messages(lps=4, count=100))
        self.assert_refused("replay", "score", trace, "--ranks=1", says="--streams lp")
        self.assert_refused("replay", "score", trace, "--stream=7:8", says="0:1", status=2)

    def test_arima_clearly_beats_mean_on_the_periodic_net(self) -> None:
        trace = self.folder / "dd.h5"
        model = ["--model", "spn:timing=dd", "--end", 5000]
        run("sim", "timewarp", *model, "--sequential", "--trace", trace)
        rows = by_name(run_json("replay", "score", trace, "--ranks", 2))
        self.assertLess(rows["arima"]["mae"], 0.2 * rows["mean"]["mae"])
        self.assertLess(rows["auto"]["mae"], 0.3 * rows["mean"]["mae"])

    def test_a_branching_trace_gives_one_branch(self) -> None:
        trace = self.folder / "branches.h5"
        model = ["--model", "airport:airports=6,planes=18", "--end", 3000]
        run("sim", "branch", *model, "--keep", 8, "--trace", trace)
        words = ("replay", "score", trace, "--ranks=2", "--forecaster=naive")
        scored = run_json(*words)["forecasters"][0]["forecasts"]
        self.assertTrue(0 < scored < run_json("analyze", "summary", trace)["messages"])
        self.assert_refused(*words, "--branch=999999", says="999999")

    @needs_shared
    def test_a_plain_mpi_trace_is_scored_in_wall_time(self) -> None:
        archive = next((SHARED / "otf2" / "scorep-ping-pong").glob("*.otf2"))
        result = run_json("replay", "score", archive, "--forecaster", "naive")
        messages = run_json("analyze", "summary", archive)["messages"]
        self.assertEqual((result["streams"], result["unit"]), (2, "seconds of wall time"))
        self.assertEqual(result["forecasters"][0]["forecasts"], messages - 2 * 2)

    @needs_shared
    def test_a_ross_trace(self) -> None:
        path = SHARED / "ross" / "phold-dense" / "ross-stats-evtrace.bin"
        data, at, messages = path.read_bytes(), 0, []
        while at < len(data):
            source, destination, sent, due, _, payload = struct.unpack_from("<IIfffI", data, at)
            messages.append((source, sent, destination, due))
            at += 24 + payload
        half = (max(message[2] for message in messages) + 1) // 2
        result = run_json("replay", "score", path, "--ranks", 2, "--forecaster", "mean")
        streams = streams_of(messages, lambda lp: lp // half)
        self.assert_scores(result["forecasters"][0], list(streams.values()))


class Fit(Files):
    def test_fixed_orders_match_statsmodels(self) -> None:
        for case in json.loads((REFERENCE / "arma_fits.json").read_text())["cases"]:
            order = [case["p"], case["d"], case["q"]]
            flags = ["--order", ",".join(map(str, order))] + ["--no-mean"] * (not case["centred"])
            fit = run_json("analyze", "fit", REFERENCE / "series" / f"{case['series']}.txt", *flags)
            self.assertEqual(fit["order"], order)
            for got, want in zip(fit["ar"] + fit["ma"], case["phi"] + case["theta"], strict=True):
                self.assertAlmostEqual(got, want, delta=5e-3)
            self.assertAlmostEqual(fit["loglik"], case["loglik"], delta=1e-3)
            self.assertAlmostEqual(fit["aicc"], case["aicc"], delta=2e-3)
            self.assertAlmostEqual(fit["sigma2"] / case["sigma2"], 1, delta=1e-3)

    def test_the_chosen_orders_match(self) -> None:
        for case in json.loads((REFERENCE / "arma_order.json").read_text())["cases"]:
            if case["firm"] and case["centred"]:
                fit = run_json("analyze", "fit", REFERENCE / "series" / f"{case['series']}.txt")
                self.assertEqual(fit["order"], [case["best"][0], case["d"], case["best"][1]])
                self.assertAlmostEqual(fit["candidates"][0]["aicc"], fit["aicc"])

    def test_the_default_search_declines_a_fit_to_chance(self) -> None:
        generator = random.Random(1)
        path = self.series([generator.gauss(0, 1) for _ in range(400)][200:])
        plain, cautious = (run_json("analyze", "fit", path, *f) for f in (["--least-aicc"], []))
        self.assertRegex(run("analyze", "fit", path, "--cautious").stdout, r"^ARIMA\(0,0,0\) ")
        self.assertIn("nearly cancel", " ".join(plain["findings"]))
        self.assertGreater(cautious["aicc"], plain["aicc"])
        self.assertEqual(cautious["order"], [0, 0, 0])

    def test_a_state_space_fit_recovers_a_hidden_autoregression(self) -> None:
        generator, state, values = random.Random(4), 0.0, []
        for _ in range(4000):
            state = 0.9 * state + generator.gauss(0, 10)
            values.append(500 + state + generator.gauss(0, 20))
        path = self.series(values)
        fit = run_json("analyze", "fit", path, "--state-space", 1)
        self.assertAlmostEqual(fit["transition"][0][0], 0.9, delta=0.03)
        self.assertAlmostEqual(fit["disturbance"][0][0], 100, delta=25)
        self.assertAlmostEqual(fit["noise"], 400, delta=40)
        self.assertNotIn("findings", fit)
        twin = run_json("analyze", "fit", path, "--order", "1,0,1")
        self.assertAlmostEqual(fit["loglik"], twin["loglik"], delta=0.5)
        for ours, theirs in zip(fit["forecasts"], twin["forecasts"], strict=True):
            self.assertAlmostEqual(ours["forecast"], theirs["forecast"], delta=0.2)
            self.assertAlmostEqual(ours["standard_error"], theirs["standard_error"], delta=0.2)

    def test_refusals(self) -> None:
        path = self.series([3.0] * 40)
        self.assert_refused("analyze", "fit", path, says="constant")
        self.assert_refused("analyze", "fit", path, "--state-space=2", says="constant")
        for order in ("1,0", "1,3,1", "1,0,1,0", "17,0,0", "-1,0,0", "a,b,c"):
            self.assert_refused("analyze", "fit", path, f"--order={order}", says="P,D,Q", status=2)
        self.assert_refused(
            "analyze", "fit", path, "--order=1,0,1", "--state-space=1", says="not both", status=2
        )
        path = self.series([1, 4, 2])
        self.assert_refused("analyze", "fit", path, "--order=2,0,1", says="too few")


class Arrivals(Files):
    def test_a_stream_of_a_trace(self) -> None:
        messages = random_messages(lps=6, count=3000)
        want = streams_of(messages, lambda lp: lp // 2)
        words = ["arrivals", self.events(messages), "--ranks", 3]
        self.assertEqual(run_json("analyze", *words)["increments"], max(map(len, want.values())))
        result, values = run_json("analyze", *words, "--stream=2:0", "--points=9999"), want["2:0"]
        self.assertEqual([row["increment"] for row in result["series"]], values)
        self.assertAlmostEqual(result["median"], statistics.median(values))
        self.assertAlmostEqual(result["straggler_rate"], statistics.fmean(v < 0 for v in values))
        self.assertEqual(sum(row["count"] for row in result["histogram"]), len(values))
        centred = [value - statistics.fmean(values) for value in values]
        acf = sum(a * b for a, b in pairwise(centred)) / sum(a * a for a in centred)
        self.assertAlmostEqual(result["correlations"][0]["acf"], acf)

    def test_a_cycle_is_named_and_noise_is_not(self) -> None:
        result = run_json("analyze", "arrivals", self.series([0, 0, 0, 9] * 100))
        self.assertEqual((result["period"], result["order"]), (4, [3, 0, 0]))
        self.assertIn("cycle of about 4", " ".join(result["findings"]))
        generator = random.Random(5)
        noise = self.series([generator.random() for _ in range(999)])
        text = run("analyze", "arrivals", noise).stdout
        self.assertRegex(text, "^The increments show little correlation")
        self.assertNotIn("Periodogram", text)
        self.assertIn("Periodogram", run("analyze", "arrivals", noise, "--all").stdout)
        self.assertNotIn("cycle", text)

    def test_a_series_without_a_model_is_still_described(self) -> None:
        for values in ([7.0], [7.0, 8.0], [7.0] * 50, [float(t) for t in range(50)]):
            result = run_json("analyze", "arrivals", self.series(values))
            self.assertIsNone(result["order"])
            self.assertEqual(result["min"], values[0])
            self.assertIn("No model was fitted", result["findings"][0])
