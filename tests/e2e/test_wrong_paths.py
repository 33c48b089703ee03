"""What calibrate learns of wrong paths, judged by the kernel's runs on a simulated cluster."""

from pathlib import Path
from typing import Any

from harness import needs_smpi, run, run_json, run_simulated
from test_timewarp_nets import NetCase, place, step


@needs_smpi
class WrongPaths(NetCase):
    def shop(self, reports: str) -> Path:
        """A shop runs ahead of its busy supplier, and so finds its stock empty far more often than
        it should. It reports either each sale or each shortage to the supplier."""
        return self.net(
            *(place(name) for name in ("dock", "stock", "customer", "reports")),
            place("supplier", 1),
            step("make", "EXPONENTIAL 0.25", "supplier", "supplier dock"),
            step("tidy", "EXPONENTIAL 0.05", "supplier", "supplier"),
            step("read", "EXPONENTIAL 0.01", "supplier reports", "supplier"),
            step("unload", "EXPONENTIAL 0.01", "dock", "stock"),
            step("come", "EXPONENTIAL 0.2", "", "customer"),
            step("sale", "IMMEDIATE", "customer stock", "reports" * (reports == "sale")),
            step("shortage", "IMMEDIATE", "customer", "reports" * (reports == "shortage")),
            '<arc source="stock" target="shortage"><type value="inhibitor"/></arc>',
        )

    def figures(self, trace: Path) -> dict[str, Any]:
        result = run_json("replay", "calibrate", trace, "-o", trace.with_suffix(".json"))
        return {row["name"]: row["value"] for row in result["figures"]}

    def replay(self, trace: Path, *flags: object) -> Any:
        return run_json("replay", "whatif", trace, "--policy=none", *flags)["runs"][0]

    def test_antimessages_follow_what_wrong_paths_send(self) -> None:
        for reports, least, most in ("shortage", 2, 12), ("sale", 0.2, 0.8):
            trace = self.folder / f"{reports}.h5"
            words = "--net", self.shop(reports), "--end=100", "--work=4", "--trace", trace
            real = run_simulated(2, *words, "--exponential=mean")["antimessages"]
            ratio = self.figures(trace)["wrong_path_sends"]
            self.assertTrue(least < ratio < most, ratio)
            learnt = self.replay(trace)["antimessages"]
            plain = self.replay(trace, "--set=wrong_path_sends=1")["antimessages"]
            self.assertLess(abs(learnt - real), 0.7 * abs(plain - real))

    def test_phold_sends_as_much_on_a_wrong_path_but_never_the_same(self) -> None:
        trace = self.folder / "run.h5"
        run_simulated(8, "--model=phold:lps=64,remote=0.5", "--end=40", "--trace", trace)
        figures = self.figures(trace)
        self.assertEqual(figures["wrong_path_sends"], 1)
        self.assertLess(figures["drawn_hit_rate"], 0.1)

    def test_lazy_cancellation_is_predicted_from_a_sequential_run(self) -> None:
        """docflow's messages mostly stand and phold's do not, so no one hit rate would do."""
        for model, end, wrong in ("docflow:tokens=64", 2, 0), ("phold:lps=256,remote=0.5", 30, 1):
            trace, words = self.folder / f"{wrong}.h5", ("--model", model, "--end", end)
            run("sim", "timewarp", *words, "--sequential", "--trace", trace)
            real = run_simulated(8, *words, "--cancellation=lazy")["rolled_back"]
            flags = "--ranks=8", "--platform=infiniband", "--set=cancellation=lazy,event_ns=1000"
            by_delay = self.replay(trace, *flags)["rolled_back"]
            by_rate = self.replay(trace, *flags, f"--set=lazy_hit_rate={wrong}")["rolled_back"]
            self.assertAlmostEqual(by_delay / real, 1, delta=0.15)
            self.assertGreater(abs(by_rate / real - 1), 0.2)
