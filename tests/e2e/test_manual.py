"""The manual's links lead somewhere, and its reference is that of the programs."""

import re
import unittest
from pathlib import Path

import reference
from harness import ROOT

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
FOLDERS = "analyze common examples formats include mk record replay scripts sims tests".split()
LINK = re.compile(r"\]\((?!https?:)([^)\s]+)\)")
PAGE_NAME = re.compile(r"(?<![\w/.-])(?:docs/)?([a-z0-9-]+\.md(?:#[\w-]+)?)")


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def resolves(link: str, page: Path) -> bool:
    name, _, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


class Links(unittest.TestCase):
    def test_links_between_pages(self) -> None:
        links = [(link, page) for page in PAGES for link in LINK.findall(page.read_text())]
        self.assertGreater(len(links), 50)
        self.assertEqual([f"{p.name}: {link}" for link, p in links if not resolves(link, p)], [])

    def test_pages_that_comments_and_messages_name(self) -> None:
        kinds = {".c", ".h", ".py", ".sh", ".mk", ".js"}
        files = [f for name in FOLDERS for f in (ROOT / name).rglob("*") if f.suffix in kinds]
        names = [(name, file) for file in files for name in PAGE_NAME.findall(file.read_text())]
        self.assertGreater(len(names), 5)
        self.assertEqual([f"{f}: {n}" for n, f in names if not resolves(n, reference.PAGE)], [])


class Reference(unittest.TestCase):
    maxDiff = None

    def test_the_lists_are_those_of_the_programs(self) -> None:
        lists = reference.PAGE.read_text().partition(reference.MEANINGS)[0]
        self.assertEqual(lists, reference.lists(), "run `make reference`")

    def test_each_key_that_is_explained_is_listed(self) -> None:
        lists, _, meanings = reference.PAGE.read_text().partition(reference.MEANINGS)
        terms = " ".join(re.findall(r"(?m)^\| (`.*?) \|", meanings))
        explained = set(re.findall(r"\w+", " ".join(re.findall(r"`(.*?)`", terms))))
        self.assertGreater(len(explained), 20)
        self.assertEqual(explained - set(re.findall(r"\w+", lists)), set())
