/** How many rows one statement may take: half as many after one that failed for its length, and then slowly more. */
export class Allowance {
  rows = Infinity;

  failed(rows: number): void {
    this.rows = Math.min(this.rows, Math.max(1, rows >> 1));
  }

  succeeded(rows: number): void {
    if (rows >= this.rows) this.rows = Math.ceil(this.rows * 1.1);
  }
}
