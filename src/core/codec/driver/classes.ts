import { expected } from '../../wire/errors/bson-error.js';

export type ClassName =
  | 'Binary'
  | 'BSONRegExp'
  | 'BSONSymbol'
  | 'Code'
  | 'Decimal128'
  | 'Double'
  | 'Long'
  | 'MaxKey'
  | 'MinKey'
  | 'ObjectId'
  | 'Timestamp';

type Class = new (...parts: never[]) => unknown;
export type Classes = { readonly [Name in ClassName]: Class } & { readonly UUID?: Class };

/** The `bson` package, of version 4 to 7, or `mongodb`, which exports the same classes, or `mongoose`. */
export type DriverModule = Classes | { readonly mongo: Classes };

export function classesOf(driver: DriverModule): Classes {
  const classes =
    typeof driver === 'object' && driver !== null && 'mongo' in driver ? driver.mongo : driver;
  if (typeof classes?.ObjectId?.prototype?.toHexString === 'function') return classes;
  throw expected('invalid-argument', 'the bson, mongodb or mongoose module', driver);
}
