"""Records a workload of Rewarp's own kernel once, predicts every live policy, and runs each.

POLICIES=A,B limits the policies. KEEP=FOLDER keeps the recordings and the live runs, and uses those
that are there, so that a change to the replay can be judged without running them again.
"""

import json
import os
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from errors import Setting
from harness import ROOT, run_json, run_simulated

SCRATCH = tempfile.TemporaryDirectory(prefix="rewarp-")
FOLDER = Path(os.environ.get("KEEP", SCRATCH.name))


@dataclass(frozen=True)
class Workload:
    model: str  # a spec, or a PNML file and its options
    end: float
    ranks: int = 2
    cancellation: str = "aggressive"
    network: str = ""  # the platform of a simulated cluster; without one, this machine

    def __str__(self) -> str:
        where = f"{self.ranks} ranks of {self.network or 'this machine'}"
        return f"{self.model} to {self.end:g}, {where}, {self.cancellation}"

    def file(self, suffix: str) -> Path:
        FOLDER.mkdir(exist_ok=True)
        return FOLDER / (re.sub(r"[^\w.]+", "-", str(self)) + suffix)

    def simulate(self, *flags: object) -> Any:
        name, *options = self.model.split()
        words: list[object] = ["--net", ROOT / name] if ".pnml" in name else ["--model", name]
        words += [*options, "--end", self.end, "--cancellation", self.cancellation]
        if self.network:
            return run_simulated(self.ranks, "--platform", self.network, *words, *flags)
        return run_json("sim", "timewarp", *words, *flags, ranks=self.ranks)

    def record(self) -> Path:
        trace = self.file(".h5")
        if not trace.exists():
            self.simulate("--trace", trace)
        return trace

    def measure(self, settings: list[Setting], runs: int) -> None:
        """A setting's name is its flags. The settings take turns, so that a noisy spell of the
        machine falls on all of them."""
        store = self.file(".json")
        kept = json.loads(store.read_text()) if store.exists() else {}
        for turn in range(runs):
            for setting in settings:
                setting.live = kept.setdefault(setting.name, [])
                if len(setting.live) <= turn:
                    result = self.simulate(*setting.name.split())
                    setting.live.append({key: result[key] for key in ("seconds", "rolled_back")})
                    store.write_text(json.dumps(kept))


def predict_policies(trace: Path) -> tuple[list[Setting], float]:
    """One setting of each live policy, `none` first, and the oracle's gain. Where `whatif` tries
    three sizes, it is the middle one."""
    runs = run_json("replay", "whatif", trace, "--forecaster", "mean")["runs"]
    by_name: dict[str, list[dict[str, Any]]] = {}
    for estimate in runs:
        by_name.setdefault(estimate["policy"].partition(":")[0], []).append(estimate)
    oracle_gain = 1 - 1 / by_name.pop("oracle")[0]["speedup"]
    wanted = os.environ.get("POLICIES", ",".join(by_name)).split(",")
    settings = []
    for name in ["none", *sorted(set(wanted) - {"none"})]:
        sizes = sorted(by_name[name], key=lambda e: float(e["policy"].partition("size=")[2] or 0))
        middle = sizes[len(sizes) // 2]
        settings.append(Setting(f"--policy {middle['policy']}", middle))
    return settings, oracle_gain
