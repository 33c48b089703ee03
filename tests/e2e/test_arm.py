"""rewarp-sim arm: fits, saved models and refusals."""

import json
import math
import random
from pathlib import Path
from typing import Any

from harness import DATA, SHARED, Case, needs_shared, run, run_json

MODEL = DATA / "arm-model-v1.json"
SMALL = ("--atoms", 12, "--quanta", 3, "--lags", 8, "--best", 6)


def write_series(path: Path, count: int = 600) -> list[float]:
    """A skewed series with a damped cycle."""
    draws = random.Random(1)
    last = before = 0.0
    values = []
    for _ in range(count):
        last, before = 1.3 * last - 0.7 * before + draws.gauss(0, 1), last
        values.append(math.exp(last / 5))
    path.write_text("".join(f"{value!r}\n" for value in values))
    return values


def sample_acf(values: list[float], lags: int) -> list[float]:
    mean = sum(values) / len(values)
    centred = [value - mean for value in values]
    sums = [sum(map(float.__mul__, centred, centred[lag:])) for lag in range(lags + 1)]
    return [total / sums[0] for total in sums[1:]]


def generate(model: Path, count: int, *options: object) -> list[float]:
    return list(map(float, run("sim", "arm", model, "--generate", count, *options).stdout.split()))


class ArmCase(Case):
    def setUp(self) -> None:
        super().setUp()
        self.series = self.folder / "series.txt"
        self.values = write_series(self.series)

    def fit(self, *options: object, ranks: int = 0) -> Any:
        return run_json("sim", "arm", self.series, *options, ranks=ranks)

    def assert_close(self, got: list[float], wanted: list[float], delta: float) -> None:
        self.assertEqual(len(got), len(wanted))
        self.assertLessEqual(max(abs(a - b) for a, b in zip(got, wanted)), delta)


class Fit(ArmCase):
    def test_the_result_adds_up(self) -> None:
        weights = [4, 2, 0, 1, 0.5]
        fit = self.fit("--atoms", 6, "--quanta", 4, "--weights", ",".join(map(str, weights)))
        self.assertEqual(fit["vectors"], 126)
        self.assert_close(fit["empirical_acf"], sample_acf(self.values, 5), 1e-12)
        misses = [a - b for a, b in zip(fit["model_acf"], fit["empirical_acf"])]
        self.assertAlmostEqual(fit["objective"], sum(w * m * m for w, m in zip(weights, misses)))
        self.assertLess(fit["objective"], fit["search_objective"])
        self.assertEqual(fit["objective"], min(point["objective"] for point in fit["best"]))
        self.assertEqual(len(fit["best"]), 64)

    @needs_shared
    def test_quality_on_real_series(self) -> None:
        for name, target in ("laser", 0.02), ("video_vbr", 0.0025):
            series = SHARED / "reference" / "series" / f"{name}.txt"
            options = ("--process", "qtes", "--atoms", 40, "--lags", 20, "--quanta", 3)
            self.assertLessEqual(run_json("sim", "arm", series, *options)["objective"], target)

    def test_partition_ranks_and_threads_change_nothing(self) -> None:
        options = ("--atoms", 24, "--quanta", 4, "--lags", 10, "--best", 200)
        alone = self.fit(*options, "--threads", 1)
        self.assertEqual(alone["vectors"], math.comb(27, 4))
        ways = ("interleave", 2, 2), ("segment", 3, 1), ("segment", 0, 3), ("cyclic", 3, 2)
        for partition, ranks, threads in ways:
            fit = self.fit(*options, "--partition", partition, "--threads", threads, ranks=ranks)
            self.assertEqual((fit["ranks"], fit["threads"]), (max(ranks, 1), threads))
            for key in "vectors", "best", "objective", "innovation", "stitch", "model_acf":
                self.assertEqual(fit[key], alone[key], key)

    def test_more_ranks_than_work(self) -> None:
        options = ("--atoms", 2, "--quanta", 1, "--stitches", 1, "--process", "tes")
        fit = self.fit(*options, ranks=3)
        self.assertEqual((fit["vectors"], len(fit["best"])), (2, 1))
        self.assertEqual(fit["best"], self.fit(*options)["best"])

    def test_scale_and_offset_change_nothing(self) -> None:
        plain = self.fit(*SMALL)["objective"]
        for scale, offset in (1e-140, 0), (1e140, 0), (1, 1e6):
            self.series.write_text("".join(f"{v * scale + offset!r}\n" for v in self.values))
            self.assertAlmostEqual(self.fit(*SMALL)["objective"], plain, places=6)

    def test_text_and_csv(self) -> None:
        brief = run("sim", "arm", self.series, *SMALL).stdout
        self.assertRegex(brief, r"^The fit is ")
        self.assertNotIn("Vectors", brief)
        whole = run("sim", "arm", self.series, *SMALL, "--all").stdout
        self.assertRegex(whole, r"Vectors covered +364\n")
        rows = run("sim", "arm", self.series, *SMALL, "--csv").stdout.splitlines()
        self.assertEqual((rows[0], len(rows)), ("lag,empirical,model", 9))


class Generate(ArmCase):
    def test_a_long_path_shows_the_model_and_the_data(self) -> None:
        saved = self.folder / "model.json"
        for process in "tes", "qtes":
            fit = self.fit(*SMALL, "--process", process, "--cells", 20, "-o", saved)
            path = generate(saved, 150_000)
            self.assert_close(sample_acf(path, 8), fit["model_acf"], 0.015)
            edges = fit["histogram_edges"][1:-1]
            shares = [
                [sum(value < edge for value in values) / len(values) for edge in edges]
                for values in (path, self.values)
            ]
            self.assert_close(shares[0], shares[1], 0.005)

    def test_version_1_still_reads(self) -> None:
        """The expected values are from numpy."""
        self.assert_close(sample_acf(generate(MODEL, 100_000), 3), [-0.347, 0.359, -0.150], 0.015)

    def test_a_printed_result_is_a_model(self) -> None:
        printed, saved = self.folder / "printed.json", self.folder / "saved.json"
        printed.write_text(json.dumps(self.fit(*SMALL, "-o", saved)))
        self.assertEqual(generate(printed, 20), generate(saved, 20))

    def test_seeds_and_forms(self) -> None:
        path = generate(MODEL, 5)
        self.assertEqual(len(path), 5)
        self.assertNotEqual(generate(MODEL, 5, "--seed", 2), path)
        self.assertEqual(run_json("sim", "arm", MODEL, "--generate", 5), {"series": path})
        written = self.folder / "path.csv"
        run("sim", "arm", MODEL, "--generate", 5, "--csv", "-o", written)
        heading, *rows = written.read_text().split()
        self.assertEqual((heading, list(map(float, rows))), ("value", path))

    def test_a_model_as_windows_saves_it(self) -> None:
        saved = self.folder / "model.json"
        saved.write_bytes(MODEL.read_text().replace("\n", "\r\n").encode("utf-16"))
        self.assertEqual(generate(saved, 5), generate(MODEL, 5))


class Refusals(ArmCase):
    def test_series(self) -> None:
        for text, says in (
            ("3\n" * 100, "constant"),
            ("1\n2\n3\n", "too short"),
            ("1\n2\n3\n" * 10, "--lags 15"),
            ("1e308\n-1e308\n" * 30, "rescale"),
        ):
            self.series.write_text(text)
            self.assert_refused("sim", "arm", self.series, says=says)

    def test_options(self) -> None:
        self.assert_refused("sim", "arm", self.series, "--quanta", 40, says="too large to count")
        for options, says in (
            (("--process", "ar"), "tes or qtes"),
            (("--partition", "x"), "interleave or segment"),
            (("--weights", "1,,2"), "number 2"),
            (("--weights", "1,-2"), "number 2"),
            (("--weights", "0,0"), "all 0"),
            (("--weights", "1,1", "--lags", 3), "2 numbers for 3 lags"),
            (("--generate", 5, "--atoms", 3), "--atoms is for fitting"),
            (("--seed", 5), "--seed is for --generate"),
        ):
            self.assert_refused("sim", "arm", self.series, *options, says=says, status=2)

    def test_outputs_spare_other_files(self) -> None:
        other = self.folder / "notes.txt"
        other.write_text("keep")
        for option in "-o", "--trace":
            words = ("sim", "arm", self.series, option, self.series, "--force")
            self.assert_refused(*words, says="replace the input")
        self.assert_refused("sim", "arm", self.series, "-o", other, says="--force")
        self.assert_refused("sim", "arm", MODEL, "--generate", 1, "-o", other, says="--force")
        self.assertEqual(other.read_text(), "keep")

    def test_models(self) -> None:
        self.assert_refused("sim", "arm", self.series, "--generate", 5, says="not a saved model")
        self.assert_refused("sim", "arm", MODEL, says="give --generate")
        broken = self.folder / "model.json"
        for change, says in (
            ({"format": "other"}, "not a saved model"),
            ({"version": 2}, "update Rewarp"),
            ({"balanced": 1}, "true or false"),
            ({"sign": None}, '"plus" or "minus"'),
            ({"stitch": 1.5}, "from 0 to 1"),
            ({"innovation": []}, '"innovation" must be a list'),
            ({"innovation": [0.5, 0.4]}, "sums to 0.9"),
            ({"innovation": [1.5, -0.5]}, "item 2"),
            ({"innovation": ["1"]}, "without quotes"),
            ({"histogram_edges": [0, 1]}, "list of 6 numbers"),
            ({"histogram_edges": [0, 1, 3, 2, 4, 5]}, "item 4"),
            ({"histogram_edges": [1] * 6}, "not 0"),
        ):
            broken.write_text(json.dumps(json.loads(MODEL.read_text()) | change))
            self.assert_refused("sim", "arm", broken, "--generate", 5, says=says)
