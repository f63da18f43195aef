import { Document } from '../../../core/document/document.js';
import type { UUIDOrder } from '../../../core/values/uuid.js';
import { BSONError, expected, quote } from '../../../core/wire/errors/bson-error.js';
import { readDocuments } from '../../../stream/read-documents.js';
import { errorIn, inFile } from '../../files/file-errors.js';
import { readSmallFile } from '../../files/read-file.js';
import type { Struct } from '../../table/parquet/layout.js';
import { type ParquetSchema, tableNamesOf } from '../../table/pinned/schema.js';
import { type Tables, tablesOf } from '../../table/pinned/tables.js';
import type { Reporter } from '../reporter.js';

/** How many tables an error lists. */
const LISTED = 5;

/** A checked schema, and the choice of its table for an output. */
export class Pinned {
  /** As it was given. */
  readonly schema: ParquetSchema;
  private readonly tables: Tables;
  private readonly file: string;

  private constructor(schema: Document, uuid: UUIDOrder | undefined, file: string) {
    this.tables = tablesOf(schema, uuid);
    this.schema = JSON.parse(schema.jsonString('plain'));
    this.file = file;
  }

  static of(schema: ParquetSchema, uuid: UUIDOrder | undefined): Pinned {
    if (typeof schema === 'object' && schema !== null && !Array.isArray(schema))
      return new Pinned(Document.from(schema), uuid, '');
    throw expected(
      'invalid-argument',
      'a schema from parquetSchemaOf, or from JSON.parse of its file',
      schema,
    );
  }

  static async read(file: string, uuid: UUIDOrder | undefined): Promise<Pinned> {
    try {
      const [schema, more] = await readDocuments(readSmallFile(file), {
        format: 'json',
      }).toArray();
      if (schema && !more) return new Pinned(schema, uuid, file);
      throw new BSONError(
        'invalid-argument',
        'A schema file is one JSON object, with "version" and "tables"',
      );
    } catch (error) {
      const isJSON = error instanceof BSONError && error.code !== 'invalid-argument';
      throw errorIn(file, isJSON ? new BSONError('invalid-argument', error.reason, error) : error);
    }
  }

  /** The table of a dump's collection. The folder of one database is often named for its day, so the short name will do. */
  tableOf(collection: string): Struct {
    const table = this.find(collection);
    if (table) return table;
    throw this.lacking(`no table for ${quote(collection)}`);
  }

  /**
   * The table for one file, and a check of each collection that turns out to go into it.
   *
   * @param table The one that the user picked, which is taken for any input.
   * @param names The collections of the input, as far as they are known before it is read.
   * @param guesses What the names of its files suggest.
   */
  choose(
    table: string | undefined,
    names: string[],
    guesses: string[],
    reporter: Reporter,
  ): PinnedTable {
    const picked = table === undefined ? undefined : this.tables.get(table);
    if (picked) return { root: picked };
    if (table !== undefined) throw this.lacking(`no table ${quote(String(table))}`);
    const [only, other] = this.tables;
    if (only?.[0] === '' && !other) return { root: only[1] };
    const found = new Set(
      names.length > 0
        ? names.map((name) => this.tableOf(name))
        : guesses.map((name) => this.find(name)),
    );
    const root =
      (found.size === 1 && [...found][0]) ||
      (names.length === 0 && (other ? this.tables.get('') : only?.[1]));
    const unclear = (): BSONError =>
      this.lacking('no one table for this input', reporter.advice('table', 'picks one'));
    if (!root) throw unclear();
    return {
      root,
      check: (collection) => {
        if (this.tableOf(collection) !== root) throw unclear();
      },
    };
  }

  private find(collection: string): Struct | undefined {
    return tableNamesOf(collection)
      .map((name) => this.tables.get(name))
      .find(Boolean);
  }

  private lacking(what: string, remedy = ''): BSONError {
    const names = [...this.tables.keys()].map((name) => quote(name));
    const listed = [...names.slice(0, LISTED), ...(names.length > LISTED ? ['…'] : [])].join(', ');
    const error = new BSONError(
      'invalid-argument',
      `The schema has ${what}; it has ${listed || 'none'}${remedy}`,
    );
    return inFile(this.file, error);
  }
}

/** The pinned columns of one output. */
export interface PinnedTable {
  readonly root: Struct;
  /** Throws for a collection whose table is another. */
  readonly check?: (collection: string) => void;
}
