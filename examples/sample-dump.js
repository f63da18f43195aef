import { Decimal128, Document, Double, ObjectId } from 'bsonobj';

const SHOPS = [
  ['Harbour Books', 'Oslo', 4.5, '1250.50'],
  ['The Map Room', 'Lisbon', 5, '980.00'],
  ['Paper & Thread', 'Kyoto', 4, '2210.75'],
  ['Second Chapter', 'Accra', 4.8, '640.10'],
  ['Night Owl Comics', 'Montréal', 3.9, '1775.00'],
];

/** A few made-up shops, one after another as `mongodump` writes them. */
export function sampleDump() {
  const docs = SHOPS.map(([name, city, rating, takings], index) =>
    Document.from({
      _id: ObjectId.fromTime(1_700_000_000 + index),
      name,
      address: { city },
      rating: new Double(rating),
      takings: new Decimal128(takings),
      account: 9_007_199_254_740_993n + BigInt(index),
    }),
  );
  return Buffer.concat(docs.map((doc) => doc.objdata()));
}
