"""Usage: python_peers.py arch|pandas FILE.csv, or clarabel FILE.json. Prints one line of JSON."""
import json
import resource
import statistics
import sys
import time

import pandas


def timed(work):
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def fit_with_arch(path):
    import arch

    def fit(x):
        # The backcast makes its recursion start where ours does.
        return arch.arch_model(x, mean="Zero", rescale=False).fit(disp="off", backcast=(x**2).mean())

    columns = pandas.read_csv(path, index_col=0).to_numpy().T.copy()
    runs = [timed(lambda: fit(x)) for x in columns]
    return {
        "version": arch.__version__,
        "seconds": statistics.median(seconds for seconds, _ in runs),
        "logLikelihood": sum(model.loglikelihood for _, model in runs),
    }


def read_with_pandas(path):
    times = [timed(lambda: pandas.read_csv(path).size)[0] for _ in range(3)]
    return {"version": pandas.__version__, "seconds": statistics.median(times)}


def solve_with_clarabel(path):
    """The variables are w, then any u >= |w|, any t >= |w - holdings|, and for a factor model y = root' B' (w - benchmark)."""
    import clarabel
    import numpy as np
    from scipy import sparse

    with open(path) as file:
        problem = json.load(file)
    n = len(problem.get("holdings") or problem["lower"])
    loadings = np.reshape(problem["loadings"], (n, -1)) if "loadings" in problem else np.zeros((n, 0))
    sizes = [n, n * ("maxLeverage" in problem), n * ("holdings" in problem), loadings.shape[1]]
    starts = np.cumsum([0] + sizes)
    w, u, t, y = (sparse.eye(size, starts[-1], start, format="csr") for size, start in zip(sizes, starts))

    def total(block):
        return sparse.csr_matrix(block.sum(axis=0))

    equal, below = [(total(w), [1.0])], []
    if "lower" in problem:
        lower, upper = np.array(problem["lower"]), np.array(problem["upper"])
        below += [(-w, -lower), (w[upper < 1], upper[upper < 1])]
    for row in problem["rows"]:
        line = sparse.csr_matrix(row["values"]) @ w
        below += [(sign * line, [sign * row[end]]) for sign, end in ((1, "max"), (-1, "min")) if end in row]
    if "maxLeverage" in problem:
        below += [(w - u, np.zeros(n)), (-w - u, np.zeros(n)), (total(u), [problem["maxLeverage"]])]
    if "holdings" in problem:
        held = np.array(problem["holdings"])
        below += [(w - t, held), (-w - t, -held), (total(t), [problem["maxTurnover"]])]

    # Its tolerances are partly absolute, so the objective and the cone are scaled to about 1.
    quadratic, linear, cone = sparse.csc_matrix((starts[-1],) * 2), np.zeros(starts[-1]), []
    if "matrix" in problem:
        covariance = np.reshape(problem["matrix"], (n, n))
        quadratic = sparse.triu(w.T @ sparse.csr_matrix(covariance / covariance[0, 0]) @ w, format="csc")
    else:
        mean, benchmark, limit = np.array(problem["mean"]), np.array(problem["benchmark"]), problem["limit"]
        linear = (problem["cost"] * total(t).toarray()[0] - w.T @ mean) / abs(mean).max()
        roots = np.sqrt(problem["specific"]) / limit
        equal.append((sparse.csr_matrix(loadings.T / limit) @ w - y, loadings.T @ benchmark / limit))
        cone = [(0 * total(w), [1.0]), (-y, np.zeros(sizes[3])), (-sparse.diags(roots) @ w, -roots * benchmark)]

    kinds = (clarabel.ZeroConeT, clarabel.NonnegativeConeT, clarabel.SecondOrderConeT)
    cones = [kind(sum(len(ends) for _, ends in part)) for kind, part in zip(kinds, (equal, below, cone)) if part]
    rows = sparse.vstack([lines for lines, _ in equal + below + cone], format="csc")
    ends = np.concatenate([ends for _, ends in equal + below + cone])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    runs = [timed(lambda: clarabel.DefaultSolver(quadratic, linear, rows, ends, cones, settings).solve()) for _ in range(3)]
    weights = np.array(runs[0][1].x[:n])
    aim = weights @ covariance @ weights if "matrix" in problem else mean @ weights - problem["cost"] * abs(weights - held).sum()
    return {"version": clarabel.__version__, "seconds": statistics.median(seconds for seconds, _ in runs), "aim": aim}


result = {"arch": fit_with_arch, "clarabel": solve_with_clarabel, "pandas": read_with_pandas}[sys.argv[1]](sys.argv[2])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps({**result, "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10)}))
