export type Members = Record<string, unknown>;

/** Jupyter saves keys in this order, so its next save will not move them. */
export function sorted(members: Members): Members {
  return Object.fromEntries(Object.entries(members).sort(([a], [b]) => (a < b ? -1 : 1)));
}
