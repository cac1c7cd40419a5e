/*
 * What the chain needs to know of a repository. A folder (model/chain-model.ts) and a bundle each supply it.
 * Whatever is costly sits behind a function, so that only what is used gets compiled.
 */

import type { Violation } from "../errors/error.js";
import type { Places } from "./places.js";
import type { Chain, Conversion } from "./chain.js";
import type { Handover } from "./children.js";
import type { Held } from "./held.js";
import type { HopOptions } from "./hop.js";
import type { Lineage, Version } from "./lineage.js";
import type { Leg } from "./route.js";

export type MaybePromise<T> = T | Promise<T>;
export type Direction = "upgrade" | "downgrade";
/** A repair leads from a version to itself. */
export type StepKind = Direction | "repair";

export interface ChainModel {
  readonly typeNames: readonly string[];
  type(name: string): TypeModel;
}

export interface TypeModel {
  readonly name: string;
  readonly current: string | undefined;
  /** Pointers to the parts of the version marker, in each version that names no place of its own. */
  readonly versionAt: readonly string[];
  /** The version of documents without a marker, where there is just one. */
  readonly unversioned: string | undefined;
  /** Present where the marker is more than a label that always stands in one place. */
  readonly markers?: (type: Lineage) => TypeMarkers;
  readonly match: (() => Validator) | undefined;
  readonly versions: readonly VersionModel[];
  /** One for each link and direction, and one for each version that has a repair. */
  readonly steps: readonly StepModel[];
  /** A bundle may leave these out. */
  readonly views?: (type: Lineage) => TypeViews;
  /** A version of the producer view, by default the newest. */
  readonly producer?: (label: string | undefined) => Producer;
}

export interface Producer {
  readonly label: string;
  assertValid(document: Held): void;
}

/** Markers that have a format or aliases, that move between versions, or that several versions do without. */
export interface TypeMarkers {
  read(document: Held): Version;
  /** Whether documents of this version get a marker only if its schema declares one. */
  isOptional(version: Version): boolean;
  /** The compiled version, with a validator that takes an alias for the version's own marker. */
  withAliases(version: Version, compiled: CompiledVersion): CompiledVersion;
  /** Takes `old`, the marker from before a step, out of its result if the next version keeps its own elsewhere. */
  clear(result: unknown, link: Leg, old: readonly unknown[]): void;
}

/** The versions of a type as consumer views. The chain hands these the documents that have claims. */
export interface TypeViews {
  supported(document: Held): Version[];
  /** The version of a document that has claims and no marker. */
  identify(document: Held): Version;
  assertValid(document: Held, version: Version): void;
  convert(chain: Chain, document: Held, from: Version, conversion: Conversion): MaybePromise<Held>;
  readAs(chain: Chain, document: Held, version: Version, options: HopOptions): MaybePromise<Held>;
}

export interface VersionModel {
  readonly label: string;
  readonly previous: readonly string[];
  /** Where its marker stands, if not where the type says. */
  readonly versionAt?: readonly string[];
  readonly deprecated?: boolean;
  readonly deprecatedFields?: () => Places;
  /** Where documents of other types may stand, also in the branches of a union. */
  readonly embeddings?: () => { type: string; version: string; places: Places }[];
  compile(): CompiledVersion;
}

export interface CompiledVersion {
  readonly validator: Validator;
  /** Each part of the marker as the schema spells it; null where the schema does not say. */
  readonly marker: readonly (string | number | null)[];
  /** Whether the schema has a property for the marker at all. */
  readonly declaresMarker: boolean;
  /** Of the places where the type's markers stand, and of the objects around them, those that the schema declares. */
  readonly declared?: readonly string[];
  /** Lists all that `validator` has against a document; undefined where that would take too long. */
  readonly violations?: (document: Held) => Violation[] | undefined;
  /** Present where a stored document may need work before its first step. */
  readonly admission?: Admission;
}

export interface Admission {
  /** The document, valid and with no embedded one left behind. One that needs nothing comes back itself. */
  admit(chain: Chain, document: Held, version: Version, options: HopOptions): MaybePromise<Held>;
}

export interface StepModel {
  readonly direction: StepKind;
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
  /** What it exports to say which doubts about it are unfounded. Only checks read it. */
  readonly intended?: unknown;
  /** Its result needs no copy: it holds JSON only, shares nothing, and has no exact number that the input lacked. */
  readonly plain?: boolean;
  /** It moves values and fills in defaults, and makes no embedded document in another way. */
  readonly isPatch?: boolean;
  /** It runs in this thread, and so may return an object that it keeps. */
  readonly isModule?: boolean;
  /**
   * A second instance, for made-up input: what that does to it reaches neither `run` nor the world outside. It gives
   * undefined where that is not sure. A step without this keeps no state and has no effects.
   */
  readonly spare?: () => LoadedStep["run"] | undefined;
  /** Gives what it has thrown the lines of its source files, and returns its own part of that stack. */
  readonly locate?: (thrown: unknown) => string | undefined;
  /** Its errors are finished `SchemachainError`s, which the chain passes on as they are. */
  readonly wordsErrors?: boolean;
  /** Present where embedded documents change their version along the link. Called before each run. */
  readonly carrier?: (chain: Chain, input: unknown, handover: Handover, link: Leg) => Carrier;
}

/** Follows the documents that are embedded in one document through one step. */
export interface Carrier {
  /** Fills in what a call of `context.upgrade` leaves unsaid. */
  complete(child: unknown, options: ChildOptions): ChildOptions;
  /** Told what a call of `context.upgrade` gave. */
  upgraded(child: unknown, from: Version, result: Held, version: Version): void;
  /** Converts the children in `output`, which is the chain's copy of the step's `result`. */
  carry(result: unknown, output: Held): MaybePromise<Held>;
}

export interface ChildOptions {
  /** By default the type is told from the outer schema, or from the child. */
  type?: string;
  /** By default the version that the outer schema names next, or else the current one. */
  to?: string | number;
  /** The version of a child that has no marker, where the outer schema does not tell. */
  from?: string | number;
}

/** The second argument of a step. */
export interface StepContext {
  readonly type: string;
  readonly from: string;
  readonly to: string;
  /** The document's key, as reports give it. In the library, the option `key`. */
  readonly key: string | undefined;
  /** From `--set name=value`, or the option `settings`. */
  readonly settings: Readonly<Record<string, string>>;
  /** In a repair step, why the document is not valid. In any other step it is empty. */
  readonly errors: readonly Violation[];
  /** Fails this document on purpose, with the code `REFUSED`. */
  refuse(reason: string): never;
  /** Upgrades a document that stands inside this one, along its own chain. */
  upgrade<Result = unknown>(child: unknown, options?: ChildOptions): Result;
  /** As `upgrade`, for a child whose route has asynchronous or Python steps. */
  upgradeAsync<Result = unknown>(child: unknown, options?: ChildOptions): Promise<Result>;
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
