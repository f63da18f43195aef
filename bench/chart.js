const [WIDTH, LEFT, RIGHT, TOP, ROW] = [720, 130, 60, 46, 26];

/** An SVG bar for each `{ name, ratio }`, on a linear scale from zero. */
export function chartOf(rows, title) {
  const scale = (WIDTH - LEFT - RIGHT) / Math.max(...rows.map(({ ratio }) => ratio));
  const height = TOP + rows.length * ROW + 28;
  const bars = rows.flatMap(({ name, ratio }, index) => {
    const [y, length] = [TOP + index * ROW, Math.round(ratio * scale)];
    return [
      `<text x="${LEFT - 8}" y="${y + 14}" text-anchor="end">${name}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${length}" height="19" fill="#2b7a5b"/>`,
      `<text x="${LEFT + length + 6}" y="${y + 14}">${ratio.toFixed(1)}×</text>`,
    ];
  });
  const peer = (LEFT + scale).toFixed(1);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" role="img" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" fill="#fff"/>`,
    `<text x="16" y="26" font-size="15" font-weight="bold">${title}</text>`,
    ...bars,
    `<path d="M${peer} ${TOP - 4}V${height - 24}" stroke="#1f2328" stroke-dasharray="3 3"/>`,
    `<text x="${peer}" y="${height - 10}" text-anchor="middle">peer</text>`,
    '</svg>\n',
  ].join('\n');
}
