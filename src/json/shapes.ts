import type { JsonObject } from "./value.js";

/** Copies an object of one shape. `next` copies what is no string; undefined means that a member is `undefined`. */
type Builder = (
  source: JsonObject,
  next: (value: unknown, room: number) => unknown,
  room: number,
) => JsonObject | undefined;

/** Objects that are used as maps have ever new keys, and must not fill the table or crowd others out. */
const MOST_SHAPES = 20_000;
const MOST_BRANCHES = 64;
const MOST_FIRST_KEYS = 2000;
/** Compiling a builder costs as much as a few dozen copies. */
const WORTH_COMPILING = 40;

/** A list of keys, as a node in a tree of all lists seen. */
class Shape {
  seen = 0;
  builder: Builder | undefined = undefined;
  /** The branch that was taken last: nearly always the one wanted next. */
  recent: Shape | undefined = undefined;
  branches: Map<string, Shape> | undefined = undefined;

  constructor(
    readonly key: string,
    readonly parent: Shape | undefined,
  ) {}
}

/**
 * Learns the shapes that objects come in, and writes an object literal for each frequent one. An engine makes a
 * literal many times faster than it adds unknown keys one by one. It needs `new Function`, so bundles do without.
 */
export class Shapes {
  private readonly root = new Shape("", undefined);
  private count = 0;

  builderFor(object: JsonObject): Builder | undefined {
    let shape: Shape | undefined = this.root;
    for (const key in object) {
      const recent: Shape | undefined = shape.recent;
      shape = recent !== undefined && recent.key === key ? recent : this.branch(shape, key);
      if (shape === undefined) return undefined;
    }
    return shape.builder ?? (++shape.seen === WORTH_COMPILING ? (shape.builder = compile(shape)) : undefined);
  }

  private branch(shape: Shape, key: string): Shape | undefined {
    const branches = (shape.branches ??= new Map<string, Shape>());
    let next = branches.get(key);
    if (!next) {
      const full = this.count === MOST_SHAPES || branches.size === (shape.parent ? MOST_BRANCHES : MOST_FIRST_KEYS);
      // In a literal, `__proto__` would set the prototype.
      if (full || key === "__proto__" || key.length > 100) return undefined;
      branches.set(key, (next = new Shape(key, shape)));
      this.count++;
    }
    return (shape.recent = next);
  }
}

function compile(shape: Shape): Builder {
  const keys: string[] = [];
  for (let part = shape; part.parent; part = part.parent) keys.unshift(JSON.stringify(part.key));
  const reads = keys.map((key, at) => `const v${at} = source[${key}]; if (v${at} === undefined) return;`);
  const members = keys.map((key, at) => `${key}: typeof v${at} === "string" ? v${at} : next(v${at}, room)`);
  // eslint-disable-next-line @typescript-eslint/no-implied-eval -- keys go in as JSON strings, and nothing else does
  return new Function("source", "next", "room", `${reads.join("")} return {${members.join(",")}};`) as Builder;
}
