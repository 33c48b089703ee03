"""score --target horizon, tune-forecasters, and the policies that can go by a horizon."""

import random
import statistics

from harness import SHARED, needs_shared, run, run_json
from test_forecast import Files, by_name, random_messages

HORIZON = ("--target", "horizon")


class Horizons(Files):
    def test_the_horizon_is_the_earliest_of_the_next_messages(self):
        messages = random_messages(6, 3000)
        ordered = sorted(messages, key=lambda message: message[1::2])
        stream = [(sent, due) for source, sent, to, due in ordered if source < 3 <= to]
        leads = [
            min(due for _, due in stream[t + 1 : t + 4]) - stream[t][0]
            for t in range(len(stream) - 3)
        ]
        # `naive` repeats the last complete lead of every third message, from the 14th message on.
        errors = [abs(leads[t // 3 * 3 - 3] - leads[t]) for t in range(13, len(leads))]
        options = ("--messages", 3, "--stream", "0:1")
        result = run_json("replay", "score", self.events(messages), *HORIZON, *options)
        naive = by_name(result)["naive"]
        self.assertEqual((result["origin"], naive["forecasts"]), ("send times", len(errors)))
        self.assertAlmostEqual(naive["expected_mae"], statistics.mean(errors))
        losses = [row["loss"] for row in result["forecasters"]]
        self.assertEqual(losses, sorted(losses))

    @needs_shared
    def test_nine_in_ten_bounds_hold_on_every_ross_workload(self):
        traces = [*SHARED.glob("ross/**/ross-stats-evtrace.bin*")]
        self.assertGreaterEqual(len(traces), 7)
        for trace in traces:
            for row in run_json("replay", "score", trace, *HORIZON)["forecasters"]:
                self.assertAlmostEqual(row["overestimates"], 0.1, delta=0.03, msg=(trace, row))

    def test_a_series_has_horizons_at_any_confidence(self):
        generator = random.Random(2)
        path = self.series([generator.gauss(1, 3) for _ in range(3000)])
        result = run_json("replay", "score", path, *HORIZON, "--confidence", 0.75)
        self.assertEqual(result["origin"], "timestamps")
        for row in result["forecasters"]:
            self.assertAlmostEqual(row["overestimates"], 0.25, delta=0.01)

    def test_what_cannot_be_scored_is_refused(self):
        path = self.series([1.0] * 18)
        self.assert_refused("replay", "score", path, *HORIZON, says="at least 19 values")
        self.assert_refused("replay", "tune-forecasters", path, *HORIZON, says="too short")
        self.assert_refused("replay", "score", path, "--target", "far", says="horizon", status=2)
        self.assert_refused("replay", "score", path, "--confidence", 0.5, says="--target", status=2)
        self.assert_refused("replay", "score", self.series([1e308] * 30), *HORIZON, says="large")

    def test_a_live_run_by_horizons_commits_the_same_events(self):
        model = ("timewarp", "--model", "phold:lps=16,remote=0.5", "--end", 60)
        digest = run_json("sim", *model, "--sequential")["digest"]
        live = run_json("sim", *model, "--policy", "padoc:target=horizon", ranks=2)
        self.assertEqual(live["digest"], digest)


class Effect(Files):
    def tune(self, *options):
        trace = self.events(random_messages(6, 2000))
        return run_json("replay", "tune", trace, "--ranks", 2, "--budget", 8, *options)

    def test_tune_says_how_much_the_forecaster_matters(self):
        forecasters = ("--forecaster", "mean", "--forecaster", "kalman")
        result = self.tune("--policy", "hazard", *forecasters, "--set", "forecast_scale=100")
        fastest, slowest = result["forecasters"]
        self.assertTrue(slowest["name"].startswith("kalman"))
        effect = slowest["seconds"] / fastest["seconds"] - 1
        self.assertAlmostEqual(result["forecaster_effect"], effect)
        self.assertGreater(effect, 0.5)
        unused = self.tune("--policy", "window")
        self.assertEqual((unused["forecaster_effect"], unused["forecasters"]), (0, []))


class Tuning(Files):
    def wandering(self, first_half_only: bool = False) -> list[float]:
        """A random walk under noise of the same size: the best alpha is (sqrt(5) - 1) / 2."""
        generator, level, values = random.Random(3), 0.0, []
        for t in range(8000):
            level += 0 if first_half_only and t >= 4000 else generator.gauss(0, 1)
            values.append(level + generator.gauss(0, 1))
        return values

    def tune(self, path, *options):
        return run_json("replay", "tune-forecasters", path, *options)

    def test_it_finds_the_known_best_weight_and_reports_on_the_second_half(self):
        values = self.wandering()
        (row,) = self.tune(self.series(values), "--forecaster", "approx-median")["forecasters"]
        self.assertEqual(row["name"], "approx-median:window=8,ratio=1")
        errors = [
            abs(statistics.fmean(values[t - 7 : t + 1]) - values[t + 1]) for t in range(4000, 7999)
        ]
        self.assertAlmostEqual(row["mae"], statistics.mean(errors))
        (row,) = self.tune(self.series(values), "--forecaster", "smoothing:refit=1000000")[
            "forecasters"
        ]
        alpha = float(row["name"].split("alpha=")[1].split(",")[0])
        self.assertAlmostEqual(alpha, (5**0.5 - 1) / 2, delta=0.07)

    def test_a_choice_that_the_second_half_refutes_is_not_advised(self):
        path = self.series(self.wandering(first_half_only=True))
        result = self.tune(path, "--forecaster", "median")
        self.assertLess(result["forecasters"][0]["gain"], 0)
        self.assertIn("keep its defaults", result["verdict"])

    def test_each_stream_gets_what_it_would_get_alone_on_any_number_of_threads(self):
        options = (self.events(random_messages(6, 1500)), "--ranks", 3, *HORIZON)
        each = self.tune(*options, "--per-stream", "--threads", 1)
        self.assertEqual(each, self.tune(*options, "--per-stream", "--threads", 3))
        self.assertEqual(len(each["per_stream"]), 6)
        for row in each["per_stream"]:
            alone = self.tune(*options, "--stream", row.pop("stream"))
            self.assertEqual(row, alone["forecasters"][0])
        text = run("replay", "tune-forecasters", *options).stdout
        self.assertIn("did best on the first half", " ".join(text.split()))
