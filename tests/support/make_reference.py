# mypy: ignore-errors
"""Writes tests/data/reference: synthetic series, and what statsmodels computes for them.

It needs Debian's python3-statsmodels. The tests read only its output. Series are differenced d
times and then centred, autocovariances have the divisor n, and a state-space model has its prior
one step before the first value.
"""

import itertools
import json
import random
import warnings
from pathlib import Path

import numpy as np
import statsmodels
from scipy.optimize import minimize
from scipy.signal import lfilter
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import ARIMA, SimpleExpSmoothing, acf, acovf, pacf
from statsmodels.tsa.arima.estimators.innovations import innovations
from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother
from statsmodels.tsa.stattools import levinson_durbin

FOLDER = Path(__file__).resolve().parents[1] / "data" / "reference"
warnings.simplefilter("ignore")


def arma(seed, count, phi=(), theta=()):
    draws = random.Random(seed)
    noise = [draws.gauss(0, 1) for _ in range(count + 200)]
    return lfilter([1, *theta], [1, *(-a for a in phi)], noise)[200:]


SERIES = {
    name: np.round(values, 3)
    for name, values in {
        "short": 2.5 + arma(1, 50, [0.6]),
        "cycle": 50 + 15 * arma(2, 250, [1.35, -0.7]),
        "mixed": arma(3, 400, [0.7, -0.45], [0.55]),
        "noisy_level": 900 + 60 * arma(4, 120, [0.88]) + 110 * arma(5, 120),
        "drift": 100 + np.cumsum(arma(6, 150, [0.6], [0.5])),
        "bursts": np.exp(arma(7, 300, [0.7])),
    }.items()
}
MODELS = [
    ("short", 0, [0.55], []),
    ("short", 0, [], [0.6, 0.3]),
    ("cycle", 0, [1.3, -0.65], []),
    ("mixed", 0, [0.7, -0.4], [0.5]),
    ("noisy_level", 1, [], [-0.7]),
    ("drift", 1, [0.65], [0.45]),
]


def prepared(name, d=0):
    x = np.diff(SERIES[name], d)
    return x - x.mean()


def arma_model(x, p, q):
    return ARIMA(x, order=(p, 0, q), trend="n", concentrate_scale=True)


def likelihood(result, p, q):
    n, k = result.nobs, p + q + 1
    aicc = -2 * result.llf + 2 * n * k / (n - k - 1)
    return {"sigma2": result.scale, "loglik": result.llf, "aicc": aicc}


def correlations(name):
    x = SERIES[name]
    lists = {"acf": acf(x, nlags=20, fft=False)[1:], "pacf": pacf(x, 20, "ldb")[1:]}
    return {"series": name, "mean": x.mean(), "gamma0": x.var(), **lists}


def yule_walker(name, m):
    v, phi, *_ = levinson_durbin(acovf(SERIES[name]), m, isacov=True)
    return {"series": name, "m": m, "phi": phi, "v": v}


def moving_average(name, m):
    fit = innovations(SERIES[name], m)[0][m]
    return {"series": name, "m": m, "theta": fit.ma_params, "v": fit.sigma2}


def preliminary(name, p, q):
    fit = moving_average(name, 17)
    psi = np.concatenate([[1], fit["theta"], np.zeros(p)])  # a negative index finds 0
    rows = [[psi[q + i - j] for j in range(p)] for i in range(p)]
    phi = np.linalg.solve(rows, psi[q + 1 : q + p + 1])
    theta = np.convolve([1, *-phi], psi)[1 : q + 1]
    return {"series": name, "m": 17, "p": p, "q": q, "phi": phi, "theta": theta, "sigma2": fit["v"]}


def filtered(name, d, phi, theta):
    model = arma_model(prepared(name, d), len(phi), len(theta))
    model.ssm.tolerance = 0
    return {"series": name, "d": d, "phi": phi, "theta": theta}, model.filter([*phi, *theta])


def given_model(name, d, phi, theta):
    case, result = filtered(name, d, phi, theta)
    mean, ahead = np.diff(SERIES[name], d).mean(), result.get_forecast(3)
    steps = ahead.predicted_mean + mean
    return {
        **case,
        **likelihood(result, len(phi), len(theta)),
        "mean": mean,
        "pred_first6": result.fittedvalues[:6],
        "r_first6": result.forecasts_error_cov[0, 0, :6] / result.scale,
        "pred_last": result.fittedvalues[-1],
        "forecast_centred": ahead.predicted_mean,
        "forecast_se": ahead.se_mean,
        "forecast_original": SERIES[name][-1] + np.cumsum(steps) if d else steps,
    }


def ljung_box(x, lags, fitted=0):
    test = acorr_ljungbox(x, [lags], model_df=fitted).iloc[0]
    return {"lags": lags, "df": lags - fitted, "Q": test.lb_stat, "p_value": test.lb_pvalue}


def residual_test(name, d, phi, theta):
    case, result = filtered(name, d, phi, theta)
    return case | ljung_box(result.standardized_forecasts_error[0], 10, len(phi) + len(theta))


def fitted(name, d, p, q):
    model = arma_model(prepared(name, d), p, q)
    options = {"maxiter": 500, "pgtol": 1e-9, "factr": 1e3}
    result = model.fit(method_kwargs=options) if p + q else model.filter([])
    phi, theta = result.params[:p], result.params[p:]
    roots = [*np.roots([*-phi[::-1], 1]), *np.roots([*theta[::-1], 1])]
    case = {"series": name, "d": d, "centred": True, "p": p, "q": q, "phi": phi, "theta": theta}
    return case | likelihood(result, p, q) | {"min_root": min(map(abs, roots), default=None)}


def best_order(name, d, firm):
    """Mixed models have local maxima, so only the others are in the grid, and the order is `firm`
    only where the series is long and its model plain."""
    fits = [fitted(name, d, p, q) for p, q in itertools.product(range(4), repeat=2)]
    best = min(fits, key=lambda fit: fit["aicc"])
    grid = [None if fit["p"] and fit["q"] else fit["aicc"] for fit in fits]
    return best | {"best": [best["p"], best["q"]], "firm": firm, "aicc_grid": grid}


def smoothing(name, alpha):
    x = SERIES[name]
    model = SimpleExpSmoothing(x, initialization_method="known", initial_level=x[0])
    result = model.fit(smoothing_level=alpha, optimized=False)
    errors = x - result.fittedvalues
    sums = {"sum_abs_error": abs(errors).sum(), "sum_sq_error": errors @ errors}
    ahead = {"forecasts_2_to_9": result.fittedvalues[1:9], "forecast_next": result.forecast(1)[0]}
    return {"series": name, "alpha": alpha, **sums, **ahead}


def smooth(model):
    """A missing value at step 0 carries the prior, and one at the end the next forecast."""
    y = prepared(model["series"])
    n = len(model["M"])
    smoother = KalmanSmoother(1, n, tolerance=0)
    smoother.bind(np.concatenate([[np.nan], y, [np.nan]]))
    smoother["design"], smoother["obs_cov"] = [model["M"]], [[model["v"]]]
    smoother["transition"], smoother["state_cov"] = model["Phi"], model["Q"]
    smoother["selection"] = np.eye(n)
    smoother.initialize_known(np.array(model["mu0"], float), np.array(model["Sigma0"], float))
    return y, smoother.smooth()


def summary(model):
    return {key: model[key] for key in ("Phi", "Q", "v")} | {"loglik": smooth(model)[1].llf}


def em_update(model):
    y, s = smooth(model)
    x, cov, design = s.smoothed_state, s.smoothed_state_cov, np.array(model["M"])
    now, before = slice(1, -1), slice(0, -2)
    s11 = x[:, now] @ x[:, now].T + cov[..., now].sum(2)
    s00 = x[:, before] @ x[:, before].T + cov[..., before].sum(2)
    s10 = x[:, now] @ x[:, before].T + s.smoothed_state_autocov[..., before].sum(2)
    phi = s10 @ np.linalg.inv(s00)
    v = ((y - design @ x[:, now]) ** 2).sum() + design @ cov[..., now].sum(2) @ design
    return model | {"Phi": phi, "Q": (s11 - phi @ s10.T) / len(y), "v": v / len(y)}


def kalman(model):
    y, s = smooth(model)
    steps = [
        {
            "t": t,
            "y_pred": s.forecasts[0, t],
            "y_pred_var": s.forecasts_error_cov[0, 0, t],
            "x_filt": s.filtered_state[:, t],
            "P_filt": s.filtered_state_cov[..., t],
            "x_smooth": s.smoothed_state[:, t],
            "P_smooth": s.smoothed_state_cov[..., t],
            "P_lag1": s.smoothed_state_autocov[..., t - 1],
        }
        for t in (1, 2, len(y) // 2, len(y))
    ]
    return model | {
        "loglik": s.llf,
        "forecast_next": s.forecasts[0, -1],
        "forecast_next_var": s.forecasts_error_cov[0, 0, -1],
        "x0_smooth": s.smoothed_state[:, 0],
        "P0_smooth": s.smoothed_state_cov[..., 0],
        "steps": steps,
        "em_step": summary(em_update(model)),
    }


def em_path(model):
    def at(point):
        return model | {"Phi": [[point[0]]], "Q": [[np.exp(point[1])]], "v": np.exp(point[2])}

    path, reached = [], model
    for iteration in range(51):
        if iteration in (0, 1, 2, 10, 50):
            path.append({"iteration": iteration, **summary(reached)})
        reached = em_update(reached)
    options = {"xatol": 1e-8, "fatol": 1e-11}
    best = minimize(lambda p: -smooth(at(p))[1].llf, [0.8, 8, 9], (), "Nelder-Mead", options=options)
    return model | {"em_path": path, "optimum": summary(at(best.x))}


def state_model(name, first_row, variance, noise):
    n = len(first_row)
    eye = np.eye(n)
    matrices = {"Phi": np.vstack([first_row, eye[:-1]]), "Q": variance * (eye + 0.2), "M": eye[0]}
    return {"series": name, "v": noise, "mu0": [1.0] * n, "Sigma0": 3 * variance * eye, **matrices}


def save(name, **lists):
    def plain(value):
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, (list, np.ndarray)):
            return [plain(item) for item in value]
        return float(f"{value:.12g}") if isinstance(value, float) else value

    parts = [f'"tool": "statsmodels {statsmodels.__version__}"']
    for key, cases in lists.items():
        parts.append(f'"{key}": [\n' + ",\n".join(json.dumps(plain(c)) for c in cases) + "]")
    (FOLDER / f"{name}.json").write_text("{" + ",\n".join(parts) + "}\n")


for name, values in SERIES.items():
    (FOLDER / "series" / f"{name}.txt").write_text("".join(f"{value}\n" for value in values))
save("acf_pacf", cases=map(correlations, SERIES))
save("durbin_levinson", cases=[yule_walker(name, m) for name in SERIES for m in (1, 5)])
save(
    "innovations",
    cases=[moving_average(name, m) for name in SERIES for m in (2, 17)],
    preliminary=[preliminary("mixed", p, q) for p, q in ((1, 1), (2, 1), (1, 2), (3, 1))],
)
save("arma_fixed", cases=itertools.starmap(given_model, MODELS))
save(
    "ljung_box",
    raw=[{"series": name} | ljung_box(x, 20) for name, x in SERIES.items()],
    residuals=itertools.starmap(residual_test, MODELS),
)
orders = [(name, d, len(phi), len(theta)) for name, d, phi, theta in MODELS]
orders += [("noisy_level", 0, 1, 1), ("bursts", 0, 3, 0), ("mixed", 0, 0, 3), ("cycle", 0, 1, 1)]
save("arma_fits", cases=itertools.starmap(fitted, orders))
searches = ("short", 0, False), ("cycle", 0, True), ("mixed", 0, True), ("drift", 1, False)
save("arma_order", cases=itertools.starmap(best_order, searches))
save("exp_smoothing", cases=[smoothing(n, a) for n in ("short", "bursts") for a in (0.05, 0.7)])
LEVEL = state_model("noisy_level", [0.5], 8000, 8000.0)
CYCLES = [state_model("cycle", row, 200, 30.0) for row in ([1.3, -0.6], [1.2, -0.5, 0.1, -0.1])]
save("kalman_fixed", cases=map(kalman, [LEVEL, *CYCLES]))
save("kalman_em", cases=[em_path(LEVEL)])
