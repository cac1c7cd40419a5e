import { parsePointer } from "../../engine/json/pointer.js";

/** Generated modules import nothing from the package, so this restates `StepContext` of chain/model.ts. */
const CONTEXT = `/** The second argument of a step. */
export interface StepContext {
  readonly type: string;
  readonly from: string;
  readonly to: string;
  /** The document's key, as reports give it. In the library, the option \`key\`. */
  readonly key: string | undefined;
  /** From \`--set name=value\`, or the option \`settings\`. */
  readonly settings: Readonly<Record<string, string>>;
  /** In a repair step, why the document is not valid. */
  readonly errors: readonly { pointer: string; message: string }[];
  /** Fails this document on purpose. */
  refuse(reason: string): never;
  /** Upgrades a document that stands inside this one, along its own chain. */
  upgrade<Result = unknown>(child: unknown, options?: ChildOptions): Result;
  /** As \`upgrade\`, for routes with asynchronous or Python steps. */
  upgradeAsync<Result = unknown>(child: unknown, options?: ChildOptions): Promise<Result>;
}

type ChildOptions = { type?: string; to?: string | number; from?: string | number };
`;

/** `Omit` would not do: it forgets the named properties of an open object, and merges the members of a union. */
const UNMARKED = `/** \`T\`, where the value at \`Path\` may be anything or absent. */
type Unmarked<T, Path> = Path extends [infer Key extends string, ...infer Rest]
  ? T extends unknown[]
    ? unknown[]
    : T extends object
      ? { [K in keyof T as K extends Key ? never : K]: string extends K ? unknown : T[K] } & Holder<
          Key,
          Unmarked<Key extends keyof T ? NonNullable<T[Key]> : unknown, Rest>
        >
      : T
  : unknown;

type Holder<Key extends string, Value> = {} extends Value ? { [K in Key]?: Value } : { [K in Key]: Value };
`;

function carried(families: string[][]): string {
  const cases = families.map((names) => names.join(" | ")).map((any) => `  true extends Among<T, ${any}> ? ${any} :\n`);
  return `/** \`T\`, where embedded documents may be of another version. */
type Carried<T> = T extends object ?
${cases.join("")}  T extends (infer Item)[] ? (Item[] extends T ? Carried<Item>[] : { [K in keyof T]: Carried<T[K]> }) :
  { [K in keyof T]: Carried<T[K]> } : T;

type Among<T, Each> = Each extends T ? (T extends Each ? true : never) : never;
`;
}

/**
 * The declarations of `Step<From, To>`.
 *
 * @param embedded for each type that is embedded in several versions, the names of those
 */
export function stepType(versionAt: readonly string[], embedded: string[][]): string {
  const nests = embedded.length > 0;
  const result = versionAt.reduce(
    (inner, pointer) => `Unmarked<${inner}, ${JSON.stringify(parsePointer(pointer))}>`,
    nests ? "{ [K in keyof To]: Carried<To[K]> }" : "To",
  );
  const step = `/** A step between two versions. The runner writes the marker${nests ? ", and converts embedded documents" : ""}. */
export type Step<From, To> = (document: From, context: StepContext) => StepResult<To> | PromiseLike<StepResult<To>>;

type StepResult<To> = ${result};
`;
  return [step, CONTEXT, UNMARKED, ...(nests ? [carried(embedded)] : [])].join("\n");
}
