import { checkUUIDOrder } from '../../core/values/uuid.js';
import type { Documents } from '../../stream/document-stream.js';
import { blockFeed } from '../engine/output/feed.js';
import { Pinned } from '../engine/output/pinned.js';
import { reporterOf } from '../engine/reporter.js';
import { DocumentEncoder } from '../files/encode-documents.js';
import { schemaOf } from '../table/pinned/from-shape.js';
import type { ParquetSchema } from '../table/pinned/schema.js';
import { Shape } from '../table/shape/shape.js';
import type { WriteOptions } from './write-documents.js';

/**
 * A schema that fits some documents, for the option `schema` of `writeDocuments`. Its table has the name `table`.
 * Given a `schema`, it adds to that, and changes none of its columns.
 *
 * @example
 * const schema = await parquetSchemaOf(openDocuments('monday.bson'));
 * await writeDocuments(openDocuments('tuesday.bson'), 'lake/tuesday.parquet', { schema });
 */
export async function parquetSchemaOf(
  docs: Documents,
  { table = '', uuid = 'standard', schema }: Pick<WriteOptions, 'table' | 'uuid' | 'schema'> = {},
): Promise<ParquetSchema> {
  checkUUIDOrder(uuid);
  const old = schema === undefined ? undefined : Pinned.of(schema, uuid).schema;
  const state = { options: { read: {} }, reporter: reporterOf({}) };
  const feed = blockFeed(state, new DocumentEncoder({ format: 'bson' }).encode(docs));
  const shape = new Shape('schema');
  for await (const part of feed.run({ kind: 'shape', purpose: 'schema' }))
    if (part.shape) shape.merge(part.shape);
  return schemaOf(new Map([[table, shape]]), uuid, old);
}
