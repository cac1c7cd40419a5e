/** The Levenshtein distance. */
export function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const above = row;
    let left = i;
    row = above.map((up, j) => (left = Math.min(left + 1, up + 1, (above[j - 1] ?? up) + Number(a[i] !== b[j - 1]))));
  }
  return row[b.length] ?? 0;
}
