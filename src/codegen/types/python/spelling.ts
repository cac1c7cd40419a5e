const KEYWORDS = new Set(
  (
    "False None True and as assert async await break class continue def del elif else except finally for from " +
    "global if import in is lambda nonlocal not or pass raise return try while with yield"
  ).split(" "),
);

/** What generated modules take from Python. A member of the same name would hide it from the members below. */
const TAKEN = "Any Literal NotRequired TypedDict Union NoReturn sys typing bool dict float int list str".split(" ");

/** JSON's escapes are Python's too, and a pair of surrogates is written as the character itself. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(/[\u007f-\u009f\u2028\u2029]/g, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  });
}

/** Whether a key can be declared in a class. Python would mangle `__key`, and normalise what is not ASCII. */
export function isAttribute(key: string): boolean {
  return /^(?!__)[a-z_]\w*$/.test(key) && !KEYWORDS.has(key) && !TAKEN.includes(key);
}

/** An identifier that Python reads as it is written, and that hides nothing. */
export function identifier(wanted: string): string {
  const name = wanted
    .normalize("NFKC")
    .replace(/\P{XID_Continue}/gu, "_")
    .replace(/^(?!\p{XID_Start}|_)/u, "_");
  return KEYWORDS.has(name) || TAKEN.includes(name) ? `${name}_` : name;
}

/** A description as comment lines. The colon keeps a line that starts with `type:` from being read as a type. */
export function comment(description: unknown, indent = ""): string {
  if (typeof description !== "string") return "";
  const words = description.split(/[\s\p{Cc}\p{Cs}]+/u).filter(Boolean);
  const lines = words.join(" ").match(/\S.{0,99}(?= |$)|\S+/g) ?? [];
  return lines.map((line) => `${indent}#: ${line}\n`).join("");
}

/** The type that allows each of `members`. */
export function union(members: readonly string[]): string {
  const distinct = [...new Set(members)].filter((member) => member !== "NoReturn");
  if (distinct.includes("Any")) return "Any";
  return distinct.length > 1 ? `Union[${distinct.join(", ")}]` : (distinct[0] ?? "NoReturn");
}

/** The types that together allow these scalars. Python has no literal for a fraction. */
export function literal(values: readonly unknown[]): string[] {
  const spelled = values.flatMap((value) => {
    if (typeof value === "string") return quote(value);
    if (typeof value === "boolean") return value ? "True" : "False";
    return Number.isSafeInteger(value) ? String(value) : [];
  });
  return [
    ...(spelled.length > 0 ? [`Literal[${[...new Set(spelled)].join(", ")}]`] : []),
    ...(values.some((value) => typeof value === "number" && !Number.isSafeInteger(value)) ? ["float"] : []),
    ...(values.includes(null) ? ["None"] : []),
  ];
}
