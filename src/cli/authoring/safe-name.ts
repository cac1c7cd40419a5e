import { SchemachainError } from "../../engine/errors/error.js";

const RULES: [forbidden: RegExp, reason: string][] = [
  [/^(?![\p{L}\p{N}])/u, "it must start with a letter or a digit"],
  [/[^\p{L}\p{M}\p{N}._+-]/u, "it may hold only letters, digits and . _ + -"],
  [/\.$|^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i, "Windows allows no such folder"],
  [/_from_v|^(?:node_modules|type\.json)$/i, "that has another meaning in a repository"],
  [/^.{65}/u, "it is longer than 64 characters"],
];

/** Throws unless a type's name or a version's label can be a folder beside `siblings` on every system. */
export function assertSafeName(name: string, what: "type" | "version", siblings: readonly string[] = []): void {
  const twin = siblings.find((sibling) => sibling.toLowerCase() === name.toLowerCase());
  const reason =
    RULES.find(([forbidden]) => forbidden.test(name))?.[1] ??
    (twin === undefined ? undefined : `Windows and macOS would take it for ${twin}`);
  if (reason) throw new SchemachainError("BAD_OPTION", `${JSON.stringify(name)} cannot name a ${what}: ${reason}.`);
}
