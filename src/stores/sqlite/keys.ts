export type SqlKey = bigint | number | string | Buffer;

const INTEGER = /^(0|-?[1-9]\d{0,18})$/;
const BLOB = /^x'((?:[0-9a-f]{2})*)'$/;
const QUOTED = /^'(.*)'$/s;

/**
 * One SQLite column may hold keys of every storage class, and `1` is not `'1'`. A store's keys are strings, so blobs
 * are spelled `x'00ff'`, and text is put in quotes where it would otherwise be taken for another class.
 */
export class KeySpelling {
  private readonly holdsNumbers: boolean;

  constructor(declaredType: string) {
    this.holdsNumbers = /INT/i.test(declaredType) || !/CHAR|CLOB|TEXT/i.test(declaredType);
  }

  spell(value: SqlKey): string {
    if (typeof value === "object") return `x'${value.toString("hex")}'`;
    if (typeof value === "string") return this.parse(value) === value ? value : `'${value}'`;
    return String(typeof value === "number" && Math.abs(value) < 2 ** 63 && value % 1 === 0 ? BigInt(value) : value);
  }

  parse(key: string): SqlKey {
    if (this.holdsNumbers) {
      if (INTEGER.test(key) && BigInt.asIntN(64, BigInt(key)) === BigInt(key)) return BigInt(key);
      if (key !== "NaN" && String(Number(key)) === key) return Number(key);
    }
    const hex = BLOB.exec(key)?.[1];
    if (hex !== undefined) return Buffer.from(hex, "hex");
    const inner = QUOTED.exec(key)?.[1];
    return inner !== undefined && this.parse(inner) !== inner ? inner : key;
  }
}
