/*
 * What the chain needs to know of a repository. A folder (repository/chain-model.ts) and a bundle each supply it.
 * Whatever is costly sits behind a function, so that only what is used gets compiled.
 */

export type MaybePromise<T> = T | Promise<T>;
export type Direction = "upgrade" | "downgrade";

export interface ChainModel {
  readonly typeNames: readonly string[];
  type(name: string): TypeModel;
}

export interface TypeModel {
  readonly name: string;
  readonly current: string | undefined;
  /** Pointers to the parts of the version marker. */
  readonly versionAt: readonly string[];
  readonly unversioned: string | undefined;
  readonly match: (() => Validator) | undefined;
  readonly versions: readonly VersionModel[];
  /** One for each link and direction. */
  readonly steps: readonly StepModel[];
}

export interface VersionModel {
  readonly label: string;
  readonly previous: readonly string[];
  compile(): CompiledVersion;
}

export interface CompiledVersion {
  readonly validator: Validator;
  /** Each part of the marker as the schema spells it; null where the schema does not say. */
  readonly marker: readonly (string | number | null)[];
  /** Whether the schema has a property for the marker at all. */
  readonly declaresMarker: boolean;
}

export interface StepModel {
  readonly direction: Direction;
  readonly from: string;
  readonly to: string;
  /** The file's name, without its folder. */
  readonly file: string;
  load(): MaybePromise<LoadedStep>;
}

export interface LoadedStep {
  readonly run: (document: unknown, context: StepContext) => unknown;
  /** Pointers, with `*`, to the input that the step drops or rewrites on purpose. */
  readonly consumes: readonly string[];
}

/** The second argument of a step. */
export interface StepContext {
  readonly type: string;
  readonly from: string;
  readonly to: string;
  /** Upgrades a document that stands inside this one, along its own chain. */
  upgrade<Result = unknown>(child: unknown, options?: { type?: string; to?: string | number }): Result;
}

/** One of Ajv's errors. */
export interface SchemaError {
  instancePath: string;
  keyword: string;
  params: Record<string, unknown>;
  propertyName?: string;
}

export interface Validator {
  (document: unknown): boolean;
  errors?: SchemaError[] | null;
}
