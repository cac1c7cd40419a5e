/** What went wrong. Later releases may add codes. */
export type ErrorCode =
  | "BAD_JSON"
  | "NO_TYPE"
  | "NO_VERSION"
  | "UNKNOWN_VERSION"
  | "NEWER_VERSION"
  | "NO_PATH"
  | "INVALID_INPUT"
  | "STEP_FAILED"
  | "INVALID_OUTPUT"
  | "CONFLICT"
  | "TOO_LARGE"
  | "BAD_REPOSITORY"
  | "ASYNC_STEP"
  | "DATA_LOSS"
  | "FALSE_CLAIM"
  | "VIEW_CONFLICT"
  | "BAD_KEY"
  | "DUPLICATE_KEY"
  | "BROKEN_REFERENCE"
  | "READ_ONLY"
  | "BLOCKED"
  | "STORE_FAILED"
  | "BAD_SOURCE"
  | "BAD_JOURNAL"
  | "BAD_OPTION"
  | "VALIDATION_TIMEOUT"
  | "REFUSED";

/** Where something went wrong. */
interface Place {
  /** The document's key in its source, such as `books.ndjson:4`. */
  key?: string;
  /** The file name of the step at fault. */
  step?: string;
  /** A JSON Pointer into the document. */
  pointer?: string;
}

/** One way in which a document breaks its schema. */
export interface Violation {
  pointer: string;
  /** Such as `/isbn must be string, but is 5`. */
  message: string;
}

/** One failed document, as reports list it. */
export interface Failure extends Place {
  code: ErrorCode;
  message: string;
  /** Where a schema refused the document, or a step's result: every violation. */
  errors?: Violation[];
  /** Where a step threw: the frames of its own code, with paths from the repository's root. */
  stack?: string;
}

interface Details extends Place {
  stack?: string;
  cause?: unknown;
  /** A function is called only when they are asked for, since listing them all takes a second validator. */
  errors?: Violation[] | (() => Violation[] | undefined);
}

const brand = Symbol.for("schemachain.error");

/** Every error that schemachain throws on purpose. */
export class SchemachainError extends Error {
  override readonly name = "SchemachainError";
  readonly code: ErrorCode;
  declare readonly key?: string;
  declare readonly step?: string;
  declare readonly pointer?: string;
  /** Where a schema refused the document, or a step's result: every violation. */
  declare readonly errors?: Violation[];
  /** Where a step threw: the frames of its own code. Reports call it `stack`. */
  declare readonly stepStack?: string;

  constructor(code: ErrorCode, message: string, details: Details = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    if (details.key !== undefined) this.key = details.key;
    if (details.step !== undefined) this.step = details.step;
    if (details.pointer !== undefined) this.pointer = details.pointer;
    if (details.stack !== undefined) this.stepStack = details.stack;
    let { errors } = details;
    const get = (): unknown => (typeof errors === "function" ? (errors = errors()) : errors);
    Object.defineProperties(this, { [brand]: { value: true }, errors: { get } });
  }

  /** Recognises errors from another copy of the library too: ESM beside CommonJS, or a bundle. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === "object" && value !== null && brand in value;
  }

  toJSON(): Failure {
    const { key, code, step, pointer, message, errors, stepStack: stack } = this;
    return {
      ...(key !== undefined && { key }),
      code,
      ...(step !== undefined && { step }),
      ...(pointer !== undefined && { pointer }),
      message,
      ...(errors && { errors }),
      ...(stack !== undefined && { stack }),
    };
  }
}

/** The same error, with more known about its place. */
export function placed(error: SchemachainError, place: Details, message = error.message): SchemachainError {
  const { key, step, pointer, stepStack: stack } = error;
  const cause = "cause" in error ? { cause: error.cause } : {};
  return new SchemachainError(error.code, message, {
    key,
    step,
    pointer,
    stack,
    errors: () => error.errors,
    ...cause,
    ...place,
  });
}

/** The words of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  if (typeof thrown !== "object" || thrown === null) return String(thrown);
  if ("message" in thrown && typeof thrown.message === "string" && thrown.message !== "") return thrown.message;
  if (thrown instanceof AggregateError) return thrown.errors.map(messageOf).join("; ");
  try {
    return thrown instanceof Error ? thrown.name : JSON.stringify(thrown);
  } catch {
    return Object.prototype.toString.call(thrown);
  }
}

/** As `messageOf`, to stand inside a sentence. */
export function reasonOf(thrown: unknown): string {
  return messageOf(thrown).replace(/\.$/, "");
}

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  const code = (thrown as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}
