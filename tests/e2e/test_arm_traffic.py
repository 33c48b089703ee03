"""What a default ARM fit generates, and the simulations that it drives."""

import bisect
import json
import math
import random
from collections.abc import Callable
from statistics import NormalDist, fmean, median

import test_arm
from harness import DATA, run, run_json

LEVEL = NormalDist().cdf

# Each maps a normal series with an autocorrelation of 0.8 at lag 1.
SHAPES: dict[str, tuple[int, Callable[[float], float]]] = {
    "pareto": (4000, lambda z: LEVEL(-z) ** (-1 / 1.3)),
    "packet sizes": (3000, lambda z: 40.0 if z < 0 else 576.0 if z < 1 else 1500.0),
    "mostly zeros": (3000, lambda z: max(math.exp(z) - 2, 0)),
    "negative": (3000, lambda z: 1 - math.exp(1.3 * z)),
    "short": (40, math.exp),
}


def distance(a: list[float], b: list[float]) -> float:
    a, b = sorted(a), sorted(b)
    sides = bisect.bisect_left, bisect.bisect_right
    return max(abs(side(a, x) / len(a) - side(b, x) / len(b)) for x in a for side in sides)


class Traffic(test_arm.ArmCase):
    def write(self, count: int, shape: Callable[[float], float]) -> None:
        draws, z, self.values = random.Random(5), 0.0, []
        for _ in range(count):
            z = 0.8 * z + draws.gauss(0, 0.6)
            self.values.append(shape(z))
        self.series.write_text("".join(f"{value!r}\n" for value in self.values))

    def test_generated_values_follow_the_data(self) -> None:
        saved = self.folder / "model.json"
        for name, (count, shape) in SHAPES.items():
            with self.subTest(name):
                self.write(count, shape)
                fit = self.fit("--lags", 5, "--quanta", 3, "--best", 8, "-o", saved)
                path = test_arm.generate(saved, 100_000)
                self.assertAlmostEqual(fmean(path) / fmean(self.values), 1, delta=0.03)
                self.assertLess(distance(self.values, path), 0.02)
                wanted = test_arm.sample_acf(self.values, 5)
                self.assert_close(test_arm.sample_acf(path, 5), wanted, 0.1)
                self.assertTrue(fit["good"], fit["verdict"])
                if len(set(self.values)) < 256:
                    self.assertEqual(set(path), set(self.values))

    def test_the_verdict_exposes_equal_cells_and_too_few_atoms(self) -> None:
        self.series = DATA / "heavy-tail.txt"
        fit = self.fit(*test_arm.SMALL, "--cells", 20, "-o", self.folder / "model.json")
        path = test_arm.generate(self.folder / "model.json", 50_000)
        shown = {row["statistic"]: row for row in fit["distribution"]}
        for name, statistic, data in ("mean", fmean, 2.75), ("median", median, 0.95):
            self.assertAlmostEqual(shown[name]["empirical"], data, delta=0.005)
            self.assertAlmostEqual(shown[name]["model"], statistic(path), delta=0.2)
        values = list(map(float, self.series.read_text().split()))
        self.assertAlmostEqual(fit["ks_distance"], distance(values, path), delta=0.015)
        self.assertRegex(fit["verdict"], "^The fit is poor.* --cells")
        self.assertRegex(self.fit("--atoms", 4)["verdict"], "^The fit is poor.* --atoms")

    def test_a_short_series_is_the_start_of_a_long_one(self) -> None:
        saved = self.folder / "model.json"
        self.fit(*test_arm.SMALL, "-o", saved)
        self.assertEqual(test_arm.generate(saved, 5), test_arm.generate(saved, 50_001)[:5])

    def test_delays_survive_rollbacks(self) -> None:
        self.write(*SHAPES["mostly zeros"])
        saved = self.folder / "model.json"
        for process, cancellation in ("qtes", "aggressive"), ("tes", "lazy"):
            self.fit(*test_arm.SMALL, "--process", process, "--sign", "minus", "-o", saved)
            words = ("sim", "timewarp", "--model", "phold:lps=32,remote=0.5", "--delays", saved)
            alone = run_json(*words, "--end", 60, "--sequential")
            shared = run_json(*words, "--end", 60, "--cancellation", cancellation, ranks=2)
            self.assertGreater(shared["rolled_back"], 0)
            self.assertEqual(shared["digest"], alone["digest"])

    def test_an_lp_draws_the_models_series(self) -> None:
        """The model's mean is 2.85, and its autocorrelations are from numpy."""
        trace, events = self.folder / "run.h5", self.folder / "events.csv"
        words = ("sim", "timewarp", "--model", "phold:lps=1", "--delays", test_arm.MODEL)
        run(*words, "--end", 100_000, "--sequential", "--trace", trace)
        run("convert", trace, events)
        heading, *rows = [line.split(",") for line in events.read_text().splitlines()]
        times = sorted(float(row[heading.index("receive_time")]) for row in rows)
        delays = [b - a for a, b in zip(times, times[1:])]
        self.assertAlmostEqual(fmean(delays), 2.85, delta=0.05)
        self.assert_close(test_arm.sample_acf(delays, 3), [-0.347, 0.359, -0.150], 0.03)

    def test_delays_that_cannot_be_used(self) -> None:
        negative = self.folder / "model.json"
        edges = {"histogram_edges": [-1, 1, 2, 4, 7, 12]}
        negative.write_text(json.dumps(json.loads(test_arm.MODEL.read_text()) | edges))
        for model, delays, says, status in (
            ("phold", negative, "cannot be negative", 1),
            ("phold", self.series, "not a saved model", 1),
            ("phold:mean=2", test_arm.MODEL, "leave them out", 2),
            ("spn", test_arm.MODEL, "goes with --model phold", 2),
        ):
            words = ("sim", "timewarp", "--model", model, "--delays", delays, "--end", 1)
            self.assert_refused(*words, says=says, status=status)
