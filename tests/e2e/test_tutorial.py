"""The commands of docs/tutorial.md, taken from the page itself and run to an earlier end."""

import re
import string

from harness import BUILD, ROOT, Case, mpirun, run_words

PAGE = (ROOT / "docs" / "tutorial.md").read_text()


class Tutorial(Case):
    def words_for(self, word: str) -> list[str]:
        if word == "mpirun -n 2":
            return mpirun(2, yielding=True)
        if word == "--run":
            return [word, "--runs", "4"]
        if word.startswith("rewarp-"):
            return [str(BUILD / "bin" / word)]
        return [str(self.folder / word) if re.fullmatch(r"\w+\.(h5|json|html)", word) else word]

    def follow(self) -> str:
        """Runs each line that has a prompt, and returns all that was printed."""
        variables: dict[str, str] = {}
        printed = ""
        for line in re.findall(r"(?m)^    \$ (.*)", PAGE.replace("\\\n", "")):
            if assignment := re.fullmatch(r"(\w+)=(\S+)", line):
                variables[assignment[1]] = assignment[2]
                continue
            line = re.sub(r"--end \d+", "--end 12", string.Template(line).substitute(variables))
            words = re.findall(r"mpirun -n 2|\S+", line)
            printed += run_words([new for word in words for new in self.words_for(word)]).stdout
        return printed

    def test_the_tuned_run_computes_what_the_sequential_one_did(self) -> None:
        printed = self.follow()
        digests = re.findall(r"(?m)^digest +(\w+)", printed)
        self.assertEqual(digests, [digests[0]] * 3)
        for quoted in "rollback savings", "real runs":
            self.assertIn(quoted, PAGE)
            self.assertIn(quoted, printed)
        for report in "slow.html", "fast.html":
            self.assertIn("<svg", (self.folder / report).read_text())
