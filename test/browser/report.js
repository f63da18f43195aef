/** Prints the results of `check`, and gives whether all passed. */
export function report(results) {
  const failed = results.filter(
    ([, actual, expected]) => JSON.stringify(actual) !== JSON.stringify(expected),
  );
  for (const [name, actual, expected] of failed) {
    console.error(`${name}: expected ${JSON.stringify(expected)}, got ${JSON.stringify(actual)}`);
  }
  console.log(`${results.length - failed.length} passed, ${failed.length} failed`);
  return failed.length === 0;
}
