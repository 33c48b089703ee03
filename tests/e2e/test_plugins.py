"""Forecasters, policies and models that are loaded by their paths."""

import json
import re
import subprocess
import unittest
from pathlib import Path

from harness import BUILD, ROOT, Case, mpirun, run, run_json

LEAST, LEASH, TANDEM, BUS = (BUILD / f"plugins/{n}.so" for n in ("least", "leash", "tandem", "bus"))
PHOLD = ["timewarp", "--model", "phold:lps=32", "--end", 100]


class Plugins(Case):
    def variant(self, example: str, old: str, new: str) -> Path:
        """Builds an example with one change."""
        source = (ROOT / f"examples/plugins/{example}.c").read_text()
        self.assertIn(old, source)
        path = self.folder / f"{len(list(self.folder.iterdir()))}.so"
        words = ["cc", "-shared", "-fPIC", f"-I{ROOT}/include", "-xc", "-", "-o", str(path), "-lm"]
        subprocess.run(words, input=source.replace(old, new), text=True, check=True)
        return path

    def test_a_forecaster_is_scored_tuned_and_listed(self) -> None:
        series, values = self.folder / "series.txt", [1 + (7 * i) % 11 for i in range(400)]
        series.write_text("".join(f"{value}\n" for value in values))
        specs = "--forecaster", f"{LEAST}:window=1/11", "--forecaster", "naive"
        scores = run_json("replay", "score", series, *specs)["forecasters"]
        mae = {row["name"]: row["mae"] for row in scores}
        self.assertEqual(mae["least:window=1"], mae["naive"])
        self.assertAlmostEqual(mae["least:window=11"], 5, delta=0.1)
        tuned = run("replay", "tune-forecasters", series, "--forecaster", LEAST).stdout
        self.assertIn("least:window=", tuned)
        self.assertIn("window=4: the", run("replay", "score", "-h", "--forecaster", LEAST).stdout)
        listed = run_json("replay", "list", "--plugin", LEASH)["policies"][-1]
        self.assertEqual(listed["name"], "leash")

    def test_a_policy_runs_live_and_in_the_replay(self) -> None:
        trace, specs = self.folder / "run.h5", ["--policy", f"{LEASH}:steps=1"]
        specs += ["--forecaster", f"{LEAST}:window=2"]
        plain = run_json("sim", *PHOLD, "--sequential", "--trace", trace)
        recording = self.folder / "live.h5"
        live = run_json("sim", *PHOLD, *specs, "--trace", recording, ranks=2)
        whatif = "replay", "whatif", recording, "--policy", "none", "--plugin", LEASH
        self.assert_refused(*whatif, says="'least:window=2', which is not built in")
        run(*whatif, "--plugin", LEAST)
        self.assertEqual((live["digest"], live["policy"]), (plain["digest"], "leash:steps=1"))
        none, held = run_json("replay", "whatif", trace, "--ranks", 4, *specs)["runs"][:2]
        self.assertEqual((held["committed"], held["policy"]), (plain["committed"], live["policy"]))
        self.assertLess(held["rolled_back"], none["rolled_back"])

    @unittest.skipUnless((BUILD / "tests/ross-model").exists(), "make found no ROSS")
    def test_a_policy_and_its_forecaster_run_inside_ross(self) -> None:
        def ross(*flags: str) -> str:
            words = [*mpirun(2, yielding=True), BUILD / "tests/ross-model", "--synch=3", "--end=20"]
            words.append("--extramem=20000")
            line = [str(word) for word in (*words, *flags)]
            return subprocess.check_output(line, cwd=self.folder, text=True, timeout=300)

        config = self.folder / "config.json"
        config.write_text(json.dumps({"version": 1, "policy": "leash:steps=0"}))
        flags = f"--rewarp-config={config}", f"--rewarp-policy={LEASH}"
        marking = self.variant("least", "(void)error;", 'fclose(fopen("started", "w"));')
        held = ross(*flags, f"--rewarp-forecaster={marking}", "--rewarp-trace=run.h5")
        summary = run_json("analyze", "summary", self.folder / "run.h5")
        self.assertEqual(summary["policy"], "leash:steps=0")
        self.assertTrue((self.folder / "started").exists())
        net = [re.findall(r"Net Events Processed\s+(\d+)", text)[0] for text in (held, ross())]
        self.assertEqual(net[0], net[1])

    def test_a_branching_model_matches_its_integrals(self) -> None:
        rows = run_json("sim", "branch", "--model", f"{BUS}:passengers=3")["branches"]
        for row, sixty_fourths in zip(rows, (47, 11, 5, 1), strict=True):
            self.assertAlmostEqual(row["probability"], sixty_fourths / 64, 12)

    def test_only_the_command_line_loads_code(self) -> None:
        mark, config = self.folder / "loaded", self.folder / "config.json"
        hook = f'__attribute__((constructor)) static void f(void) {{ fopen("{mark}", "w"); }}'
        plugin = self.variant("leash", "enum { STEPS };", "enum { STEPS };" + hook)
        for name, says in (plugin, "only a command line"), ("leash", "unknown policy 'leash'"):
            config.write_text(json.dumps({"version": 1, "policy": f"{name}:steps=3"}))
            self.assert_refused("sim", *PHOLD, "--config", config, says=says)
        self.assertFalse(mark.exists())
        result = run_json("sim", *PHOLD, "--config", config, "--policy", plugin)
        self.assertEqual((result["policy"], mark.exists()), ("leash:steps=3", True))

    def test_a_file_that_is_no_such_plugin_is_told_why(self) -> None:
        macro = "RW_FORECASTER_PLUGIN(least);"
        for old, new, says in (
            (macro, "", "no symbol rewarp_plugin"),
            (macro, "const rw_plugin rewarp_plugin = {0};", "built for version 0"),
            (".update = update,", "", "has no `update`"),
            ("(void)error;", "void rw_absent(void); rw_absent();", "undefined symbol: rw_absent"),
            ('{"least"', '{"mean"', "a built-in forecaster is named mean"),
            ('{"least"', '{"a:b"', "unlike 'a:b'"),
            (".fallback = 4", ".fallback = 0", "default of window"),
        ):
            plugin = self.variant("least", old, new)
            self.assert_refused("replay", "check", "--forecaster", plugin, says=says)
        self.assert_refused("replay", "check", "--policy", "absent.so", says="No such file")
        self.assert_refused("replay", "check", "--policy", LEAST, says="not a policy", status=2)
        self.assert_refused("sim", "branch", "--model", TANDEM, says="a Time Warp model,", status=2)
        lame = self.variant("tandem", ".start = start,", "")
        self.assert_refused("sim", "timewarp", "--model", lame, "--end", 1, says="must set `start`")

    def test_the_checks_pass_the_examples_and_find_each_fault(self) -> None:
        commands = {
            "least": ("replay", "check", "--forecaster"),
            "leash": ("replay", "check", "--policy"),
            "tandem": ("sim", "check", "--model"),
            "bus": ("sim", "check", "--model"),
        }
        for name, words in commands.items():
            run(*words, BUILD / f"plugins/{name}.so")
        run("sim", "check", "--model", "phold:lps=16", "--end", 50)
        commutes = "static bool yes(const rw_branch_world *w, const rw_payload *a, const rw_payload"
        commutes += " *b) { return true; } static const rw_branch_model bus = {.commutes = yes,"
        for name, old, new, rule in (
            ("least", "least > 0 ? least / most : 0", "least", "in range"),
            ("least", "self->seen++ %", "({static size_t n; self->seen++, n++;}) %", "own stream"),
            ("least", "{least,", "{least + 1,", "unit of time"),
            ("least", ".cost_ns = 20,", "", "charge"),
            ("leash", ".decide =", ".at_gvt.wait = 1, .decide =", "event at GVT"),
            ("leash", "RW_HOLD_FOR_GVT", "(rw_verdict){1, .holds_lp = true}", "needs"),
            ("leash", "return RW_RUN", "static int n; return (rw_verdict){n++ % 7}", "own rank"),
            ("tandem", "WALK, 0)", "WALK + (((line *)model)->load += 1e-6), 0)", "undone"),
            ("tandem", "WALK, 0)", "WALK + drand48(), 0)", "one seed"),
            ("bus", "static const rw_branch_model bus = {", commutes, "ordinary runs"),
            ("bus", "+= here->gone", "+= rand() % 2", "one seed"),
        ):
            done = run(*commands[name], self.variant(name, old, new), status=1)
            self.assertRegex(done.stdout, f"broken .*{rule}")
