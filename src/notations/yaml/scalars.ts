/** YAML 1.2's core schema, on the text itself: a library would round long numbers. */

const NUMBER = /^([-+]?)(?=\.?\d)(\d*)(?:\.(\d*))?([eE][-+]?\d+)?$/;

export type ScalarType = "null" | "bool" | "int" | "float" | "str";

export function typeOfPlain(text: string): ScalarType {
  if (/^(?:~|null|Null|NULL|)$/.test(text)) return "null";
  if (/^(?:true|True|TRUE|false|False|FALSE)$/.test(text)) return "bool";
  if (/^(?:[-+]?\d+|0o[0-7]+|0x[\da-fA-F]+)$/.test(text)) return "int";
  return NUMBER.test(text) || isBeyondJson(text) ? "float" : "str";
}

export function isBeyondJson(text: string): boolean {
  return /^(?:[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/.test(text);
}

/**
 * JSON has no `0644`, `0x1F` or `+1`. Each such spelling gets an unusual one that JSON has, such as `644e-0`. The
 * engine follows a number's spelling through the steps, and so brings this one to wherever the number goes.
 */
export class NumberSpellings {
  private readonly asJson = new Map<string, string>();
  private readonly asYaml = new Map<string, string>();

  constructor(private readonly arePlain: boolean) {}

  toJson(text: string): string {
    let json = this.asJson.get(text);
    if (json !== undefined) return json;
    json = plainNumber(text);
    // An exponent would make a long integer lose its type.
    if (!this.arePlain && json !== text && json.length < 16 && !/[eE]/.test(json)) {
      for (json += "e-0"; this.asYaml.has(json);) json += "0";
    }
    this.asJson.set(text, json);
    if (!this.asYaml.has(json)) this.asYaml.set(json, text);
    return json;
  }

  /** To YAML 1.1, `1e-7` is a string, and `1.0e-7` a number. */
  toYaml(json: string): string {
    return this.asYaml.get(json) ?? json.replace(/^(-?\d+)(?=e[-+])/, "$1.0");
  }
}

function plainNumber(text: string): string {
  const [, sign, whole = "", fraction, exponent = ""] = NUMBER.exec(text) ?? [];
  if (sign === undefined) return String(BigInt(text));
  const digits = whole.replace(/^0+/, "") || "0";
  return `${sign === "-" ? "-" : ""}${digits}${fraction ? `.${fraction}` : ""}${exponent}`;
}
