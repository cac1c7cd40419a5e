import type { RepositoryFolder } from "../../repository/folders/type-folder.js";

/** Names that generated modules declare for themselves, or take from TypeScript's library. */
const RESERVED =
  "Step StepContext StepResult Unmarked Holder Carried Among ChildOptions RepositoryTypes Promise PromiseLike NonNullable";

const SEPARATORS = /[^\p{L}\p{Nd}]+/gu;

/** `sales-order` becomes `SalesOrder`. Numbers stay apart: `v1.2` becomes `V1_2`. */
export function pascalCase(text: string): string {
  const words = text.split(SEPARATORS).filter(Boolean);
  const gap = (index: number): boolean => /\d$/.test(words[index - 1] ?? "") && /^\d/.test(words[index] ?? "");
  return words.map((word, index) => (gap(index) ? "_" : "") + word.replace(/^./u, (it) => it.toUpperCase())).join("");
}

/** Hands out each name once. */
export class NameScope {
  private readonly taken = new Set(RESERVED.split(" "));

  constructor(private readonly outer?: NameScope) {}

  claim(wanted: string): string {
    const base = /^\p{L}/u.test(wanted) ? wanted : `_${wanted}`;
    let name = base;
    for (let count = 2; this.has(name); count++) name = `${base}_${count}`;
    this.taken.add(name);
    return name;
  }

  private has(name: string): boolean {
    return this.taken.has(name) || (this.outer?.has(name) ?? false);
  }
}

/** What one type's module is called, and what it exports. */
export interface TypeNames {
  /** Without an extension. */
  module: string;
  current: string;
  any: string;
  versions: Map<string, string>;
}

/** The generated names of a whole repository. They come from folder names alone, never from a `title` or `$id`. */
export class RepositoryNames {
  readonly scope = new NameScope();
  private readonly byType = new Map<string, TypeNames>();

  constructor({ types }: RepositoryFolder) {
    const stems = types.map((type) => ({ type, stem: this.scope.claim(pascalCase(type.name)) }));
    for (const { type, stem } of stems) {
      const nameOf = (label: string): string => this.scope.claim(`${stem}V${label.replace(SEPARATORS, "_")}`);
      this.byType.set(type.name, {
        module: type.name.toLowerCase() === "index" ? `_${type.name}` : type.name,
        current: stem,
        any: this.scope.claim(`Any${stem}`),
        versions: new Map(type.versions.map(({ label }) => [label, nameOf(label)])),
      });
    }
  }

  of(type: string): TypeNames {
    return this.byType.get(type) as TypeNames;
  }

  version(type: string, label: string): string {
    return this.of(type).versions.get(label) as string;
  }
}
