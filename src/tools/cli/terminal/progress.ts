import { printable } from './escapes.js';

const FIRST_DRAW_MS = 500;
const REDRAW_MS = 100;
const BAR_WIDTH = 24;
export const CLEAR_LINE = '\r\x1b[K';

interface Screen {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** A bar on a terminal, drawn only once the work has been quiet for half a second. */
export class Progress {
  private readonly screen: Screen;
  private label = '';
  private done = 0;
  private total: number | undefined;
  private nextDraw = performance.now() + FIRST_DRAW_MS;
  private isShown = false;

  constructor(screen: Screen) {
    this.screen = screen;
  }

  /** Starts a stage of `total` bytes, or of an unknown number. */
  begin(label: string, total: number | undefined): void {
    this.label = printable(label);
    this.total = total;
    this.done = 0;
  }

  advance(bytes: number): void {
    this.done += bytes;
    if (!this.screen.isTTY || performance.now() < this.nextDraw) return;
    this.screen.write(CLEAR_LINE + this.line().slice(0, (this.screen.columns || 80) - 1));
    this.isShown = true;
    this.nextDraw = performance.now() + REDRAW_MS;
  }

  hide(): void {
    if (this.isShown) this.screen.write(CLEAR_LINE);
    this.isShown = false;
    this.nextDraw = performance.now() + FIRST_DRAW_MS;
  }

  private line(): string {
    const size = `${(this.done / 1e6).toFixed(0)} MB`;
    if (!this.total) return `${size}  ${this.label}`;
    const share = Math.min(this.done / this.total, 1);
    const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
    return `[${bar}] ${(share * 100).toFixed(0).padStart(3)}%  ${size}  ${this.label}`;
  }
}
