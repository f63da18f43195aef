import { execFileSync } from 'node:child_process';
import { buildsOf, libraryIn } from '../builds.js';
import { geometricMean } from '../measure.js';
import { nanoseconds, printTable, rowsNamed, times } from '../table.js';
import { rowsOf } from './rows.js';

/** A row under this ratio is flagged. */
const LEVEL = 0.9;

const ratioOf = (results) => geometricMean(results.map(({ ours, peer }) => peer / ours));
const shown = (results) => times(ratioOf(results), ratioOf(results) < 10 ? 2 : 1);

/** The table's cells, from this build's results and perhaps an earlier one's, and the rows to flag. */
export function reportOf(rows, [now, before], against) {
  const of = (results, row) => results.filter(({ name }) => name === row.name);
  const collections = [...new Set(now.map(({ collection }) => collection))].filter(
    (name) => name !== 'mixed',
  );
  const slow = rows.filter((row) => ratioOf(of(now, row)) < LEVEL);
  const noteOn = (row) => {
    if (of(now, row).length === 0) return 'not in this build';
    if (row.peer === undefined) return 'no peer';
    return slow.includes(row) ? `UNDER ${LEVEL}×` : '';
  };
  const cells = (row) => [
    row.name,
    ...['ours', 'peer'].map((side) => nanoseconds(geometricMean(of(now, row).map((r) => r[side])))),
    ...(before ? [shown(of(before, row))] : []),
    shown(of(now, row)),
    ...collections.map((name) =>
      row.isPerCollection ? shown(of(now, row).filter((r) => r.collection === name)) : '',
    ),
    noteOn(row),
  ];
  const heading = [
    'call',
    'ours',
    'peer',
    ...(before ? [`at ${against}`] : []),
    'ratio',
    ...collections,
    '',
  ];
  return { table: [heading, ...rows.map(cells)], slow: slow.map(({ name }) => name) };
}

export async function printCalls(filters, { against, smoke: isSmoke }) {
  const builds = buildsOf(against);
  const rows = rowsNamed(rowsOf(await libraryIn(builds[0])), filters);
  const results = builds.map(() => []);
  for (const batch of new Set(rows.map((row) => row.process))) {
    const names = rows.filter((row) => row.process === batch).map(({ name }) => name);
    for (const [index, build] of builds.entries()) {
      const args = ['bench/calls/process.js', JSON.stringify({ build, names, isSmoke })];
      results[index].push(...JSON.parse(execFileSync(process.execPath, args)));
    }
  }
  const { table, slow } = reportOf(rows, results, against);
  printTable(table);
  if (isSmoke) {
    console.log('\nThe rows ran and passed their checks. Nothing was timed.');
    return;
  }
  console.log('\nTimes are for one call. A ratio is the peer’s time over ours.');
  console.log(
    'With a ratio for each collection, a row has their geometric mean; the others ran on a mix.',
  );
  console.log(`Under ${LEVEL}×: ${slow.join('; ') || 'none'}.`);
}
