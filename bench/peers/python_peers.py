"""Usage: python_peers.py arch|pandas FILE.csv. Prints one line of JSON."""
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


result = {"arch": fit_with_arch, "pandas": read_with_pandas}[sys.argv[1]](sys.argv[2])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps({**result, "megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10)}))
