"""Runs the end-to-end tests, and ends with a line of counts. Each argument chooses some: NAME those
in test_NAME*.py, and NAME.CLASS or NAME.CLASS.TEST a part of test_NAME.py."""

import sys
import unittest
from pathlib import Path


def load(name: str) -> unittest.TestSuite:
    if "." in name:
        return unittest.defaultTestLoader.loadTestsFromName(f"test_{name}")
    return unittest.defaultTestLoader.discover(str(Path(__file__).parent), f"test_{name}*.py")


def main() -> int:
    tests = unittest.TestSuite(map(load, sys.argv[1:] or [""]))
    result = unittest.TextTestRunner(verbosity=2).run(tests)
    failed, skipped = len(result.failures) + len(result.errors), len(result.skipped)
    passed = max(result.testsRun - failed - skipped, 0)
    print(f"e2e: {passed} passed, {failed} failed, {skipped} skipped")
    return 0 if result.wasSuccessful() and result.testsRun else 1


if __name__ == "__main__":
    sys.exit(main())
