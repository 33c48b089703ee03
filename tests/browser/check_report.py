"""Opens reports in headless Chromium, uses them as a reader would, and keeps screenshots."""

import subprocess
import tempfile
import unittest
from pathlib import Path

from chromium import Chromium
from harness import BUILD, run
from recordings import HOSTILE, other_kinds, record_phold, with_hostile_names

SCREENSHOTS = BUILD / "screenshots"
QUICK = ["--effort", 0.05]

# The titles of plots that are empty, lack an axis title, have a bad number, or cut off their text.
FAULTY_PLOTS = """Array.from(document.querySelectorAll('figure')).filter(figure => {
  const frame = figure.querySelector('svg').getBoundingClientRect();
  const outside = box => box.left < frame.left - 1 || box.right > frame.right + 1 ||
                         box.top < frame.top - 1 || box.bottom > frame.bottom + 1;
  return !figure.querySelector('path[d^="M"], .block') || !figure.querySelector('text.strong') ||
         /NaN|undefined|Infinity/.test(figure.innerHTML) ||
         Array.from(figure.querySelectorAll('text')).some(t => outside(t.getBoundingClientRect()));
}).map(figure => figure.querySelector('figcaption').textContent)"""


def titled(tag: str, start: str) -> str:
    """A script for the element around the first title that starts so."""
    titles = f"Array.from(document.querySelectorAll('{tag}'))"
    return f"{titles}.find(title => title.textContent.startsWith('{start}')).parentElement"


def with_late_event(path: Path) -> Path:
    """An event list without wall times, whose last event lies far beyond the others."""
    rows = [f"{i % 8},{i // 8},{(i + 1) % 8},{i // 8 + 1}\n" for i in range(400)]
    path.write_text("source,send,destination,receive\n" + "".join(rows) + "0,50,0,1e9\n")
    return path


def make_reports(folder: Path) -> dict[str, Path]:
    plain = record_phold(folder / "plain.h5", ranks=2)
    throttled = record_phold(folder / "throttled.h5", "--policy", "window:size=1", ranks=2)
    wide = folder / "wide.h5"
    subprocess.run([BUILD / "bench" / "analyze", wide, "100000", "1000"], check=True)
    inputs: dict[str, list[object]] = {
        "run": [plain],
        "comparison": [plain, throttled],
        "hostile": [with_hostile_names(plain, folder / "<img src=x>.h5")],
        "wide": [wide],
        "late": [with_late_event(folder / "late.csv"), "--ranks", 4],
        **{trace.stem: [trace] for trace in other_kinds(folder)},
    }
    for name, traces in inputs.items():
        run("analyze", "report", *traces, *QUICK, "-o", folder / f"{name}.html")
    return {name: folder / f"{name}.html" for name in inputs}


class Report(unittest.TestCase):
    browser: Chromium
    reports: dict[str, Path]

    @classmethod
    def setUpClass(cls) -> None:
        scratch = tempfile.TemporaryDirectory(prefix="rewarp-")
        cls.addClassCleanup(scratch.cleanup)
        cls.reports = make_reports(Path(scratch.name))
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

    def test_hostile_names_stay_text(self) -> None:
        self.browser.open(self.reports["hostile"])
        cell = f"{titled('figcaption', 'Messages, by LP')}.querySelectorAll('.block')[2]"
        self.browser.mouse("mouseMoved", cell)
        self.assertIn(f"from LP {HOSTILE[0]}, to LP {HOSTILE[2]}", self.tip())
        findings = self.browser.evaluate("document.querySelector('.findings').textContent")
        self.assertIn(HOSTILE[0], findings)
        self.assertEqual(self.browser.evaluate("document.title"), "Rewarp: <img src=x>.h5")
        state = "[typeof window.obeyed, document.images.length, document.scripts.length]"
        self.assertEqual(self.browser.evaluate(state), ["undefined", 0, 2])


if __name__ == "__main__":
    unittest.main(verbosity=2)
