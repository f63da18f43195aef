import { formatCount } from '../../../stream/counts.js';
import { type Paint, printable } from './escapes.js';

/** A longer cell overflows its own row instead of widening them all. */
const MAX_COLUMN_WIDTH = 60;
const WIDE = /[\p{Ideographic}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}]/gu;

function widthOf(text: string): number {
  return [...text.replace(/\p{M}/gu, '').replace(WIDE, '  ')].length;
}

/** Columns of text for a person to read. */
export class TextTable {
  readonly widths: number[];
  private readonly headings: string[];
  /** For each column, `l` for words or `r` for numbers. */
  private readonly sides: string;

  /** The columns are as wide as `rows` need. */
  constructor(headings: string[], sides: string, rows: string[][]) {
    this.headings = headings;
    this.sides = sides;
    this.widths = headings.map((heading, column) => {
      const widest = rows.reduce((most, row) => Math.max(most, widthOf(printable(row[column]))), 0);
      return Math.min(Math.max(widest, widthOf(heading)), MAX_COLUMN_WIDTH);
    });
  }

  heading(paint: Paint): string {
    return paint('bold', this.line(this.headings));
  }

  line(row: string[]): string {
    const aligned = row.map(printable).map((cell, column) => {
      const padding = ' '.repeat(Math.max(this.widths[column] - widthOf(cell), 0));
      return this.sides[column] === 'l' ? cell + padding : padding + cell;
    });
    return aligned.join('  ').trimEnd();
  }
}

/** A whole table; nothing when it has no rows. */
export function textTable(
  headings: string[],
  sides: string,
  rows: string[][],
  paint: Paint,
): string {
  const table = new TextTable(headings, sides, rows);
  return rows.length === 0
    ? ''
    : [table.heading(paint), ...rows.map((row) => table.line(row))].join('\n');
}

/** A number, and its share of a total. */
export function shareCells(part: number, total: number): string[] {
  return [formatCount(part), `${((100 * part) / (total || 1)).toFixed(1)}%`];
}
