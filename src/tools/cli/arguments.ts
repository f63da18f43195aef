import { parseArgs } from 'node:util';
import { BSONError, quote } from '../../core/wire/errors/bson-error.js';
import { UsageError } from './failure.js';

/** Each is spelled as in the help: `count`, `limit N`, or `exclude PATTERN...` for one that repeats. */
export type Flags = readonly string[];

/** A command's arguments, read as the types that the command wants. */
export class Arguments {
  readonly files: string[];
  private readonly values: Record<string, unknown>;

  constructor(command: string, args: string[], flags: Flags) {
    const options = Object.fromEntries(flags.map(optionOf));
    // Not strict, so that the messages are ours and a value may start with a hyphen.
    const parsed = parseArgs({ args, options, strict: false, tokens: true });
    const seen = new Set<string>();
    for (const token of parsed.tokens) {
      if (token.kind !== 'option') continue;
      const { name, rawName, value } = token;
      if (!Object.hasOwn(options, name)) {
        throw new UsageError(`Unknown option ${rawName}; see bsonobj ${command} --help`);
      }
      if (seen.has(name) && !options[name].multiple)
        throw new UsageError(`${rawName} is given twice`);
      const needsValue = options[name].type === 'string';
      if (needsValue && (!value || value.startsWith('--'))) {
        throw new UsageError(`${rawName} needs a value`);
      }
      if (!needsValue && value !== undefined) throw new UsageError(`${rawName} takes no value`);
      seen.add(name);
    }
    this.files = parsed.positionals;
    this.values = parsed.values;
  }

  has(name: string): boolean {
    return this.values[name] !== undefined;
  }

  /** The first of some flags that was given, by its name. */
  firstOf(flags: Flags): string | undefined {
    return flags.map((flag) => optionOf(flag)[0]).find((name) => this.has(name));
  }

  text(name: string): string | undefined {
    return this.has(name) ? String(this.values[name]) : undefined;
  }

  /** The values of an option that may be given several times. */
  texts(name: string): string[] {
    return [this.values[name] ?? []].flat().map(String);
  }

  /** The result of `parse`, whose errors become bad usage of that option. */
  parsed<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.text(name);
    try {
      return text === undefined ? undefined : parse(text);
    } catch (error) {
      throw error instanceof BSONError ? new UsageError(`--${name}: ${error.message}`) : error;
    }
  }

  wholeNumber(name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number | undefined {
    return this.parsed(name, (text) => {
      if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
      const range = max === Number.MAX_SAFE_INTEGER ? `, ${min} or more` : ` from ${min} to ${max}`;
      throw new UsageError(`--${name} needs a whole number${range}, not ${quote(text)}`);
    });
  }

  /** A size in MiB, as bytes. */
  mebibytes(name: string, max?: number): number | undefined {
    const size = this.wholeNumber(name, 1, max);
    return size === undefined ? undefined : size * 0x10_0000;
  }

  oneOf<T extends string>(name: string, choices: readonly T[]): T | undefined {
    return this.parsed(name, (text) => {
      const choice = choices.find((candidate) => candidate === text);
      if (choice !== undefined) return choice;
      throw new UsageError(`--${name} needs one of ${choices.join(', ')}, not ${quote(text)}`);
    });
  }
}

function optionOf(flag: string): [string, { type: 'string' | 'boolean'; multiple: boolean }] {
  const [name, value] = flag.split(' ');
  return [name, { type: value ? 'string' : 'boolean', multiple: flag.endsWith('...') }];
}
