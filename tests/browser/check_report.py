"""Opens reports in headless Chromium, uses them as a reader would, and keeps screenshots."""

import csv
import json
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import h5py

from chromium import HEIGHT, Chromium
from harness import BUILD, run, run_json
from recordings import HOSTILE, other_kinds, record_phold, with_hostile_names

SCREENSHOTS = BUILD / "screenshots"
QUICK = ["--effort", 0.05]
RELINKED = ["--platform", "ross", "--set", "relinked=yes", "--ranks", 2]

# The titles of plots that are empty, lack an axis title, have a bad number, or cut off their text.
FAULTY_PLOTS = """Array.from(document.querySelectorAll('figure')).filter(figure => {
  const frame = figure.querySelector('svg').getBoundingClientRect();
  const outside = box => box.left < frame.left - 1 || box.right > frame.right + 1 ||
                         box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
  return !figure.querySelector('path[d^="M"], .block') || !figure.querySelector('text.strong') ||
         /NaN|undefined|Infinity/.test(figure.innerHTML) ||
         Array.from(figure.querySelectorAll('text')).some(t => outside(t.getBoundingClientRect()));
}).map(figure => figure.querySelector('figcaption').textContent)"""

BOXES = "Array.from(document.querySelectorAll('%s'), e => e.getBoundingClientRect().toJSON())"
PAPER = 700  # pixels across A4, within its margins

# Whether a line or a box of a figure passes through the middle of its frame.
SHOWS_A_LINE = """Array.from(%s.querySelectorAll('g path')).some(path => {
  const {width, height} = path.ownerSVGElement.viewBox.baseVal;
  return Array.from({length: height - 40}, (_, y) => new DOMPoint(width / 2, y))
              .some(point => path.isPointInStroke(point));
})"""


def titled(tag: str, start: str) -> str:
    """A script for the element around the first title that starts so."""
    titles = f"Array.from(document.querySelectorAll('{tag}'))"
    return f"{titles}.find(title => title.textContent.startsWith('{start}')).parentElement"


def with_late_event(path: Path) -> Path:
    """An event list without wall times, whose last event lies far beyond the others."""
    rows = [f"{i % 8},{i // 8},{(i + 1) % 8},{i // 8 + 1}\n" for i in range(400)]
    path.write_text("source,send,destination,receive\n" + "".join(rows) + "0,50,0,1e9\n")
    return path


def with_types(trace: Path, path: Path) -> Path:
    path.write_bytes(trace.read_bytes())
    with h5py.File(path, "r+") as file:
        file["info/lp_type"] = [lp % 2 for lp in range(16)]
    return path


def make_reports(folder: Path) -> dict[str, Path]:
    plain = record_phold(folder / "plain.h5", ranks=2)
    throttled = record_phold(folder / "throttled.h5", "--policy", "window:size=1", ranks=2)
    wide = folder / "wide.h5"
    subprocess.run([BUILD / "bench" / "analyze", wide, "100000", "1000"], check=True)
    inputs: dict[str, list[object]] = {
        "run": [plain],
        "relinked": [plain, *RELINKED],
        "comparison": [plain, throttled],
        "hostile": [with_hostile_names(plain, folder / "<img src=x>.h5")],
        "typed": [with_types(plain, folder / "typed.h5")],
        "wide": [wide],
        "late": [with_late_event(folder / "late.csv"), "--ranks", 4],
        **{trace.stem: [trace] for trace in other_kinds(folder)},
    }
    for name, traces in inputs.items():
        run("analyze", "report", *traces, *QUICK, "-o", folder / f"{name}.html")
    return {name: folder / f"{name}.html" for name in inputs}


class Report(unittest.TestCase):
    browser: Chromium
    folder: Path
    reports: dict[str, Path]

    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="rewarp-")
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.reports = make_reports(cls.folder)
        cls.browser = Chromium()
        cls.addClassCleanup(cls.browser.close)
        SCREENSHOTS.mkdir(exist_ok=True)

    def tearDown(self) -> None:
        self.assert_quiet()

    def assert_quiet(self) -> None:
        """No script failed, the browser refused nothing, and only the page itself was loaded."""
        self.assertEqual(self.browser.reported("Runtime.exceptionThrown"), [])
        self.assertEqual(self.browser.reported("Log.entryAdded"), [])
        requests = self.browser.reported("Network.requestWillBeSent")
        addresses = [request["request"]["url"] for request in requests]
        self.assertEqual(addresses, [self.browser.evaluate("location.href")])

    def tip(self) -> str:
        return str(self.browser.evaluate("tip.hidden ? '' : tip.textContent"))

    def text(self, element: str) -> Any:
        return self.browser.evaluate(f"{element}.textContent")

    def focus(self, title: str) -> str:
        """Gives the keyboard to a plot, and returns a script for its figure."""
        figure = titled("figcaption", title)
        self.browser.evaluate(f"{figure}.querySelector('svg').focus()")
        return figure

    def test_every_report_draws_at_two_widths(self) -> None:
        for name, path in self.reports.items():
            for width in 600, 1360:
                with self.subTest(report=name, width=width):
                    self.browser.open(path, width=width)
                    self.assert_quiet()
                    self.assertTrue(self.browser.evaluate("!!document.querySelector('svg')"))
                    self.assertEqual(self.browser.evaluate(FAULTY_PLOTS), [])
                    self.assertLessEqual(self.browser.evaluate("document.body.scrollWidth"), width)
            self.browser.screenshot(SCREENSHOTS / f"{name}.png")

    def test_the_theme_follows_the_system_and_the_button(self) -> None:
        background = "getComputedStyle(document.body).backgroundColor"
        self.browser.open(self.reports["run"])
        light = self.browser.evaluate(background)
        self.browser.open(self.reports["run"], scheme="dark")
        self.browser.screenshot(SCREENSHOTS / "run-dark.png")
        self.assertNotEqual(self.browser.evaluate(background), light)
        self.browser.click("document.getElementById('theme')")
        self.assertEqual(self.browser.evaluate(background), light)

    def test_hovering_shows_values(self) -> None:
        self.browser.open(self.reports["run"])
        for title, part, expected in [
            ("The whole run", "svg", r"wall time: [\d.]+ .?s\nvirtual time \(model units\): \d"),
            ("Each rank", ".block", r"rank 0\nsimulation: [\d.]+%"),
            ("Messages, by rank", ".block ~ .block", r"from rank 0, to rank 1\nmessages: \d"),
            ("Run time against", "svg", r"rolled-back events: [\d,]+ \(.* to .*\)\nrun time: "),
        ]:
            figure = titled("figcaption", title)
            self.browser.mouse("mouseMoved", f"{figure}.querySelector('{part}')")
            self.assertRegex(self.tip(), expected)
        self.browser.mouse("mouseMoved", "document.querySelector('h1')")
        self.assertEqual(self.tip(), "")

    def test_dragging_zooms_and_the_legend_hides(self) -> None:
        self.browser.open(self.reports["run"])
        figure = titled("figcaption", "The whole run")
        svg = f"{figure}.querySelector('svg')"
        whole = self.browser.evaluate(f"{svg}.textContent")
        self.browser.mouse("mousePressed", svg, across=0.4, clicks=1)
        self.browser.mouse("mouseReleased", svg, across=0.5, clicks=1)
        self.assertNotEqual(self.browser.evaluate(f"{svg}.textContent"), whole)
        self.browser.click(svg, clicks=2)
        self.assertEqual(self.browser.evaluate(f"{svg}.textContent"), whole)
        lines = f"{svg}.querySelectorAll('path').length"
        before = self.browser.evaluate(lines)
        self.browser.click(f"{figure}.querySelector('.legend button')")
        self.assertEqual(self.browser.evaluate(lines), before - 1)

    def test_an_axis_of_virtual_time_follows_the_events(self) -> None:
        self.browser.open(self.reports["late"])
        for title in "The whole run", "Parallelism over":
            texts = f"{titled('figcaption', title)}.querySelectorAll('text')"
            labels = self.browser.evaluate(f"Array.from({texts}, text => text.textContent)")
            self.assertIn("virtual time (spaced by events)", labels)
            self.assertIn("1e9", labels)
            self.assertGreater(sum(text.isdigit() and 10 < int(text) < 50 for text in labels), 2)

    def test_tables_sort_by_value_both_ways(self) -> None:
        self.browser.open(self.reports["run"])
        table = f"{titled('h3', 'Policies')}.querySelector('table')"
        cells = f"Array.from({table}.tBodies[0].rows, row => row.cells[1].textContent)"
        values = [int(cell.replace(",", "")) for cell in self.browser.evaluate(cells)]
        self.assertGreater(len(set(values)), 2)
        for descending in True, False:
            self.browser.click(f"{table}.querySelectorAll('th button')[1]")
            expected = [f"{value:,}" for value in sorted(values, reverse=descending)]
            self.assertEqual(self.browser.evaluate(cells), expected)

    def test_sorting_moves_every_row_but_the_rest(self) -> None:
        self.browser.open(self.reports["wide"])
        box = titled("h3", "Waste by LP")
        rows = f"Array.from({box}.querySelectorAll('tbody tr'), row => row.cells[0].textContent)"
        before = self.browser.evaluate(rows)
        self.assertRegex(before[-1], r"\(\d+ more\)")
        self.assertIn("only the first 100 of", self.text(f"{box}.nextElementSibling"))
        self.browser.evaluate(f"{box}.querySelector('th button').focus()")
        self.browser.press("Enter")
        self.assertEqual(self.browser.evaluate(rows), [*sorted(before[:-1], key=int), before[-1]])

    def test_the_first_screen_has_the_answers(self) -> None:
        self.browser.open(self.reports["relinked"])
        for part, words in ("verdict", "is slow"), ("advice", "Run with"), ("model", "On 2 ranks"):
            (box,) = self.browser.evaluate(BOXES % f".{part}")
            self.assertLess(box["bottom"], HEIGHT)
            self.assertIn(words, self.text(f"document.querySelector('.{part}')"))
        advised = run_json("replay", "tune", self.folder / "plain.h5", *RELINKED)["recommendation"]
        self.browser.click("document.querySelector('.advice .copy')")
        self.assertEqual(self.browser.evaluate("navigator.clipboard.readText()"), advised["flags"])
        name, text = self.browser.save("document.querySelector('.advice [data-file]')")
        self.assertIn(name, advised["flags"])
        self.assertEqual(json.loads(text), advised["config"])

    def test_blame_is_drawn_by_site_type_and_time(self) -> None:
        self.browser.open(self.reports["run"])
        site = run_json("analyze", "blame", self.folder / "plain.h5")["sites"][0]
        self.focus("Blame by site")
        self.browser.press("ArrowRight")
        self.assertEqual(self.tip().splitlines()[0], site["site"])
        self.assertAlmostEqual(float(self.tip().split()[-1][:-1]), 100 * site["share"], delta=0.1)
        self.focus("Blame over time")
        self.browser.press("Home")
        self.assertRegex(self.tip(), r"share of the waste\nvirtual time")
        self.browser.open(self.reports["typed"])
        self.focus("Blame by type")
        self.browser.press("Home")
        self.assertRegex(self.tip(), r"[01] to .*[01]\nshare of the waste")

    def test_a_rollback_shows_its_cause(self) -> None:
        self.browser.open(self.reports["run"])
        figure = self.focus("The whole run")
        self.browser.press("ArrowUp", "End")
        self.assertIn("rollback of length", self.tip())
        self.browser.click(f"{figure}.querySelector('.marker')")
        details = f"{figure}.querySelector('.details')"
        text = self.text(details)
        self.browser.press("Escape")
        self.assertEqual(self.text(details), "")
        self.browser.press("Enter")
        self.assertEqual(self.text(details), text)
        found = re.match(r"At wall time (\S+) s, LP (\d+).* time (\S+), and undid ([\d,]+)", text)
        assert found
        with h5py.File(self.folder / "plain.h5") as file:
            table = {key: column[:] for key, column in file["rollbacks"].items()}
        rows = [dict(zip(table, cells)) for cells in zip(*table.values())]
        own = [row for row in rows if row["lp"] == int(found[2])]
        shown_ns = 1e9 * float(found[1])
        row = min(own, key=lambda row: abs(row["wall_start"] - shown_ns))
        self.assertAlmostEqual(row["vtime"], float(found[3]))
        self.assertEqual(f"{row['length']:,}", found[4])
        by_id = {each["id"]: each for each in rows}
        while row["cause_rollback"] in by_id:
            row = by_id[row["cause_rollback"]]
        self.assertRegex(text, rf"Straggler: from LP {row['cause_lp']} .*to LP {row['lp']} .*sent")
        self.assertRegex(text, r"Cascade: [\d,]+ rollback")

    def test_a_zoomed_timeline_is_true_or_says_that_it_is_binned(self) -> None:
        with h5py.File(self.folder / "plain.h5") as file:
            times = zip(file["executions/wall_start"][:], file["executions/vtime"][:])
            ranks = file["info/lp_rank"][:][file["executions/lp"][:]]
        executions = sorted(time for time, rank in zip(times, ranks) if rank == 1)
        self.browser.open(self.reports["run"])
        for title in "The whole run", "Close-up":
            figure = self.focus(title)
            curve = self.browser.evaluate(f"data[{figure}.dataset.plot].curves[1]")
            first, last = (round(1e9 * curve["x"][end]) for end in (0, -1))
            real = [vtime for wall, vtime in executions if first <= wall <= last]
            self.assertEqual("bins" in curve, len(real) > len(curve["y"]))
            self.browser.press("ArrowDown", "PageDown", *"+" * 5)
            for _ in range(3):
                self.browser.press(*"+" * 4)
                self.assertEqual(self.browser.evaluate(FAULTY_PLOTS), [])
                self.assertTrue(self.browser.evaluate(SHOWS_A_LINE % figure))
                if "bins" in curve:
                    self.assertIn("a box spans", self.text(f"{figure}.querySelector('.note')"))
                    self.assertTrue(self.browser.evaluate(f"!!{figure}.querySelector('.bins')"))

    def test_plots_work_by_keyboard(self) -> None:
        self.browser.open(self.reports["run"])
        for index in range(self.browser.evaluate("document.querySelectorAll('figure').length")):
            self.browser.evaluate(f"document.querySelectorAll('figure svg')[{index}].focus()")
            self.assertEqual(self.tip(), "")
            self.browser.press("End")
            self.assertRegex(self.tip(), r": -?\d")
        figure = self.focus("The whole run")
        whole = self.text(figure)
        self.browser.press("+")
        self.assertNotEqual(self.text(figure), whole)
        self.browser.press("0")
        self.assertEqual(self.text(figure), whole)
        self.browser.evaluate(f"{figure}.querySelector('.legend button').focus()")
        for pressed in "false", "true":
            self.browser.press("Enter")
            self.assertEqual(self.browser.evaluate("document.activeElement.ariaPressed"), pressed)

    def test_a_plot_saves_as_an_svg_that_stands_alone(self) -> None:
        self.browser.open(self.reports["hostile"])
        for title, words in ("Messages, by LP", "from LP"), ("The whole run", "GVT"):
            figure = titled("figcaption", title)
            name, text = self.browser.save(f"{figure}.querySelector('.svg')")
            self.assertEqual(name, f"{title}.svg")
            self.assertNotRegex(text, r"var\(|href|<script|<img")
            self.assertLessEqual({title, words}, set(ElementTree.fromstring(text).itertext()))
        stroke = f"getComputedStyle({figure}.querySelector('path')).stroke"
        colour = self.browser.evaluate(stroke)
        (self.folder / name).write_text(text)
        self.browser.open(self.folder / name)
        stroke = "getComputedStyle(document.querySelector('g path')).stroke"
        self.assertEqual(self.browser.evaluate(stroke), colour)

    def test_a_table_saves_as_the_command_writes_it(self) -> None:
        self.browser.open(self.reports["hostile"])
        name, text = self.browser.save(f"{titled('h3', 'Waste by LP')}.querySelector('.action')")
        written = run("analyze", "blame", self.folder / "<img src=x>.h5", "--table", "lps").stdout
        self.assertEqual((name, text), ("Waste by LP.csv", written))
        cells = [row[0] for row in csv.reader(text.splitlines()) if "=1+1" in row[0]]
        self.assertTrue(cells and all(cell.startswith("'") for cell in cells))

    def test_printing_loses_nothing(self) -> None:
        self.browser.open(self.reports["run"], scheme="dark")
        # A browser lays the page out for paper without telling its scripts.
        self.browser.evaluate(f"document.body.style.width = '{PAPER}px'")
        self.browser.call("Emulation.setEmulatedMedia", media="print")
        self.addCleanup(self.browser.call, "Emulation.setEmulatedMedia", media="")
        for box in self.browser.evaluate(BOXES % "svg text, table, code"):
            self.assertLessEqual(box["right"], PAPER + 1)
        self.assertEqual(self.browser.evaluate(FAULTY_PLOTS), [])
        boxes = "Array.from(document.querySelectorAll('.scroll'))"
        scrolls = f"{boxes}.some(box => box.scrollHeight > box.offsetHeight + 1)"
        self.assertFalse(self.browser.evaluate(scrolls))
        swatch = "getComputedStyle(document.querySelector('.legend i')).printColorAdjust"
        self.assertEqual(self.browser.evaluate(swatch), "exact")

    def test_hostile_names_stay_text(self) -> None:
        self.browser.open(self.reports["hostile"])
        cell = f"{titled('figcaption', 'Messages, by LP')}.querySelectorAll('.block')[2]"
        self.browser.mouse("mouseMoved", cell)
        self.assertIn(f"from LP {HOSTILE[0]}, to LP {HOSTILE[2]}", self.tip())
        findings = self.browser.evaluate("document.querySelector('.verdict').textContent")
        self.assertIn(HOSTILE[0], findings)
        self.assertEqual(self.browser.evaluate("document.title"), "Rewarp: <img src=x>.h5")
        state = "[typeof window.obeyed, document.images.length, document.scripts.length]"
        self.assertEqual(self.browser.evaluate(state), ["undefined", 0, 2])


if __name__ == "__main__":
    unittest.main(verbosity=2)
