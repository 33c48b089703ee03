"""Petri nets: their results against theory, other tools' files, and bad nets."""

import gzip
import json
import math
from pathlib import Path
from typing import Any

from harness import DATA, ROOT, SHARED, Case, needs_shared, run, run_json
from markov import random_net

WORKSHOP = ROOT / "examples" / "model" / "workshop.pnml"


def simulate(*options: object, ranks: int = 0) -> Any:
    return run_json("sim", "timewarp", *options, ranks=ranks)


def column(result: Any, table: str, key: str) -> dict[str, Any]:
    return {row["id"]: row[key] for row in result[table]}


def place(name: str, tokens: int = 0) -> str:
    return f'<place id="{name}"><initialMarking><text>{tokens}</text></initialMarking></place>'


def step(name: str, timing: str, inputs: str, outputs: str) -> str:
    """A transition with ProM's timing, such as "UNIFORM 1;3", and its arcs."""
    kind, _, parameters = timing.partition(" ")
    text = f'<transition id="{name}"><toolspecific tool="StochasticPetriNet">'
    text += f'<property key="distributionType">{kind}</property>'
    text += f'<property key="distributionParameters">{parameters}</property>'
    text += "</toolspecific></transition>"
    text += "".join(f'<arc source="{p}" target="{name}"/>' for p in inputs.split())
    return text + "".join(f'<arc source="{name}" target="{p}"/>' for p in outputs.split())


class NetCase(Case):
    def net(self, *parts: str) -> Path:
        path = self.folder / "net.pnml"
        path.write_text('<pnml><net id="n">\n' + "\n".join(parts) + "\n</net></pnml>")
        return path

    def firings(self, end: float, *parts: str, servers: str = "single") -> dict[str, int]:
        options = ["--end", end, "--servers", servers, "--exponential", "mean"]
        result = simulate("--net", self.net(*parts), *options)
        return column(result, "transitions", "firings")


class Theory(NetCase):
    def test_spn_has_its_analytic_throughput(self) -> None:
        """Each token takes 1 + 8 a round on average, whatever the distributions."""
        for timing, tokens in [("dd", 4), ("sd", 4), ("ds", 7), ("ss", 1), ("ss", 100)]:
            model = f"spn:timing={timing},tokens={tokens}"
            result = simulate("--model", model, "--end", 9 * 60000 // tokens, "--sequential")
            self.assertEqual(result["lps"], 2)
            for throughput in column(result, "transitions", "throughput").values():
                self.assertAlmostEqual(throughput / (tokens / 9), 1, delta=0.015, msg=model)
            means = column(result, "places", "mean_marking")
            self.assertAlmostEqual(means["P1"] / (tokens / 9), 1, delta=0.02, msg=model)
            self.assertAlmostEqual(means["P1"] + means["P2"], tokens)

    def test_docflow_keeps_its_ratio_and_its_documents(self) -> None:
        for timing, mean in [("exp", 1), ("det", 1), ("mixed", 5)]:
            model = f"docflow:offices=4,tokens=40,ratio=10,timing={timing}"
            result = simulate("--model", model, "--end", 1000 * mean, "--sequential")
            rates = column(result, "transitions", "throughput")
            self.assertEqual(result["lps"], 4)
            self.assertAlmostEqual(sum(column(result, "places", "mean_marking").values()), 160)
            for kind, delay in [("internal", mean), ("external", 10 * mean)]:
                total = sum(rate for name, rate in rates.items() if name.startswith(kind))
                self.assertAlmostEqual(total / (160 / delay), 1, delta=0.05, msg=model)

    def test_random_nets_match_their_markov_chains(self) -> None:
        split = 0
        for seed in range(10):
            net = random_net(seed)
            (self.folder / "net.xml").write_text(net.pnml())
            result = simulate("--net", self.folder / "net.xml", "--end", 20000)
            throughputs, means = net.solve()
            split += result["lps"] > 1
            for row, exact in zip(result["transitions"], throughputs, strict=True):
                slack = 6 * math.sqrt(abs(exact) / 20000) + 1e-4
                self.assertAlmostEqual(row["throughput"], exact, delta=slack, msg=(seed, row))
            for row, exact in zip(result["places"], means, strict=True):
                self.assertAlmostEqual(row["mean_marking"], exact, delta=0.07, msg=(seed, row))
        self.assertGreater(split, 3)

    def test_each_distribution_has_its_mean(self) -> None:
        means = {
            "DETERMINISTIC 2": 2,
            "EXPONENTIAL 4": 4,
            "UNIFORM 1;4": 2.5,
            "NORMAL 3;0.5": 3,
            "NORMAL 0;2": 2 * math.sqrt(2 / math.pi),
            "LOGNORMAL 0.5;0.5": math.exp(0.625),
            "GAMMA 3;0.5": 1.5,
            "GAMMA 0.5;3": 1.5,
            "WEIBULL 2;3": 3 * math.gamma(1.5),
        }
        firings = self.firings(50000, *[step(timing, timing, "", "") for timing in means])
        for timing, mean in means.items():
            self.assertAlmostEqual(50000 / firings[timing] / mean, 1, delta=0.035, msg=timing)


class Rules(NetCase):
    def test_a_preempted_transition_starts_again(self) -> None:
        """The token is away for an instant every 2, so a delay of 3 never runs out."""
        parts = [place("p", 1), place("q"), step("slow", "DETERMINISTIC 3", "p", "p")]
        parts += [step("fast", "DETERMINISTIC 2", "p", "q"), step("back", "IMMEDIATE", "q", "p")]
        self.assertEqual(self.firings(21, *parts), {"slow": 0, "fast": 10, "back": 10})

    def test_a_token_that_is_put_back_preempts_nothing(self) -> None:
        parts = [place("p", 1), step("slow", "DETERMINISTIC 3", "p", "p")]
        parts += [step("fast", "DETERMINISTIC 2", "p", "p")]
        self.assertEqual(self.firings(21, *parts), {"slow": 6, "fast": 10})

    def test_the_youngest_clock_is_preempted(self) -> None:
        """Clocks start at 0 and at 1, and one goes at 2: the other fires at 5, not at 6."""
        parts = [place("p", 1), place("a", 1), place("b", 1), step("t", "DETERMINISTIC 5", "p", "")]
        parts += [step("add", "DETERMINISTIC 1", "a", "p")]
        parts += [step("take", "DETERMINISTIC 2", "b p", "")]
        self.assertEqual(self.firings(5.5, *parts, servers="infinite")["t"], 1)
        self.assertEqual(self.firings(99, *parts, servers="infinite")["t"], 1)

    def test_servers(self) -> None:
        parts = [place("p", 5), step("t", "DETERMINISTIC 1", "p", "")]
        self.assertEqual(self.firings(2.5, *parts)["t"], 2)
        self.assertEqual(self.firings(1.5, *parts, servers="infinite")["t"], 5)

    def test_tied_transitions_that_inhibit_each_other_do_not_both_fire(self) -> None:
        parts = [place("a", 1), place("b", 1), place("x"), place("y")]
        parts += [step("s", "DETERMINISTIC 1", "a", "x"), step("t", "DETERMINISTIC 1", "b", "y")]
        arcs = [("x", "t"), ("y", "s")]
        parts += [f'<arc source="{p}" target="{t}" type="inhibitor"/>' for p, t in arcs]
        self.assertEqual(sum(self.firings(5, *parts).values()), 1)

    def test_a_dead_net_ends_normally(self) -> None:
        path = self.net(place("p", 1), place("q"), step("t", "DETERMINISTIC 2", "p", "q"))
        result = simulate("--net", path, "--end", 8, ranks=2)
        self.assertTrue(result["dead"])
        self.assertEqual(column(result, "places", "mean_marking"), {"p": 0.25, "q": 0.75})
        self.assertFalse(simulate("--net", path, "--end", 1)["dead"])

    def test_untimed_transitions_get_a_stated_rate(self) -> None:
        path = self.net('<transition id="t"/>')
        done = run("sim", "timewarp", "--net", path, "--end", 1000, "--rate", 20, "--json")
        self.assertIn("exponential delays of rate 20", done.stderr)
        self.assertAlmostEqual(json.loads(done.stdout)["transitions"][0]["throughput"], 20, delta=1)

    def test_endless_immediate_loops_are_errors(self) -> None:
        loop = [place("p"), place("q"), step("there", "IMMEDIATE", "p", "q")]
        loop += [step("back", "DETERMINISTIC 0", "q", "p p")]
        loop += [step("go", "DETERMINISTIC 3", "", "p")]
        words = ["timewarp", "--net", self.net(*loop), "--end", 10]
        self.assert_refused("sim", *words, says="time 3: immediate transitions fire in an endless")
        self.assertEqual(run("sim", *words, ranks=2, status=1).stderr.count("endless loop"), 1)


class Files(NetCase):
    def test_results_do_not_depend_on_the_ranks(self) -> None:
        alone = simulate("--net", WORKSHOP, "--end", 30, "--sequential")
        shared = simulate("--net", WORKSHOP, "--end", 30, "--cancellation", "lazy", ranks=3)
        for key in ["digest", "committed", "transitions", "places"]:
            self.assertEqual(shared[key], alone[key])

    def test_a_net_reads_the_same_however_it_was_saved(self) -> None:
        text = WORKSHOP.read_text(encoding="utf-8")
        forms = {
            "bom": b"\xef\xbb\xbf" + text.encode(),
            "utf-16": text.replace("\n", "\r\n").encode("utf-16"),
            "windows": text.encode("cp1252"),
            "declared": text.replace("UTF-8", "Shift_JIS").encode("shift_jis"),
            "wrongly declared": text.replace("UTF-8", "ISO-8859-2").encode(),
            "gzip": gzip.compress(text.encode()),
            "blank lines": b"\n\n  " + text.encode(),
            "decimal comma": text.replace(">0.5<", ">0,5<").replace(">1.25<", "> 1,25 <").encode(),
        }
        wanted = simulate("--net", WORKSHOP, "--end", 50)
        for name, data in forms.items():
            (self.folder / "net").write_bytes(data)
            result = simulate("--net", self.folder / "net", "--end", 50)
            for key in ["digest", "places"]:
                self.assertEqual(result[key], wanted[key], name)

    def test_pages_references_and_dialects_make_one_net(self) -> None:
        result = simulate("--net", DATA / "nets" / "dialects.pnml", "--end", 100)
        firings = column(result, "transitions", "firings")
        self.assertEqual(list(firings), ["pipe", "prom", "tina"])
        self.assertGreater(firings["tina"], 20)
        self.assertAlmostEqual(sum(column(result, "places", "mean_marking").values()), 3)

    def test_names_stay_text(self) -> None:
        path = self.net('<place id="p"><name><text>=1+1&#x9b;</text></name></place>')
        words = ["timewarp", "--net", path, "--end", 1]
        self.assertNotIn("\x9b", run("sim", *words).stdout)
        self.assertNotIn(",=1", run("sim", *words, "--csv", "--table", "places").stdout)
        self.assertEqual(run_json("sim", *words)["places"][0]["name"], "=1+1\x9b")

    @needs_shared
    def test_other_tools_nets_run(self) -> None:
        for name, facts in json.loads((SHARED / "pnml" / "expected.json").read_text()).items():
            words = ["--net", SHARED / "pnml" / name, "--end", 1 if "courier" in name else 100]
            if not facts["accept"]:
                self.assert_refused("sim", "timewarp", *words, says="coloured net")
                continue
            result = simulate(*words)
            counts = len(result["places"]), len(result["transitions"]), result["arcs"]
            self.assertEqual(counts, (facts["places"], facts["transitions"], facts["arcs"]))
            self.assertGreater(result["firings"], 0)
            self.assertEqual(result["digest"], simulate(*words, "--sequential")["digest"])

    @needs_shared
    def test_two_machines_have_their_analytic_throughput(self) -> None:
        """Zero to three jobs are past the first machine, with chances that fall by 0.9."""
        path = SHARED / "pnml" / "pipe-two-machines-inhibitor.xml"
        rates = column(simulate("--net", path, "--end", 100000), "transitions", "throughput")
        idle = 1 / sum(0.9**jobs for jobs in range(4))
        self.assertAlmostEqual(rates["m2-complete-job"], 1 - idle, delta=0.008)
