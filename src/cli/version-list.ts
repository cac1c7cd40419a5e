/** A flag that takes versions, with commas between them or by being repeated. */
export function versionList(describe: string) {
  const coerce = (given: string | string[]): string[] => [
    ...new Set([given].flat().flatMap((list) => list.split(",").map((label) => label.trim()))),
  ];
  return { type: "string", array: true, nargs: 1, describe, coerce } as const;
}
