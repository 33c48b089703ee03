"""Writes the lists of docs/reference.md from the programs' --help, and from their --json on small
inputs. The rest of the page, from MEANINGS on, is kept as it is."""

import json
import re
import shlex
import tempfile
import textwrap
from pathlib import Path
from typing import Any

from harness import DATA, ROOT, run

PAGE = ROOT / "docs" / "reference.md"
MEANINGS = "## What the keys mean"
INTRODUCTION = """\
# Options and JSON keys

`make reference` writes these lists from the programs. `COMMAND --help` explains each option, and
[the last section](#what-the-keys-mean) explains the keys whose names do not. `table[]` is a list of
objects. Some keys come only with an option or a kind of trace, and an unknown figure is `null`.
A [relinked ROSS model](ross.md) lists its `--rewarp-` flags under its own `--help`.
"""

# Options that are listed once. A command has a group if it has all of its options.
GROUPS = {
    "output": "--json --csv --table",
    "replay": "--platform --ranks --mapping --groups --grouping --batch --gvt-interval --set "
    "--branch --replications --seed --keep-graph --memory --threads --mpi --plugin",
    "stream": "--streams --ranks --mapping --branch --column --stream",
}

# In order, since some write what others read. No key may depend on how long something took.
SAMPLES = """
replay calibrate {data}/faults/model-evtrace.bin --ross-stats {data}/faults/run-plain.txt \
    -o {out}/platform.json
replay whatif {graph} --policy none --trace {out}/a.h5
replay whatif {graph} --policy none --ranks 1/2
replay whatif {graph} --policy none --batch 256 --trace {out}/b.h5
replay whatif {out}/a.h5 --policy none --policy window --replications 1
replay tune {graph} --budget 8
replay tune {graph} --budget 8 -o {out}/best.json --run --runs 4 -- true {{}}
replay profile {graph}
replay partition {graph} --cuts 1 -o {out}/mapping.csv
replay score {out}/a.h5 --forecaster mean --per-stream
replay score {out}/a.h5 --forecaster mean --target horizon
replay tune-forecasters {series} --forecaster mean --per-stream
replay probe --seconds 0.05 -o {out}/machine.json
replay list
replay check --forecaster naive
analyze summary {out}/a.h5
analyze blame {out}/a.h5
analyze parallelism {out}/a.h5
analyze arrivals {series}
analyze compare {out}/a.h5 {out}/b.h5
analyze compare {out}/a.h5 --platform ethernet --replications 1
analyze fit {series} --max-order 1
analyze fit {series} --state-space 1 --iterations 2
analyze report {out}/a.h5 -o {out}/report.html --effort 0.1
sim timewarp --model phold:lps=4 --end 5
sim timewarp --net {root}/examples/model/workshop.pnml --end 5
sim branch --model orders --event 0:2 --event 1:3 --replications 10
sim check --model phold:lps=4 --end 5
sim arm {series} --atoms 4 --quanta 2 --stitches 2 --best 1 --lags 3
"""

# Objects that other pages describe.
FILES = {"config", "platform"}

Keys = dict[str, dict[str, None]]


def note_keys(result: dict[str, Any], keys: Keys, within: str = "") -> None:
    """Adds the keys of a result, and those of its tables and objects under their names."""
    for key, value in result.items():
        is_table = isinstance(value, list) and bool(value) and isinstance(value[0], dict)
        if within or key in FILES or not (is_table or isinstance(value, dict)):
            keys.setdefault(within, {})[key] = None
        else:
            for row in value if is_table else [value]:
                note_keys(row, keys, key + "[]" * is_table)


def sample_keys(out: Path) -> dict[str, Keys]:
    places = {"root": ROOT, "data": DATA, "out": out, "series": DATA / "reference/series/cycle.txt"}
    words = {name: shlex.quote(str(path)) for name, path in places.items()}
    graph = f"{words['data']}/faults/model-evtrace.bin --platform {words['out']}/platform.json"
    found: dict[str, Keys] = {}
    for line in SAMPLES.format(graph=graph, **words).strip().splitlines():
        program, name, *arguments = shlex.split(line)
        done = run(program, name, "--json", *arguments, ranks=2 if name == "probe" else 0)
        note_keys(json.loads(done.stdout), found.setdefault(f"rewarp-{program} {name}", {}))
    return found


def helps() -> list[str]:
    texts = []
    for program in "replay", "analyze", "sim", "convert":
        overview = run(program, "--help").stdout
        commands = re.findall(r"(?m)^  ([a-z][a-z-]*) ", overview.partition("Commands:")[2])
        texts += [run(program, name, "--help").stdout for name in commands] or [overview]
    return texts


def item(term: str, names: list[str], rest: str = "") -> str:
    text = f"- {term}: " + "; ".join(filter(None, [f"`{' '.join(names)}`" * bool(names), rest]))
    return textwrap.fill(text, 110, subsequent_indent="  ", break_on_hyphens=False) + "\n"


def options_item(text: str) -> str:
    options = re.findall(r"(?m)^  (?:-\w, )?(--[a-z-]+)", text)
    groups = [name for name, group in GROUPS.items() if set(group.split()) <= set(options)]
    shared = " ".join(["--help --version", *(GROUPS[name] for name in groups)]).split()
    rest = f"the {' and '.join(groups)} options" * bool(groups)
    return item("Options", [option for option in options if option not in shared], rest)


def keys_items(keys: Keys, listed: dict[str, str], command: str) -> str:
    """`listed` has the command that first showed each long list of keys."""
    text = ""
    for within, names in sorted(keys.items(), key=lambda entry: bool(entry[0])):
        term = f"`{within}`" if within else "Keys"
        first = listed.setdefault(" ".join([within, *names]), command)
        if first != command and len(names) > 3:
            text += item(term, [], f"as in `{first.split()[-1]}`")
        else:
            filled = {name.removesuffix("[]") for name in keys if not within}
            text += item(term, [name for name in names if name not in filled])
    return text


def lists() -> str:
    with tempfile.TemporaryDirectory(prefix="rewarp-") as out:
        found = sample_keys(Path(out))
    page = INTRODUCTION + "\n## Shared options\n\n"
    page += item("Every command", ["--help", "--version"])
    page += "".join(item(f"The {name} options", group.split()) for name, group in GROUPS.items())
    listed: dict[str, str] = {}
    for text in helps():
        command = re.findall(r"^Usage: (rewarp-\w+(?: [a-z][a-z-]*)?)", text)[0]
        page += f"\n## {command}\n\n" + options_item(text)
        page += keys_items(found.get(command, {}), listed, command)
    return page + "\n"


if __name__ == "__main__":
    PAGE.write_text(lists() + MEANINGS + PAGE.read_text().partition("\n" + MEANINGS)[2])
