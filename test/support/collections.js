/** Made-up collections, with the shapes that could pass a nested document off as a whole one. */
export function collectionsOf({ Document, ObjectId }) {
  const id = (n) => new ObjectId((n * 0x9e3779b1).toString(16).padStart(24, '6'));
  const range = (length, make) => Array.from({ length }, (_, n) => Document.from(make(n)));
  return {
    'small ids': range(200, (n) => ({ _id: n })),
    orders: range(30, (n) => ({
      _id: id(n),
      note: `é "${n}" {} ${'x'.repeat(n % 7)}`,
      items: Array.from({ length: n % 5 }, (_, i) => ({ _id: id(n + i + 99), sku: i, size: {} })),
      total: n + 0.5,
      to: { _id: id(n + 500), city: 'Oslo', at: [n, 5] },
    })),
    trees: range(30, (n) => ({
      _id: n,
      children: [1, 2, 3, 4].slice(n % 5).map((i) => ({ _id: 1000 * i + n, children: [] })),
    })),
  };
}
