import type { SchemachainError, Violation } from "../engine/errors/error.js";
import type { UpdateOptions } from "../engine/constraints/check-update.js";

/**
 * The document types of your repository. The generated `index.ts` fills this in, with an entry
 * `{ current: Book; versions: { "1.0.7": BookV1_0_7, … } }` for each type.
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- extended by declaration merging
export interface DocumentTypes {}

/** A repository whose types have not been generated. */
type Untyped = Record<string, { current: Record<string, unknown>; versions: Record<string, Record<string, unknown>> }>;
type Known<Types> = [keyof Types] extends [never] ? Untyped : Types;
type VersionsOf<Entry> = Entry extends { versions: infer Versions } ? Versions : never;
type KeysOf<Each> = Each extends unknown ? keyof Each & string : never;
type At<Each, Key> = Each extends unknown ? Each[Key & keyof Each] : never;

export type TypeName<Types> = keyof Known<Types> & string;
export type VersionName<Types, Type extends TypeName<Types>> = KeysOf<VersionsOf<Known<Types>[Type]>>;

/** A document of `Type` at `Version`, by default the current one. */
export type DocumentOf<Types, Type extends TypeName<Types>, Version = undefined> = Version extends string
  ? At<VersionsOf<Known<Types>[Type]>, Version>
  : At<Known<Types>[Type], "current">;

export interface ConvertOptions<Type = string, To = string> {
  /** By default the type is told from the document. */
  type?: Type;
  /** By default the current version. */
  to?: To;
  /** The version of a document that keeps it elsewhere. A marker that says otherwise fails the document. */
  from?: string | number;
  /** What to call the document in an error. Steps get it as `context.key`. */
  key?: string;
  /** Steps get these as `context.settings`. */
  settings?: Readonly<Record<string, string>>;
  /**
   * Dates, ObjectIds, Buffers and the like stay what they are, and are validated as their JSON. Without this, **a Date
   * or an ObjectId becomes a string**, so set it for a document that goes back into MongoDB.
   */
  keepObjects?: boolean;
}

export interface ValidateOptions {
  type?: string;
  /** Validate against this version, whatever the marker says. */
  as?: string;
  /** The version of a document that keeps it elsewhere. */
  from?: string | number;
  /** Also give `errors`, with every violation. */
  all?: boolean;
  /** Validate against this version of the producer view; with `true`, the newest. */
  producer?: string | boolean;
  key?: string;
  /** Accept Buffers and other instances, and validate them as their JSON. */
  keepObjects?: boolean;
}

export type UpgradeResult<Document> =
  { ok: true; document: Document; from: string; to: string } | { ok: false; error: SchemachainError };

export type ValidationResult =
  { ok: true; type: string; version: string } | { ok: false; error: SchemachainError; errors?: Violation[] };

/** Each issue may be shown to whoever sent the value. */
export type SchemaResult<Document> =
  | { readonly value: Document; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string; readonly path: readonly (string | number)[] }[] };

/** Version 1 of Standard Schema, which routers and form libraries take in place of a schema of Zod's. */
export interface StandardSchema<Document> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    /** Gives a promise only on a route with an asynchronous step. A fault of the repository or a step is thrown. */
    readonly validate: (value: unknown) => SchemaResult<Document> | Promise<SchemaResult<Document>>;
    readonly types?: { readonly input: unknown; readonly output: Document };
  };
}

/** Upgrades documents as they are read. No method changes the object that it is given. */
export interface Repository<Types = DocumentTypes> {
  /** The document at the current version, or at `to`. Throws a `SchemachainError`. */
  upgrade<Type extends TypeName<Types>, To extends VersionName<Types, Type> | undefined = undefined>(
    document: unknown,
    options?: ConvertOptions<Type, To>,
  ): DocumentOf<Types, Type, To>;

  /** As `upgrade`, for routes with asynchronous or Python steps. */
  upgradeAsync<Type extends TypeName<Types>, To extends VersionName<Types, Type> | undefined = undefined>(
    document: unknown,
    options?: ConvertOptions<Type, To>,
  ): Promise<DocumentOf<Types, Type, To>>;

  /** As `upgrade`, with a failure returned instead of thrown. */
  tryUpgrade<Type extends TypeName<Types>, To extends VersionName<Types, Type> | undefined = undefined>(
    document: unknown,
    options?: ConvertOptions<Type, To>,
  ): UpgradeResult<DocumentOf<Types, Type, To>>;

  /** Text, or its bytes, to text. Numbers stay exact, and what no step touched stays as it was spelled. */
  upgradeText(json: string | Uint8Array | ArrayBuffer, options?: Omit<ConvertOptions, "keepObjects">): string;

  /** The document at the earlier version `to`, or on another branch. */
  downgrade<Type extends TypeName<Types>, To extends VersionName<Types, Type>>(
    document: unknown,
    options: ConvertOptions<Type, To> & { to: To },
  ): DocumentOf<Types, Type, To>;

  /** As `downgrade`, for routes with asynchronous or Python steps. */
  downgradeAsync<Type extends TypeName<Types>, To extends VersionName<Types, Type>>(
    document: unknown,
    options: ConvertOptions<Type, To> & { to: To },
  ): Promise<DocumentOf<Types, Type, To>>;

  /** Judges a document by its own version's schema. */
  validate(document: unknown, options?: ValidateOptions): ValidationResult;

  /** A Standard Schema that accepts a document of any earlier version too, and gives it upgraded. */
  schema<Type extends TypeName<Types>, To extends VersionName<Types, Type> | undefined = undefined>(
    type: Type,
    options?: Omit<ConvertOptions<Type, To>, "type" | "key">,
  ): StandardSchema<DocumentOf<Types, Type, To>>;

  /** The versions whose consumers can read the document as it is. */
  supports<Type extends TypeName<Types>>(
    document: unknown,
    options?: Omit<ConvertOptions<Type>, "to" | "from">,
  ): VersionName<Types, Type>[];

  /** The fields that `version` declares. A document that does not support that version is converted first. */
  readAs<Type extends TypeName<Types>, Version extends VersionName<Types, Type>>(
    document: unknown,
    version: Version,
    options?: Omit<ConvertOptions<Type>, "to" | "from">,
  ): DocumentOf<Types, Type, Version>;

  /** As `readAs`, for routes with asynchronous or Python steps. */
  readAsAsync<Type extends TypeName<Types>, Version extends VersionName<Types, Type>>(
    document: unknown,
    version: Version,
    options?: Omit<ConvertOptions<Type>, "to" | "from">,
  ): Promise<DocumentOf<Types, Type, Version>>;

  /** The document to store, once an update has been held against the stored one: read-only fields keep their values. */
  checkUpdate<Type extends TypeName<Types>>(update: unknown, options?: UpdateOptions<Type>): DocumentOf<Types, Type>;
}
