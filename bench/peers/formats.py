"""Usage: formats.py write FOLDER, or formats.py read FILE. Reading prints one line of JSON."""
import json
import os
import resource
import sys
import time

import numpy
import pandas
import pyarrow
import pyarrow.parquet

ASSETS, DATES = 3000, 2500


def write(folder):
    os.chdir(folder)
    wide = pandas.DataFrame(
        numpy.random.default_rng(1).normal(0, 0.02, (DATES, ASSETS)),
        index=pandas.bdate_range("2010-01-04", periods=DATES, name="date"),
        columns=[f"T{asset:04}X" for asset in range(ASSETS)],
    )
    long = wide.rename_axis(columns="ticker").stack().rename("ret").reset_index()
    wide.to_parquet("wide.parquet")
    long.to_parquet("long.parquet")
    long.assign(open=long.ret + 9, high=long.ret + 10, low=long.ret + 8, volume=100).to_parquet("long-with-fields.parquet")
    long.assign(year=long.date.dt.year).to_parquet("long-by-year", partition_cols=["year"])
    wide.to_json("wide.json", date_format="iso")
    long.to_json("long.json", orient="records", date_format="epoch")

    part = pyarrow.Table.from_pandas(long.assign(ret=0.01))
    with pyarrow.parquet.ParquetWriter("too-many-rows.parquet", part.schema) as writer:
        for _ in range(8):
            writer.write_table(part)
    columns = {f"T{asset}": [0.01, -0.01] for asset in range(110_000)}
    pyarrow.parquet.write_table(pyarrow.table(columns), "too-many-columns.parquet", store_schema=False)


def as_panel(path):
    """The same job as ours: from the file to a matrix of dates by assets."""
    table = pandas.read_json(path) if path.endswith(".json") else pandas.read_parquet(path)
    return (table.pivot(index="date", columns="ticker", values="ret") if "ret" in table else table).to_numpy()


def read(path):
    started = time.perf_counter()
    values = as_panel(path)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps({"seconds": seconds, "megabytes": megabytes, "squares": float((values**2).sum())}))


{"write": write, "read": read}[sys.argv[1]](sys.argv[2])
