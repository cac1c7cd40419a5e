import { attempt } from "../../engine/errors/attempt.js";
import { load } from "../../system/modules.js";

const SINGLE_FILE: Record<string, string> = {
  "draft-04": "ajv-draft-04/dist/refs/json-schema-draft-04.json",
  "draft-06": "ajv/dist/refs/json-schema-draft-06.json",
  "draft-07": "ajv/dist/refs/json-schema-draft-07.json",
};

/** The published meta-schema at `uri`, from the copies that ship with Ajv. */
export function metaSchema(uri: string): unknown {
  const [, old, year, part] =
    /^https?:\/\/json-schema\.org\/(?:(draft-0[467])\/schema|draft\/(2019-09|2020-12)\/(schema|meta\/[a-z-]+))$/.exec(
      uri,
    ) ?? [];
  const module = old ? SINGLE_FILE[old] : year && `ajv/dist/refs/json-schema-${year}/${part}.json`;
  return attempt(() => (module ? load(module) : undefined));
}
