"""The commands of docs/tutorial.md, taken from the page itself and run to an earlier end."""

import re
import shlex
import string

from harness import ROOT, Case, run

PAGE = (ROOT / "docs" / "tutorial.md").read_text()
COMMAND = re.compile(r"(?:mpirun -n (\d+) )?rewarp-(\w+) (.*)")
FILE = re.compile(r"\w+\.(h5|json|html)")


class Tutorial(Case):
    def follow(self) -> str:
        """Runs each line that has a prompt, and returns all that was printed."""
        variables: dict[str, str] = {}
        printed = ""
        for line in re.findall(r"(?m)^    \$ (.*)", PAGE):
            if assignment := re.fullmatch(r"(\w+)=(\S+)", line):
                variables[assignment[1]] = assignment[2]
                continue
            line = re.sub(r"--end \d+", "--end 12", string.Template(line).substitute(variables))
            command = COMMAND.fullmatch(line)
            assert command, line
            ranks, program, arguments = command.groups()
            words = [self.folder / w if FILE.fullmatch(w) else w for w in shlex.split(arguments)]
            printed += run(program, *words, ranks=int(ranks or 0)).stdout
        return printed

    def test_the_tuned_run_computes_what_the_sequential_one_did(self) -> None:
        printed = self.follow()
        digests = re.findall(r"(?m)^digest +(\w+)", printed)
        self.assertEqual(digests, [digests[0]] * 3)
        for quoted in "rollback savings", "a gain of":
            self.assertIn(quoted, PAGE)
            self.assertIn(quoted, printed)
        for report in "slow.html", "fast.html":
            self.assertIn("Time shares", (self.folder / report).read_text())
