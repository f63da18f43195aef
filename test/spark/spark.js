// The real Spark, on loopback, from the Python in BSONOBJ_SPARK_PYTHON.

import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const python = process.env.BSONOBJ_SPARK_PYTHON ?? 'python3';
const HOST = '127.0.0.1';

/** Runs `spark-submit` in `folder`. */
export function submit(folder, master, ...args) {
  const program = 'import pyspark; print(pyspark.__path__[0])';
  const home = String(execFileSync(python, ['-c', program])).trim();
  const settings = [
    `spark.driver.host=${HOST}`,
    `spark.driver.bindAddress=${HOST}`,
    'spark.ui.enabled=false',
    `spark.local.dir=${folder}`,
  ].flatMap((each) => ['--conf', each]);
  return spawnSync(join(home, 'bin/spark-submit'), ['--master', master, ...settings, ...args], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 1e8,
    env: {
      ...process.env,
      SPARK_HOME: home,
      SPARK_SCALA_VERSION: '2.13',
      SPARK_LOCAL_IP: HOST,
      PYSPARK_PYTHON: python,
    },
  });
}

const revive = (_, value) =>
  value?.bigint
    ? BigInt(value.bigint)
    : value?.double
      ? Buffer.from(value.double, 'hex').readDoubleLE()
      : value;

/** For each file or folder, its rows, or `{ error }`. Spark is slow to start, so ask for many at once. */
export function readWithSpark(folder, paths) {
  const out = join(folder, 'rows.json');
  const script = new URL('read.py', import.meta.url).pathname;
  const { status, stderr } = submit(folder, 'local[2]', script, out, ...paths);
  if (status !== 0) throw new Error(stderr.slice(-3000));
  return JSON.parse(readFileSync(out, 'utf8'), revive);
}
