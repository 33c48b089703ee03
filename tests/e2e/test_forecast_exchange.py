"""score --export and --forecasts, and the intervals that score gives."""

import csv
import random
import statistics
import sys
from pathlib import Path
from typing import Any

from harness import ROOT, run, run_json, run_words
from test_forecast import Files, by_name, random_messages, streams_of

Rows = list[dict[str, Any]]
HORIZON = ("--target", "horizon")


class Exchange(Files):
    def setUp(self) -> None:
        super().setUp()
        self.messages = random_messages(lps=6, count=900)
        self.words = ("replay", "score", self.events(self.messages), "--ranks", 3)
        self.exported = self.folder / "streams.csv"

    def export(self, *options: object) -> Rows:
        run(*self.words, "--export", self.exported, "--force", *options)
        return list(csv.DictReader(self.exported.read_text().splitlines()))

    def save(self, rows: Rows) -> Path:
        path = self.folder / "forecasts.csv"
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        return path

    def with_last_increment(self, name: str) -> Rows:
        rows = self.export()
        lasts = [""] + [row["increment"] for row in rows]
        return [row | {name: last or "NA"} for row, last in zip(rows, lasts)]

    def test_the_export_holds_the_streams(self) -> None:
        found: dict[str, list[float]] = {}
        for row in self.export():
            increments = found.setdefault(f"{row['source']}:{row['destination']}", [])
            increments += [float(row["increment"])] if row["increment"] else []
        self.assertEqual(found, streams_of(self.messages, lambda lp: lp // 2))
        self.assert_refused(*self.words, "--export", self.exported, says="--force")
        self.assert_refused(*self.words, "--export", self.words[2], "--force", says="input")

    def test_the_last_increment_scores_as_naive_does_in_any_order(self) -> None:
        rows = [{"": n} | row for n, row in enumerate(self.with_last_increment("naive"))]
        random.Random(1).shuffle(rows)
        options = ("--forecaster", "naive", "--forecasts", self.save(rows), "--per-stream")
        result = run_json(*self.words, *options)
        ours, theirs = result["forecasters"]
        self.assertEqual((theirs["name"], theirs["standing"]), ("naive (imported)", "within noise"))
        for key in "forecasts", "mae", "rmse", "bias", "mae_low", "mae_high":
            self.assertEqual(ours[key], theirs[key], key)
        self.assertEqual(ours["forecasts"], sum(row["scored"] == "1" for row in rows))
        self.assertEqual(result["differences"][0]["p_value"], 1)
        self.assertEqual(len(result["per_stream"]), 12)

    def test_bounds_on_horizons(self) -> None:
        rows = [row for row in self.export(*HORIZON) if row["scored"] == "1"]
        rows = [row | {"early": float(row["send_time"]) - 0.1} for row in rows]
        path = self.save(rows)
        scores = by_name(run_json(*self.words, *HORIZON, "--forecasts", path))
        gaps = [float(row["horizon"]) - row["early"] for row in rows]
        self.assertEqual({row["forecasts"] for row in scores.values()}, {len(rows)})
        self.assertAlmostEqual(scores["early"]["loss"], 0.1 * statistics.fmean(gaps))
        self.assert_refused(*self.words, "--forecasts", path, says="--target horizon")

    def test_the_example_clearly_beats_naive(self) -> None:
        self.export()
        example = run_words([sys.executable, f"{ROOT}/examples/forecast.py", str(self.exported)])
        path = self.folder / "forecasts.csv"
        path.write_text(example.stdout)
        result = run_json(*self.words, "--forecaster", "naive", "--forecasts", path)
        self.assertRegex(result["verdict"], "^ar1 .* is significant")
        (gap,) = result["differences"]
        self.assertTrue(gap["significant"] and 0 < gap["low"] < gap["difference"] < gap["high"])

    def test_missing_and_misaligned_rows_are_refused(self) -> None:
        rows = self.with_last_increment("mine")
        shifted = [row | {"increment": row["mine"]} for row in rows]
        for changed, says in (
            (rows[:9] + rows[10:], "no row for message 9 from 0 to 1"),
            (rows + [rows[9]], "repeats message 9"),
            (rows + [rows[9] | {"message": 5000}], "no message 5000"),
            (rows + [rows[9] | {"source": 7}], "from 7 to 1"),
            (shifted, "line 4 is misaligned"),
            (rows[:9] + [rows[9] | {"mine": "NA"}] + rows[10:], "line 11 has no finite number"),
            (rows[:9] + [rows[9] | {"mine": ""}] + rows[10:], "line 11 has no finite number"),
            ([{"mine": 1, "message": row["message"]} for row in rows], "no column 'source'"),
            (self.export(), "no column of forecasts"),
        ):
            self.assert_refused(*self.words, "--forecasts", self.save(changed), says=says)
        path = self.save(rows)
        self.assert_refused(*self.words[:-1], 2, "--forecasts", path, says="same options")
        self.assert_refused(*self.words, *("--forecasts", path) * 2, says="rename one")
