"""Reads each of some tables with Spark's default settings, and writes its rows as `assertSameValues` takes them."""

import json
import struct
import sys

import pyarrow as pa
from pyspark.sql import SparkSession


def without_times(kind):
    """Python's dates end at the year 9999."""
    if pa.types.is_timestamp(kind):
        return pa.int64()
    if pa.types.is_map(kind):
        return pa.map_(kind.key_type, without_times(kind.item_type))
    if pa.types.is_list(kind):
        return pa.list_(without_times(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct([(field.name, without_times(field.type)) for field in kind])
    return kind


def plain(value, kind):
    if value is None:
        return None
    if pa.types.is_timestamp(kind):
        return {"time": {"bigint": str(value // 1000)}}
    if pa.types.is_map(kind):
        return {"entries": [[key, plain(item, kind.item_type)] for key, item in value]}
    if pa.types.is_list(kind):
        return [plain(item, kind.value_type) for item in value]
    if pa.types.is_struct(kind):
        return {"fields": [plain(value[field.name], field.type) for field in kind]}
    if pa.types.is_decimal(kind):
        return {"unscaled": {"bigint": format(value, f".{kind.scale}f").replace(".", "")}, "scale": kind.scale}
    if pa.types.is_integer(kind):
        return {"bigint": str(value)}
    if pa.types.is_floating(kind):
        return {"double": struct.pack("<d", value).hex()}
    return {"hex": value.hex()} if isinstance(value, bytes) else value


def rows_of(spark, path):
    try:
        table = spark.read.parquet(path).toArrow()
    except Exception as error:
        return {"error": str(error)[:500]}
    columns = [
        [plain(value, column.type) for value in column.cast(without_times(column.type)).to_pylist()]
        for column in table.columns
    ]
    return [{"fields": list(row)} for row in zip(*columns)]


spark = SparkSession.builder.getOrCreate()
with open(sys.argv[1], "w") as out:
    json.dump([rows_of(spark, path) for path in sys.argv[2:]], out)
