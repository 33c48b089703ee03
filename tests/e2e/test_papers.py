"""The scripts of examples/papers, on short runs."""

import os
import subprocess
from pathlib import Path

from harness import BUILD, ROOT, Case, long_replays, needs_smpi, run, run_json

PERCENT = 2
RANKS = 32
EVENT_SECONDS = {"64": 2872e-6, "1024": 3981e-6}  # Ferscha and Richter, section 4.2
FORECAST_SECONDS = 140e-6
NOT_LIVE = "note: without 'make smpi' nothing runs live, and lazy hit rates are assumed\n"


@long_replays
class Papers(Case):
    def build_without_smpi(self) -> Path:
        """The scripts then replay only, which is much quicker."""
        if not (self.folder / "bin").exists():
            (self.folder / "bin").symlink_to(BUILD / "bin")
        return self.folder

    def start(
        self, name: str, percent: object, live: bool = False
    ) -> subprocess.CompletedProcess[str]:
        script = ROOT / "examples" / "papers" / f"{name}.sh"
        words = [str(script), str(self.folder / "a folder"), str(percent)]
        build = BUILD if live else self.build_without_smpi()
        environment = {**os.environ, "REWARP_BUILD": str(build)}
        return subprocess.run(words, env=environment, capture_output=True, text=True, timeout=300)

    def table(
        self, name: str, keys: int, percent: int = PERCENT, live: bool = False
    ) -> dict[str, list[str]]:
        """The lines of a script's table, by their first words."""
        done = self.start(name, percent, live)
        self.assertEqual((done.returncode, done.stderr), (0, "" if live else NOT_LIVE))
        self.assertEqual(list((self.folder / "a folder").iterdir()), [])
        lines = done.stdout.split("\n\n")[0].replace("|", "").splitlines()
        rows = [line.split() for line in lines if "speedup" not in line and "tokens" not in line]
        return {" ".join(row[:keys]): row[keys:] for row in rows}

    @needs_smpi
    def test_table_2_saves_rollbacks_and_its_replays_match_the_live_kernel(self) -> None:
        rows = self.table("1995-table-2", 2, percent=5, live=True)
        for timing in "dd", "sd", "ds", "ss":
            for method in "mean", "smoothing", "approx-median":
                row = rows[f"{timing} {method}"]
                for speedup, _, _, saved, live in row[3:8], row[8:13]:
                    self.assertGreater(float(saved), 0)
                    self.assertAlmostEqual(float(speedup), float(live), delta=0.2)
        self.assertLess(float(rows["dd mean"][3]), 1)

    def test_table_2_shows_what_whatif_reports(self) -> None:
        shown = self.table("1995-table-2", 2, percent=10)["sd smoothing"][8:12]
        trace = self.folder / "sd.h5"
        model = "--model=spn:timing=sd"
        run("sim", "timewarp", model, "--end=900", "--sequential", "--trace", trace)
        words = ["--platform=cm5", "--ranks=2", "--forecaster=smoothing"]
        words.append("--policy=threshold:delay=average,confidence=0.9")
        result = run_json("replay", "whatif", trace, *words)["runs"][1]
        keys = "simulation_share", "rollback_share", "rollback_savings"
        expected = [f"{result['speedup']:.2f}", *(f"{100 * result[key]:.0f}" for key in keys)]
        self.assertEqual(shown, expected)

    def test_the_cluster_of_1995_communicates_more_than_the_cm5(self) -> None:
        rows = self.table("1995-figure-8", 3, percent=10)
        self.assertEqual(len(rows), 2 * 4 * 6)
        for row in rows.values():
            self.assertAlmostEqual(sum(map(float, row[2:7])), 100, delta=2.5)
        for timing in "dd", "sd", "ds", "ss":
            cluster, cm5 = (float(rows[f"{name} {timing} none"][3]) for name in ("rs6000", "cm5"))
            self.assertGreater(cluster, cm5)
            self.assertGreater(cm5, 40)  # section 3.1

    def test_figure_5_nears_the_rate_of_the_papers_events_where_little_is_sent(self) -> None:
        rows = self.table("1997-figure-5", 2)
        for load, seconds in EVENT_SECONDS.items():
            busy = {ratio: float(rows[f"{ratio} {load}"][0]) * seconds for ratio in (1, 10000)}
            self.assertTrue(busy[1] < 0.8 < busy[10000] < 1.05, busy)
        self.assertLess(float(rows["10000 64"][4]), 1)

    def test_figure_6_charges_a_forecast_for_each_execution(self) -> None:
        rows = self.table("1997-figure-6", 2, percent=25)
        for load in EVENT_SECONDS:
            self.assertEqual(float(rows[f"{load} none"][3]), 0)
            # A quarter of the 37,500 firings send a document, whose arrival is one more event.
            least = (46_875 + int(rows[f"{load} mean"][1])) * FORECAST_SECONDS / RANKS
            self.assertAlmostEqual(float(rows[f"{load} mean"][3]), least, delta=0.06)
        self.assertGreater(float(rows["1024 none"][6]), 10 * float(rows["64 none"][6]))

    def test_figure_7_loses_the_cost_of_forecasts_where_there_is_nothing_to_save(self) -> None:
        rows = self.table("1997-figure-7", 2)
        for load, seconds in EVENT_SECONDS.items():
            speedups = list(map(float, rows[f"10000 {load}"][:-1:2]))
            self.assertEqual(len(speedups), 5)
            for speedup in speedups:
                self.assertAlmostEqual(speedup, seconds / (seconds + FORECAST_SECONDS), delta=0.02)

    def test_figure_8_gains_nothing_by_explicit_delays_at_a_low_load(self) -> None:
        rows = self.table("1997-figure-8", 2)
        for ratio in 1, 10000:
            implicit, *explicit = map(float, rows[f"{ratio} 64"][::2])
            self.assertEqual(len(explicit), 4)
            self.assertLess(max(explicit), min(1, implicit + 0.03))

    def test_rollbacks_cost_more_where_messages_do_not_stand(self) -> None:
        rows = self.table("1997-differences", 1, percent=4)
        self.assertEqual(len(rows), 8)
        self.assertGreater(float(rows["aggressive"][0]), float(rows["none"][0]))
        self.assertGreater(float(rows["free-forecasts"][2]), float(rows["none"][2]))

    def test_a_bad_length_is_refused(self) -> None:
        for percent in "0", "1.5", "half":
            done = self.start("1995-table-2", percent)
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn("PERCENT", done.stderr)
