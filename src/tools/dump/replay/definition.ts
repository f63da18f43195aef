import { Document } from '../../../core/document/document.js';
import type { Element } from '../../../core/document/element.js';
import { BSONError, quote } from '../../../core/wire/errors/bson-error.js';
import { parseMetadata } from '../catalog.js';

const ID_INDEX = { v: 2, key: { _id: 1 }, name: '_id_' };
const BUCKET_SPANS = new Map([
  ['seconds', 3600],
  ['minutes', 86_400],
  ['hours', 2_592_000],
]);
/** The fields of `collMod` that set the option of their own name. */
const SAME_NAMES = [
  ...['validator', 'validationLevel', 'validationAction', 'expireAfterSeconds'],
  ...['changeStreamPreAndPostImages', 'recordPreImages'],
];
/** Each field that sets an option, with that option's name. */
const OPTIONS = new Map([
  ['cappedSize', 'size'],
  ['cappedMax', 'max'],
  ...SAME_NAMES.map((name) => [name, name] as const),
]);
/** These change nothing that a dump keeps. */
const UNKEPT = [
  'collMod',
  'timeseriesBucketsMayHaveMixedSchemaData',
  'usePowerOf2Sizes',
  'noPadding',
];

/** The most documents and bytes that a capped collection holds. */
export interface Cap {
  readonly max: number;
  readonly size: number;
}

/** What the server keeps a collection's documents in the order of, where that is a promise. */
export type Order = 'inserts' | 'id' | undefined;

/** A collection's options and indexes, as `mongodump` would write them. */
export class Definition {
  /** A command has changed it since it was read. */
  isChanged = false;
  readonly uuid: string | undefined;
  readonly order: Order;
  options: Document;
  private indexes: Document[];

  constructor(options: Document, indexes: Document[], uuid?: string) {
    this.options = options.getOwned();
    this.indexes = indexes.map((index) => index.getOwned());
    this.uuid = uuid;
    const isClustered =
      options.hasField('timeseries') || options.getField('clusteredIndex').trueValue();
    this.order = isClustered ? 'id' : this.cap() && 'inserts';
  }

  static fromMetadata(text: string): Definition {
    const about = parseMetadata(text || '{}');
    const indexes = about.getObjectField('indexes').vals('document');
    return new Definition(
      about.getObjectField('options'),
      indexes,
      about.getString('uuid', undefined),
    );
  }

  static fromCreate(command: Document, uuid: string | undefined): Definition {
    const isSeries = command.hasField('timeseries');
    // The server makes the validator and the order of a time series' buckets itself.
    const unlisted = [
      'create',
      'idIndex',
      'temp',
      ...(isSeries ? ['validator', 'clusteredIndex'] : []),
    ];
    const options = unlisted.reduce((rest, name) => rest.remove(name), command);
    const hasNoIndex = command.hasField('clusteredIndex') || command.get('autoIndexId') === false;
    const indexes = hasNoIndex ? [] : [command.getDocument('idIndex', Document.from(ID_INDEX))];
    return Object.assign(new Definition(options, indexes, isSeries ? undefined : uuid), {
      isChanged: true,
    });
  }

  /** The text of its `.metadata.json`. */
  text(collectionName: string): string {
    const { options, indexes, uuid } = this;
    const type = options.hasField('timeseries')
      ? 'timeseries'
      : options.hasField('viewOn')
        ? 'view'
        : 'collection';
    const about = {
      ...(!options.isEmpty() && { options }),
      indexes,
      ...(uuid && { uuid }),
      collectionName,
      type,
    };
    return Document.from(about).jsonString('canonical');
  }

  isView(): boolean {
    return this.options.hasField('viewOn') && !this.options.hasField('timeseries');
  }

  cap(): Cap | undefined {
    const { options } = this;
    if (!options.getField('capped').trueValue()) return undefined;
    const [max, size] = ['max', 'size'].map((name) => options.getNumber(name, 0));
    return {
      max: max > 0 ? max : Number.POSITIVE_INFINITY,
      size: size || Number.POSITIVE_INFINITY,
    };
  }

  addIndex(spec: Document): void {
    const index = this.options.hasField('timeseries') ? this.ofMeasurements(spec) : spec;
    this.dropIndex(index.getString('name'));
    this.indexes.push(index.getOwned());
  }

  dropIndex(name: string): void {
    this.indexes = this.indexes.filter((index) =>
      name === '*' ? index.get('name') === ID_INDEX.name : index.get('name') !== name,
    );
    this.isChanged = true;
  }

  /** Takes a `collMod`. */
  modify(command: Document): void {
    this.isChanged = true;
    for (const field of command.elems()) {
      const option = OPTIONS.get(field.name);
      if (option !== undefined)
        this.options = isOff(field) ? this.options.remove(option) : this.options.set(option, field);
      else if (field.name === 'index') this.modifyIndex(field.embeddedObject());
      else if (field.name === 'timeseries') this.modifyBuckets(field.embeddedObject());
      else if (!UNKEPT.includes(field.name))
        throw new BSONError(
          'unknown-field',
          `What collMod does with ${quote(field.name)} is not known`,
        );
    }
    if (!command.getFieldNames().some((name) => name.startsWith('validat'))) return;
    for (const [name, value] of [
      ['validationLevel', 'strict'],
      ['validationAction', 'error'],
    ])
      if (!this.options.hasField(name)) this.options = this.options.set(name, value);
  }

  private modifyIndex(change: Document): void {
    const pattern = change.getDocument('keyPattern', undefined);
    const isMeant = (index: Document): boolean =>
      pattern
        ? pattern.woCompare(index.getObjectField('key')) === 0
        : index.get('name') === change.get('name');
    const modified = (index: Document, field: Element): Document => {
      if (field.name === 'name' || field.name === 'keyPattern') return index;
      if (field.name === 'forceNonUnique') return index.remove('unique');
      if (field.name === 'unique') return index.remove('prepareUnique').set('unique', field);
      return isOff(field) ? index.remove(field.name) : index.set(field.name, field);
    };
    this.indexes = this.indexes.map((index) =>
      isMeant(index) ? change.elems().reduce(modified, index) : index,
    );
  }

  private modifyBuckets(change: Document): void {
    const span = BUCKET_SPANS.get(change.getStringField('granularity'));
    const replaced = span ? 'bucketRoundingSeconds' : 'granularity';
    let series = this.options.getObjectField('timeseries').remove(replaced);
    for (const field of change.elems()) series = series.set(field.name, field);
    this.options = this.options.set(
      'timeseries',
      span ? series.set('bucketMaxSpanSeconds', span) : series,
    );
  }

  /** The oplog has the index of a time series as it is on the buckets. A dump has it as it was asked for. */
  private ofMeasurements(spec: Document): Document {
    const original = spec.getDocument('originalSpec', undefined);
    // The server adds this one itself, and mongorestore cannot do without it.
    const version = spec.getField('2dsphereIndexVersion');
    if (original !== undefined)
      return version.eoo() ? original : original.set(version.name, version);
    const meta = this.options.getString('timeseries.metaField', 'meta');
    const key = new Map<string, Element>();
    for (const field of spec.getDocument('key').elems()) {
      const name = field.name.replace(/^meta(?=\.|$)|^control\.(?:min|max)\./, (found) =>
        found === 'meta' ? meta : '',
      );
      key.set(name, field);
    }
    return spec.set('key', key);
  }
}

function isOff(field: Element): boolean {
  const value = field.value();
  if (value instanceof Document)
    return value.isEmpty() || (field.name !== 'validator' && value.get('enabled') === false);
  return value === false || (value === 'off' && field.name === 'expireAfterSeconds');
}
