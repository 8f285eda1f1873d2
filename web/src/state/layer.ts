/** One grid of a portrait, filled band by band. */

import type { Band, Edges } from "../server/protocol";

/** In place of a verdict, for a cell that has not come. */
export const ABSENT = 4;

export class Layer {
  readonly verdict: Uint8Array;
  readonly frequency: Float64Array;
  readonly frequencyError: Float64Array;
  readonly exponent: Float64Array;
  /** The first row and the number of rows of each band, in the order of their coming. */
  readonly bands: [number, number][] = [];
  /** How many rows, from the bottom, have been followed to their verdicts. */
  settledRows = 0;

  constructor(
    readonly edges: Edges,
    readonly columns: number,
    readonly rows: number,
  ) {
    this.verdict = new Uint8Array(columns * rows).fill(ABSENT);
    this.frequency = new Float64Array(columns * rows);
    this.frequencyError = new Float64Array(columns * rows);
    this.exponent = new Float64Array(columns * rows);
  }

  get cellWidth(): number {
    return (this.edges.right - this.edges.left) / this.columns;
  }

  get isFull(): boolean {
    return this.verdict.at(-1) !== ABSENT;
  }

  add(band: Band): void {
    for (const name of ["verdict", "frequency", "frequencyError", "exponent"] as const) {
      this[name].set(band[name], band.row * this.columns);
    }
    const count = band.verdict.length / this.columns;
    this.bands.push([band.row, count]);
    this.settledRows = band.settled ? band.row + count : 0;
  }

  /** The index of the cell at that place, if it has been filled. */
  cellAt(across: number, r: number): number | undefined {
    const { left, bottom, top } = this.edges;
    const column = Math.floor((across - left) / this.cellWidth);
    const row = Math.floor(((r - bottom) / (top - bottom)) * this.rows);
    const cell = row * this.columns + column;
    const isInside = column >= 0 && column < this.columns && row >= 0 && row < this.rows;
    return isInside && this.verdict[cell] !== ABSENT ? cell : undefined;
  }
}
