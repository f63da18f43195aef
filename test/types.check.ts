// Compiled, not run: test/types.test.js checks it against the built declarations.

import {
  Builder,
  type Document,
  deserializeBson,
  deserializeJson,
  type Infer,
  type Long,
  type ObjectId,
  type Schema,
  schema,
  serializeToBson,
  serializeToJsonString,
} from 'bsonobj';
import { expectTypeOf } from 'vitest';

const doc = new Builder().obj();

expectTypeOf(doc.getString('a')).toEqualTypeOf<string>();
expectTypeOf(doc.getString('a', 'none')).toEqualTypeOf<string>();
expectTypeOf(doc.getString('a', undefined)).toEqualTypeOf<string | undefined>();
expectTypeOf(doc.getLong(['a.b'], null)).toEqualTypeOf<Long | null>();
expectTypeOf(doc.getField('a').get('date')).toEqualTypeOf<Date>();
expectTypeOf(doc.getField('a').as('int32', null).value).toEqualTypeOf<number | null>();
expectTypeOf(doc.vals('document')).toEqualTypeOf<Document[]>();

const User = schema.object({
  id: schema.objectId().storedAs('_id'),
  nick: schema.string().optional(),
  boss: schema.string().nullable(),
  visits: schema.int64().optional().default(0n),
  tags: schema.array(schema.object({ at: schema.date() })),
  scores: schema.record(schema.double()),
  home: schema.custom({
    type: URL,
    stored: schema.string(),
    encode: (url) => url.href,
    decode: (text) => new URL(text),
  }),
});

type Expected = {
  id: ObjectId;
  nick?: string | undefined;
  boss: string | null;
  visits: bigint;
  tags: { at: Date }[];
  scores: Record<string, number>;
  home: URL;
};

expectTypeOf<Infer<typeof User>>().toEqualTypeOf<Expected>();
expectTypeOf(deserializeBson(User, doc)).toEqualTypeOf<Expected>();

type Tree = { children: Tree[] };
const Tree: Schema<Tree> = schema.object({ children: schema.array(schema.lazy(() => Tree)) });

class Point {
  x = 0;
}

expectTypeOf(deserializeJson(Point, '{}')).toEqualTypeOf<Point>();
expectTypeOf(deserializeJson(schema.map(schema.instance(Point)), '{}')).toEqualTypeOf<
  Map<string, Point>
>();
expectTypeOf(serializeToJsonString(new Point())).toEqualTypeOf<string>();
serializeToBson({ children: [] }, { schema: Tree });
// @ts-expect-error The value must be of the schema's type.
serializeToBson({ children: [1] }, { schema: Tree });
// @ts-expect-error So must a default.
schema.int32().default('1');
