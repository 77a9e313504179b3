"""Usage: python_peers.py arch|pandas FILE.csv, or cvxopt FILE.json. Prints one line of JSON."""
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


def solve_with_cvxopt(path):
    """The variables are w, then u >= |w|, then t >= |w - holdings|. All but the covariance is sparse."""
    import cvxopt
    from cvxopt import matrix, sparse, spdiag, spmatrix

    with open(path) as file:
        problem = json.load(file)
    holdings, groups = problem["holdings"], problem["groups"]
    n = len(holdings)
    covariance = matrix(problem["matrix"], (n, n))
    # Its tolerances are partly absolute, so the variances are scaled to about 1.
    objective = spdiag([covariance / covariance[0], spmatrix([], [], [], (2 * n, 2 * n))])

    def block(k):
        return spmatrix(1.0, range(n), range(k * n, (k + 1) * n), (n, 3 * n))

    def total(columns):
        return spmatrix(1.0, [0] * len(columns), columns, (1, 3 * n))

    w, u, t = (block(k) for k in range(3))
    sums = [group["entries"] for group in groups] + [range(n, 2 * n), range(2 * n, 3 * n)]
    rows = sparse([w - u, -w - u, w - t, -w - t] + [total(columns) for columns in sums])
    caps = [group["max"] for group in groups] + [problem["maxLeverage"], problem["maxTurnover"]]
    limits = matrix([0.0] * (2 * n) + holdings + [-held for held in holdings] + caps)

    def solve():
        quiet = {"show_progress": False}
        return cvxopt.solvers.qp(objective, matrix(0.0, (3 * n, 1)), rows, limits, total(range(n)), matrix(1.0), options=quiet)

    runs = [timed(solve) for _ in range(3)]
    weights = runs[0][1]["x"][:n]
    return {
        "version": cvxopt.__version__,
        "seconds": statistics.median(seconds for seconds, _ in runs),
        "variance": (weights.T * covariance * weights)[0],
    }


result = {"arch": fit_with_arch, "cvxopt": solve_with_cvxopt, "pandas": read_with_pandas}[sys.argv[1]](sys.argv[2])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps({**result, "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10)}))
