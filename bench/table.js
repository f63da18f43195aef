export function printTable(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell, column) =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  console.log(rows.map((row) => row.map(pad).join('  ')).join('\n'));
}

export const times = (ratio, digits = 1) =>
  Number.isFinite(ratio) ? `${ratio.toFixed(digits)}×` : '-';
export const nanoseconds = (time) =>
  Number.isFinite(time) ? `${Math.round(time).toLocaleString('en')} ns` : '-';

/** The rows whose name holds one of the comma-separated words; all of them when there is no word. */
export function rowsNamed(rows, filters) {
  const words = filters.flatMap((filter) => filter.split(',')).filter((word) => word !== '');
  const has = ({ name }, word) => name.toLowerCase().includes(word.toLowerCase());
  const unknown = words.find((word) => !rows.some((row) => has(row, word)));
  if (unknown !== undefined) {
    const names = rows.map(({ name }) => name).join('; ');
    console.error(`No row has "${unknown}" in its name; there are: ${names}`);
    process.exit(2);
  }
  return rows.filter((row) => words.length === 0 || words.some((word) => has(row, word)));
}
