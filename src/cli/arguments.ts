import { type ParseArgsConfig, parseArgs } from 'node:util';
import { BSONError, quote } from '../wire/errors/bson-error.js';

export const BAD_DATA = 1;
export const BAD_USAGE = 2;

/** An error whose message is ready to be shown, with the status to exit with. */
export class CommandError extends Error {
  readonly status: number;

  constructor(message: string, status: number = BAD_USAGE) {
    super(message);
    this.status = status;
  }
}

export type Flags = NonNullable<ParseArgsConfig['options']>;

/** A command's arguments, read as the types that the command wants. */
export class Arguments {
  readonly command: string;
  readonly files: string[];
  private readonly values: Record<string, unknown>;

  constructor(command: string, args: string[], options: Flags) {
    // Not strict, so that the messages are ours and a value may start with a hyphen.
    const { values, positionals, tokens } = parseArgs({
      args,
      options,
      strict: false,
      tokens: true,
    });
    const seen = new Set<string>();
    for (const token of tokens) {
      if (token.kind !== 'option') continue;
      const { name, rawName, value } = token;
      if (!Object.hasOwn(options, name)) {
        throw new CommandError(`Unknown option ${rawName}; see bsonobj ${command} --help`);
      }
      if (seen.has(name)) throw new CommandError(`${rawName} is given twice`);
      const needsValue = options[name].type === 'string';
      if (needsValue && (!value || value.startsWith('--'))) {
        throw new CommandError(`${rawName} needs a value`);
      }
      if (!needsValue && value !== undefined) throw new CommandError(`${rawName} takes no value`);
      seen.add(name);
    }
    this.command = command;
    this.files = positionals;
    this.values = values;
  }

  has(name: string): boolean {
    return this.values[name] !== undefined;
  }

  text(name: string): string | undefined {
    return this.has(name) ? String(this.values[name]) : undefined;
  }

  /** The result of `parse`, whose errors become bad usage of that option. */
  parsed<T>(name: string, parse: (text: string) => T): T | undefined {
    const text = this.text(name);
    try {
      return text === undefined ? undefined : parse(text);
    } catch (error) {
      throw error instanceof BSONError ? new CommandError(`--${name}: ${error.message}`) : error;
    }
  }

  wholeNumber(name: string, min = 0, max = Number.MAX_SAFE_INTEGER): number | undefined {
    return this.parsed(name, (text) => {
      if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
      const range = max === Number.MAX_SAFE_INTEGER ? `, ${min} or more` : ` from ${min} to ${max}`;
      throw new CommandError(`--${name} needs a whole number${range}, not ${quote(text)}`);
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
      throw new CommandError(`--${name} needs one of ${choices.join(', ')}, not ${quote(text)}`);
    });
  }
}
