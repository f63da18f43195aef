import * as bson from 'bson';

/** Two ways to the same document: a `Builder` chain, and the peer's `serialize` of a literal. */
export function tenFields({ Builder, ObjectId }) {
  const { serialize } = bson;
  const id = new bson.ObjectId();
  const ourId = new ObjectId(id.toHexString());
  const created = new Date();
  const build = (label, index) =>
    new Builder()
      .append('_id', ourId)
      .append('name', label)
      .append('count', index)
      .append('price', index + 0.5)
      .append('active', true)
      .append('created', created)
      .append('note', null)
      .append('email', 'orders@example.com')
      .append('views', 1_234_567_890_123n)
      .object('address', (b) => b.append('city', 'Oslo').append('zip', 150))
      .obj();
  const literal = (label, index) =>
    serialize({
      _id: id,
      name: label,
      count: index,
      price: index + 0.5,
      active: true,
      created,
      note: null,
      email: 'orders@example.com',
      views: 1_234_567_890_123n,
      address: { city: 'Oslo', zip: 150 },
    });
  return { build, literal };
}
