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
  | "VALIDATION_TIMEOUT";

/** Where something went wrong. */
export interface Place {
  /** The document's key in its source, such as `books.ndjson:4`. */
  key?: string;
  /** The file name of the step at fault. */
  step?: string;
  /** A JSON Pointer into the document. */
  pointer?: string;
}

/** One failed document, as reports list it. */
export interface Failure extends Place {
  code: ErrorCode;
  message: string;
}

const brand = Symbol.for("schemachain.error");

/** Every error that schemachain throws on purpose. */
export class SchemachainError extends Error {
  override readonly name = "SchemachainError";
  readonly code: ErrorCode;
  declare readonly key?: string;
  declare readonly step?: string;
  declare readonly pointer?: string;

  constructor(code: ErrorCode, message: string, details: Place & { cause?: unknown } = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    if (details.key !== undefined) this.key = details.key;
    if (details.step !== undefined) this.step = details.step;
    if (details.pointer !== undefined) this.pointer = details.pointer;
    Object.defineProperty(this, brand, { value: true });
  }

  /** Recognises errors from another copy of the library too: ESM beside CommonJS, or a bundle. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return typeof value === "object" && value !== null && brand in value;
  }

  toJSON(): Failure {
    const { key, code, step, pointer, message } = this;
    return {
      ...(key !== undefined && { key }),
      code,
      ...(step !== undefined && { step }),
      ...(pointer !== undefined && { pointer }),
      message,
    };
  }
}

/** The same error, with more known about its place. */
export function placed(error: SchemachainError, place: Place): SchemachainError {
  const { key, step, pointer } = error;
  const cause = "cause" in error ? { cause: error.cause } : {};
  return new SchemachainError(error.code, error.message, { key, step, pointer, ...cause, ...place });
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

/** The `code` of a system or driver error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  const code = (thrown as { code?: unknown } | null | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}
