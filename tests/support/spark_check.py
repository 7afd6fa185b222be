"""Runs exported SQL on a real local Spark, and compares each row with `predict`.

It needs Java and `pip install pyspark`, and takes a minute, so it is not among the tests:

    PYTHONPATH=tests python -m support.spark_check
"""

import itertools
import os
import sys
import tempfile
from datetime import UTC, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

import lukas
from lukas.model.model import Model
from support.typed_cases import typed_rules, typed_table

ZONES = ["UTC", "Asia/Kolkata", "America/Los_Angeles"]
FORMULAS = [
    *("single <= 0.1", "single > 1000000", "single is missing or single < 0", "single = 0.1"),
    *("zoned > 2021-03-01T12:30", "zoned <= 2021-03-01T12:30", "clock > -00:00:00.5"),
]


def table():
    columns = typed_table()
    rows = len(columns["age"])
    columns["clock"] = [c and timedelta(hours=c.hour, minutes=c.minute) for c in columns["clock"]]
    columns["zoned"] = [seen and seen.replace(tzinfo=UTC) for seen in columns["seen"]]
    columns["single"] = np.resize(np.float32([0.1, 0.2, 1000001, np.nan]), rows)
    return columns


def checks(columns):
    """Each subject, with what to give and the right answers."""
    rules = typed_rules() + [lukas.parse_rule(f"a if {each} otherwise b") for each in FORMULAS]
    for rule in rules:
        yield rule, None, rule.predict(columns)
        if "size (cm)" not in rule.columns:
            # As the command exports it, which reads further spellings.
            yield Model(rule), None, rule.predict(columns)
    quantity = lukas.parse_rule("y = 2.5 plus (1200 if age > 18..64, -0.1 if x and not sure)")
    yield quantity, None, quantity.predict(columns)
    frame = pd.DataFrame({"age": columns["age"], "x": columns["x"]})
    labels = frame.age.fillna(0) + 40 * frame.x.fillna(0) + np.resize([-9, 0, 9], len(frame)) > 55
    for form in ("logic", "points"):
        model = lukas.RuleClassifier(effort="quick", form=form, positive=True).fit(frame, labels)
        yield model, "probability", model.predict_proba(frame)[:, 1]


def main():
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    from pyspark.sql import SparkSession
    from pyspark.sql.functions import expr

    columns, wrong = table(), 0
    cases = list(checks(columns))
    queries = [lukas.export(each, "sql", dialect="spark", give=give) for each, give, _ in cases]
    with tempfile.TemporaryDirectory() as folder:
        settings = {
            "spark.ui.enabled": "false",
            "spark.ui.showConsoleProgress": "false",
            "spark.driver.host": "127.0.0.1",
            "spark.sql.warehouse.dir": folder,
        }
        spark = SparkSession.builder.master("local[1]").config(map=settings).getOrCreate()
        spark.sparkContext.setLogLevel("ERROR")
        path = str(Path(folder, "t.parquet"))
        pq.write_table(pa.table(columns | {"place": range(len(columns["age"]))}), path)
        rows = spark.read.parquet(path)
        rows = rows.withColumn("clock", expr("make_dt_interval(0, 0, 0, clock / 1000000)"))
        rows.createTempView("t")
        for zone, ansi in itertools.product(ZONES, ("true", "false")):
            spark.conf.set("spark.sql.session.timeZone", zone)
            spark.conf.set("spark.sql.ansi.enabled", ansi)
            found = spark.sql(f"SELECT {', '.join(queries)} FROM t ORDER BY place").collect()
            for (subject, _, right), given in zip(cases, zip(*found, strict=True), strict=True):
                is_number = isinstance(given[0], float)
                if not (
                    np.allclose(given, right, 0, 1e-9) if is_number else list(given) == list(right)
                ):
                    wrong += 1
                    print(f"differs in {zone}, with ANSI {ansi}:\n{subject}")
        print(f"Spark {spark.version}: {len(cases)} queries in each setting, {wrong} differ")
        spark.stop()
    return int(bool(wrong))


if __name__ == "__main__":
    sys.exit(main())
