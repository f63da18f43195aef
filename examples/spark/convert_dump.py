"""Converts a mongodump folder to Parquet across a Spark cluster, by one schema.

    spark-submit convert_dump.py DUMP SCHEMA OUT

Each collection becomes a table, OUT/db/collection/. The three paths and the bsonobj command
have to be the same on the driver and on every executor, as on a shared file system.
"""

import argparse
import json
import shlex
import shutil
import subprocess
import tempfile
import uuid
from pathlib import Path
from urllib.parse import unquote

from pyspark.sql import SparkSession

CHUNK = 1 << 20


def ranges_of(file, size):
    """Cuts a file into (file, start, end), each of whole documents. A gzipped one cannot be cut."""
    total = file.stat().st_size
    if file.suffix == ".gz" or total <= size:
        return [(file, 0, total)]
    starts, at = [0], 0
    with file.open("rb", buffering=CHUNK) as source:
        while at < total:
            if at - starts[-1] >= size:
                starts.append(at)
            source.seek(at)
            length = int.from_bytes(source.read(4), "little")
            if length < 5 or at + length > total:
                raise ValueError(f"{file} is damaged at byte {at}; see bsonobj find --skip-bad")
            at += length
    return [(file, start, end) for start, end in zip(starts, starts[1:] + [total])]


def collection_of(file):
    return file.parent.name, file.name.removesuffix(".gz").removesuffix(".bson")


def convert(task, command, tables, attempts):
    """Writes a file that no other attempt knows of, and gives what the driver needs to place it."""
    file, start, end = task
    database, name = collection_of(file)
    table = f"{database}.{unquote(name)}"
    part = attempts / f"{uuid.uuid4()}.parquet"
    arguments = ["--input-format", "bson", "--threads", "1", "--out", part]
    arguments += ["--table", table if table in tables else unquote(name)]
    with tempfile.TemporaryFile() as said, file.open("rb") as source:
        child = subprocess.Popen(command + arguments, stdin=subprocess.PIPE, stderr=said)
        try:
            with child.stdin as pipe:
                source.seek(start)
                for at in range(start, end, CHUNK):
                    wanted = min(CHUNK, end - at)
                    if pipe.write(source.read(wanted)) != wanted:
                        raise ValueError(f"{file} became shorter")
        except BrokenPipeError:
            pass  # Its status says why.
        status = child.wait()
        said.seek(0)
        notices = said.read().decode()
    if status != 0:
        raise RuntimeError(f"{file}, from byte {start}: {notices}")
    return part, Path(database, name, f"part-{start:015}.parquet"), notices


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name in ["dump", "schema", "out"]:
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    parser.add_argument("--command", default="bsonobj", help="how to run bsonobj")
    parser.add_argument("--range-mb", type=float, default=256, help="the BSON in one task")
    args = parser.parse_args()
    files = sorted([*args.dump.glob("*/*.bson"), *args.dump.glob("*/*.bson.gz")])
    if not files:
        parser.error(f"{args.dump} has no DATABASE/COLLECTION.bson")
    if args.out.exists():
        parser.error(f"{args.out} is there already")

    command = shlex.split(args.command) + ["find", "--format", "parquet", "--schema", args.schema]
    draft = args.out.with_name(f"_draft-{uuid.uuid4()}")
    attempts, result = draft / "attempts", draft / "result"
    attempts.mkdir(parents=True)
    try:
        # A quick run that fails if the dump has lost a collection, or the schema lacks one.
        check = [args.dump, "--limit", "0", "--out", f"{draft}/check/"]
        if subprocess.run(command + check).returncode != 0:
            raise SystemExit(1)
        tables = set(json.loads(args.schema.read_bytes())["tables"])

        spark = SparkSession.builder.appName("bsonobj").getOrCreate().sparkContext
        size = args.range_mb * 1e6
        tasks = spark.parallelize(files, len(files)).flatMap(lambda f: ranges_of(f, size)).collect()
        job = spark.parallelize(tasks, len(tasks)).map(lambda t: convert(t, command, tables, attempts))
        # Spark gives one result for each task, however often it ran. The other attempts are thrown away.
        for part, place, notices in job.collect():
            (result / place).parent.mkdir(parents=True, exist_ok=True)
            part.rename(result / place)
            for line in notices.splitlines():
                print(f"{place}: {line}")
        result.rename(args.out)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


if __name__ == "__main__":
    main()
