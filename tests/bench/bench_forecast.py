"""ARMA fits against R, the rolling median against pandas, and each forecaster's cost.

The peers are optional. REWARP_RSCRIPT is the path of an Rscript with the forecast package;
pandas is used where this Python has it. Every figure is the best of its repeats.
"""

import array
import os
import random
import subprocess
import tempfile
import timeit
from pathlib import Path

from figures import figure, section
from harness import BUILD, run, run_json

COUNT = 200_000
FIT_POINTS = 256
FITTED_SERIES = 10

# R does the work that Rewarp does: exact likelihood on the centred series, no mean fitted, and
# every order up to (3,3). Its stepwise search, which tries fewer orders, is timed as well.
R_PROGRAM = f"""
input <- file("stdin")
series <- scale(matrix(scan(input, quiet = TRUE), nrow = {FIT_POINTS}), scale = FALSE)
clock <- function(name, repeats, fit) {{
  once <- function() {{
    start <- Sys.time()
    for (i in seq_len(ncol(series))) fit(series[, i])
    as.numeric(Sys.time() - start, units = "secs") / ncol(series)
  }}
  cat(name, min(replicate(repeats, once())), "\\n")
}}
clock("fit", 5, function(x) arima(x, c(2, 0, 1), include.mean = FALSE))
if (suppressMessages(requireNamespace("forecast", quietly = TRUE))) {{
  search <- function(x, stepwise) forecast::auto.arima(x, max.p = 3, max.q = 3, max.order = 6,
    seasonal = FALSE, allowmean = FALSE, approximation = FALSE, stepwise = stepwise)
  clock("search", 2, function(x) search(x, FALSE))
  clock("stepwise", 2, function(x) search(x, TRUE))
}}
"""


def arma_series() -> list[float]:
    """An ARMA(2,1) around 10."""
    generator = random.Random(1)
    values: list[float] = []
    last = older = shock = 0.0
    for _ in range(COUNT):
        expected = 0.75 * last - 0.4 * older + 0.5 * shock
        shock = generator.gauss(0, 1)
        older, last = last, expected + shock
        values.append(10 + last)
    return values


def figures_of(words: list[str], data: bytes) -> dict[str, float]:
    lines = subprocess.run(words, input=data, stdout=subprocess.PIPE, check=True).stdout.decode()
    return {name: float(value) for name, value in map(str.split, lines.splitlines())}


def time_r(values: list[float]) -> dict[str, float]:
    rscript = os.environ.get("REWARP_RSCRIPT")
    if not rscript:
        print("  (set REWARP_RSCRIPT to compare with R)")
        return {}
    text = "\n".join(map(repr, values[: FIT_POINTS * FITTED_SERIES]))
    return figures_of([rscript, "-e", R_PROGRAM], text.encode())


def compare_fits(ours: dict[str, float], values: list[float]) -> None:
    section(f"ARMA fits on {FIT_POINTS} points")
    figure("ARMA(2,1)", ours["fit"] * 1e3, "ms")
    figure("order search to (3,3)", ours["search"] * 1e3, "ms")
    peer = time_r(values)
    for theirs, own, name, target in (
        ("fit", "fit", "R's arima", 20),
        ("search", "search", "auto.arima, all orders", 20),
        ("stepwise", "search", "auto.arima, stepwise", None),
    ):
        if theirs in peer:
            figure(name, peer[theirs] * 1e3, "ms")
            figure(f"speed against {name}", peer[theirs] / ours[own], "times", at_least=target)


def compare_median(nanoseconds: float, values: list[float]) -> None:
    section("Rolling median of 64")
    figure("median", nanoseconds, "ns a point")
    try:
        import pandas
    except ImportError:
        print("  (install pandas to compare with it)")
        return
    window = pandas.Series(values).rolling(64)
    peer = min(timeit.repeat(window.median, number=1, repeat=5)) / COUNT * 1e9
    figure("pandas", peer, "ns a point")
    figure("speed against pandas", peer / nanoseconds, "times", at_least=8)


def list_costs(ours: dict[str, float]) -> None:
    section("Forecasters with their defaults, refits included")
    for name in (key.removeprefix("update/") for key in ours if key.startswith("update/")):
        figure(name, ours[f"update/{name}"], "ns an update")
        if ours[f"stall/{name}"] > 5000:
            figure(f"{name}: stall of one update in 2,000", ours[f"stall/{name}"] / 1e3, "us")


def time_commands() -> None:
    section("score, arrivals and tune-forecasters on a PHOLD trace, on 2 ranks")
    with tempfile.TemporaryDirectory(prefix="rewarp-") as folder:
        trace = Path(folder) / "phold.h5"
        model = "phold:lps=1024,events=1,remote=1,lookahead=0.1,mean=1,work=0"
        run("sim", "timewarp", "--model", model, "--end", 4000, "--sequential", "--trace", trace)
        start = timeit.default_timer()
        rows = run_json("replay", "score", trace, "--ranks", 2)["forecasters"]
        middle = timeit.default_timer()
        run("analyze", "arrivals", trace, "--ranks", 2)
        end = timeit.default_timer()
        run("replay", "tune-forecasters", trace, "--ranks", 2)
        tuning = timeit.default_timer() - end
    figure("messages between the ranks", rows[0]["forecasts"] / 1e6, "million")
    figure(f"score, with all {len(rows)} forecasters on all cores", middle - start, "s")
    figure("arrivals", end - middle, "s")
    figure("tune-forecasters, against score", tuning / (middle - start), "times as long")


def main() -> None:
    values = arma_series()
    ours = figures_of([str(BUILD / "bench" / "forecast")], array.array("d", values).tobytes())
    compare_median(ours["update/median"], values)
    compare_fits(ours, values)
    list_costs(ours)
    time_commands()


if __name__ == "__main__":
    main()
