/** A schema after linking: always 2020-12, whatever dialect it was written in. */
export type Schema = boolean | SchemaObject;

export type TypeName = "null" | "boolean" | "integer" | "number" | "string" | "array" | "object";

export interface SchemaObject {
  /** `#` or `#/$defs/<name>`. Keywords beside it apply too. */
  $ref?: string;
  $defs?: Record<string, Schema>;
  type?: TypeName | TypeName[];
  enum?: unknown[];
  const?: unknown;
  multipleOf?: number;
  minimum?: number;
  maximum?: number;
  exclusiveMinimum?: number;
  exclusiveMaximum?: number;
  minLength?: number;
  maxLength?: number;
  /** Legal under the `u` flag, as the keys of `patternProperties` are. */
  pattern?: string;
  /** Present only where it is asserted. */
  format?: string;
  prefixItems?: Schema[];
  items?: Schema;
  unevaluatedItems?: Schema;
  contains?: Schema;
  minContains?: number;
  maxContains?: number;
  minItems?: number;
  maxItems?: number;
  uniqueItems?: boolean;
  properties?: Record<string, Schema>;
  patternProperties?: Record<string, Schema>;
  additionalProperties?: Schema;
  unevaluatedProperties?: Schema;
  propertyNames?: Schema;
  required?: string[];
  dependentRequired?: Record<string, string[]>;
  dependentSchemas?: Record<string, Schema>;
  minProperties?: number;
  maxProperties?: number;
  allOf?: Schema[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  not?: Schema;
  if?: Schema;
  then?: Schema;
  else?: Schema;
  title?: string;
  description?: string;
  default?: unknown;
  examples?: unknown[];
  deprecated?: boolean;
  readOnly?: boolean;
  /** Keywords that JSON Schema does not know pass through as they are. */
  [annotation: string]: unknown;
}

/** A place in a schema file. */
export interface Origin {
  /** An absolute path, or the URI of a meta-schema. */
  file: string;
  pointer: string;
}

/** Something in a schema that loads, but may not do what its author meant. */
export interface Note extends Origin {
  code: "UNCHECKED_FORMAT" | "LIKELY_TYPO" | "IGNORED_KEYWORD";
  message: string;
}

/** One self-contained schema: all that the root reaches, in any file, stands in its `$defs`. */
export interface LinkedSchema {
  schema: SchemaObject;
  /** Where the target of each `$ref`, and `#`, came from. */
  origins: Map<string, Origin>;
  notes: Note[];
}

export const DEFS = "#/$defs/";

/** The target of a `$ref` within the linked schema `root`. */
export function deref(root: SchemaObject, ref: string): Schema {
  return ref === "#" ? root : (root.$defs?.[ref.slice(DEFS.length)] ?? true);
}
