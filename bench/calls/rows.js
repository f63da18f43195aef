import { arrays } from './arrays.js';
import { building } from './building.js';
import { overCollections } from './collections.js';
import { wholeDocuments } from './documents.js';
import { everyday } from './everyday.js';
import { functions } from './functions.js';
import { mapping } from './mapping.js';
import { reading } from './reading.js';
import { valueClasses } from './values.js';

// A group gives `[inputs, rows]` pairs, and a row is `[name, ours, peer, options]`. Up to its first
// comma the name is that of the call. Each side takes one input. Only a job that neither `bson` nor
// Node can do has no peer. The two sides must give the same values, unless an option says otherwise:
//
//   as         turns each side's answer into what is compared
//   expected   gives the right answer for an input, where the peer's is another
//   check      takes all the answers of each side, and asserts what they have in common
//   differ     why the answers cannot be compared
//   covers     other calls whose work the row times
//   isAwaited  the sides may return a promise

const GROUPS = {
  everyday,
  overCollections,
  reading,
  wholeDocuments,
  building,
  valueClasses,
  functions,
  mapping,
  arrays,
};

export const rowsOf = (lib) =>
  Object.entries(GROUPS).flatMap(([group, tablesOf]) =>
    tablesOf(lib).flatMap(([inputs, rows]) =>
      rows.map(([name, ours, peer, options]) => ({
        name,
        call: name.split(',')[0],
        inputs,
        ours,
        peer,
        // The others run once, on a mix of the collections, which keeps the whole run short.
        isPerCollection: group === 'everyday' || group === 'overCollections',
        process: group === 'everyday' ? name : group,
        ...options,
      })),
    ),
  );

/** The calls that have no row, by reason. A method that several classes inherit is named once. */
export const WITHOUT_A_ROW = {
  'It has no peer, and --large times it on the buckets of a real server.': ['measurementsIn'],
  'It reads a property or two.': [
    ...['objsize', 'isOwned', 'isEmpty', 'isValid'].map((name) => `Document#${name}`),
    ...['eoo', 'size', 'isNumber'].map((name) => `Element#${name}`),
    ...['isZero', 'isOdd', 'isNegative', 'toInt'].map((name) => `Long#${name}`),
    ...['isEven', 'isPositive', 'isSafeInteger', 'toSigned'].map((name) => `Long#${name}`),
    ...['Long#getHighBitsUnsigned', 'Long.isLong', 'Builder#len'],
    ...['getHighBits', 'getLowBits', 'getLowBitsUnsigned'].map((name) => `Long#${name}`),
    ...['Double#valueOf', 'Double#toJSON', 'BSONSymbol#toString', 'BSONSymbol#toJSON'],
    ...['Ordering#get', 'matchTypeOf'],
  ],
  'It holds or gives a constant.': [
    ...['new MinKey', 'new MaxKey', 'new BSONUndefined', 'new BSON'],
    ...[
      'MinKey#toJSON',
      'MaxKey#toJSON',
      'BSONUndefined#toJSON',
      'BSONType',
      'MatchType',
      'REMOVE',
    ],
  ],
  'It runs the code of a command, which `--large` times.': [
    'listCollections',
    'writeDump',
    'diffCollections',
    'parquetSchemaOf',
  ],
  'It is set-up, done once.': ['schema', 'useDriver', 'Ordering.make'],
  'Only the library calls it.': [
    'new Document',
    'new Element',
    'new BSONArray',
    'new Ordering',
    'new BSONError',
    'new ArrayBuilder',
  ],
  'It is for the driver, and does the work of `toDriver` or throws.': [
    'Document#toBSON',
    'Element#toBSON',
    'BSONArray#toBSON',
    'ObjectId#toBSON',
  ],
  'It does the work of `Document#toString`, on one value.': [
    'Element#toString',
    'BSONArray#toString',
  ],
  'It does the work of `lexJSON`, for one token.': ['JSONReader#peek', 'JSONReader#readToken'],
  'The peer has no such value.': ['new BSONDate', 'BSONDate#toJSON', 'new DBPointer'],
};
