/** A version's label without decoration: `v1.1.0` and `v.1.1.0` both name `1.1.0`. */
export function toLabel(written: string | number): string {
  return String(written).replace(/^v\.?(?=\d)/, "");
}

/** The name of the step between two versions, without an extension. */
export function stepName(direction: string, from: string, to: string): string {
  return direction === "repair" ? `repair_v${to}` : `${direction}_v${to}_from_v${from}`;
}
