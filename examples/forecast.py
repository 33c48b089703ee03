#!/usr/bin/env python3
"""Forecasts each increment by an autoregression of order 1, for Rewarp to score.

    rewarp-replay score run.h5 --export streams.csv
    python3 forecast.py streams.csv > forecasts.csv
    rewarp-replay score run.h5 --forecasts forecasts.csv
"""

import csv
import sys
from collections import defaultdict


class Autoregression:
    """Fitted to all the increments that it has seen."""

    def __init__(self) -> None:
        self.count = 0
        self.last = self.mean = self.squares = self.products = 0.0

    def forecast(self) -> float:
        slope = self.products / self.squares if self.squares else 0.0
        return self.mean + slope * (self.last - self.mean)

    def observe(self, increment: float) -> None:
        self.count += 1
        self.mean += (increment - self.mean) / self.count
        self.squares += (increment - self.mean) ** 2
        self.products += (increment - self.mean) * (self.last - self.mean)
        self.last = increment


models: dict[tuple[str, str], Autoregression] = defaultdict(Autoregression)
with open(sys.argv[1], newline="") as file:
    rows = csv.DictReader(file)
    output = csv.DictWriter(sys.stdout, [*(rows.fieldnames or []), "ar1"])
    output.writeheader()
    for row in rows:
        model = models[row["source"], row["destination"]]
        # The forecast is made before the model sees this row's increment.
        output.writerow(row | {"ar1": model.forecast()})
        if row["increment"]:
            model.observe(float(row["increment"]))
