import type * as Ajv from "ajv";
import { load } from "../../system/modules.js";
import type { Dialect } from "../../schemas/linking/dialect.js";
import { metaSchema } from "../../schemas/linking/meta-schemas.js";

export interface Violation {
  pointer: string;
  problem: string;
}

const META: Record<Dialect, [module: string, uri: string]> = {
  "draft-04": ["ajv-draft-04", "http://json-schema.org/draft-04/schema"],
  "draft-06": ["ajv", "http://json-schema.org/draft-06/schema"],
  "draft-07": ["ajv", "http://json-schema.org/draft-07/schema"],
  "2019-09": ["ajv/dist/2019.js", "https://json-schema.org/draft/2019-09/schema"],
  "2020-12": ["ajv/dist/2020.js", "https://json-schema.org/draft/2020-12/schema"],
};

const validators = new Map<Dialect, Ajv.ValidateFunction>();

function validatorOf(dialect: Dialect): Ajv.ValidateFunction {
  const known = validators.get(dialect);
  if (known) return known;
  const [module, uri] = META[dialect];
  const Compiler = load(module) as typeof Ajv.Ajv;
  const ajv = new Compiler({ allErrors: true, strict: false, validateFormats: false, validateSchema: false });
  const validator = ajv.getSchema(uri) ?? ajv.compile(metaSchema(uri) as object);
  validators.set(dialect, validator);
  return validator;
}

/** Where a schema breaks the rules of its dialect: one entry for each innermost place. */
export function violationsOf(schema: unknown, dialect: Dialect): Violation[] {
  const validate = validatorOf(dialect);
  const errors = validate(schema) ? [] : (validate.errors ?? []);
  const byPlace = new Map<string, Violation>();
  for (const { instancePath: pointer, message = "is not allowed", params } of errors) {
    if (byPlace.has(pointer) || errors.some((other) => other.instancePath.startsWith(`${pointer}/`))) continue;
    const allowed = (params.allowedValues as unknown[] | undefined)?.join(", ");
    byPlace.set(pointer, { pointer, problem: allowed ? `must be one of ${allowed}` : message });
  }
  return [...byPlace.values()];
}
