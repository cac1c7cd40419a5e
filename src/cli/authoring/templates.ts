import type { RepositoryNames } from "../../codegen/types/names.js";

/** The schema of a type's first version, before its marker is set. */
export function firstSchema(type: string): string {
  return `{
  "$schema": "https://json-schema.org/draft/2020-12/schema",
  "type": "object",
  "required": ["schemaVersion"],
  "properties": {
    "schemaVersion": { "const": "" },
    "schemaType": { "const": ${JSON.stringify(type)} }
  }
}
`;
}

/** A typed step that changes nothing yet. */
export function stepScaffold(names: RepositoryNames, type: string, from: string, to: string): string {
  const [older, newer] = [names.version(type, from), names.version(type, to)];
  return `import type { ${older}, ${newer}, Step } from ${JSON.stringify(`../../generated/${names.of(type).module}.js`)};

/** Pointers to the input that this step drops or rewrites on purpose, such as "/isbn". */
export const consumes: string[] = [];

// The runner sets the version marker, and validates what goes in and what comes out.
const upgrade: Step<${older}, ${newer}> = (document) => ({ ...document });
export default upgrade;
`;
}

/** A small repository to try the commands on, by path. */
export const SAMPLE: Record<string, string> = {
  "schemas/note/1.0.0/schema.json": `{
  "$schema": "https://json-schema.org/draft/2020-12/schema",
  "type": "object",
  "required": ["schemaVersion", "text"],
  "properties": {
    "schemaVersion": { "const": "1.0.0" },
    "text": { "type": "string" }
  },
  "additionalProperties": false
}
`,
  "schemas/note/1.0.0/examples/first.json": '{ "schemaVersion": "1.0.0", "text": "Buy milk" }\n',
  "schemas/note/1.1.0/schema.json": `{
  "$schema": "https://json-schema.org/draft/2020-12/schema",
  "previousVersion": "1.0.0",
  "type": "object",
  "required": ["schemaVersion", "text", "done"],
  "properties": {
    "schemaVersion": { "const": "1.1.0" },
    "text": { "type": "string" },
    "done": { "type": "boolean" }
  },
  "additionalProperties": false
}
`,
  "upgrades/note/upgrade_v1.1.0_from_v1.0.0.ts": `import type { NoteV1_0_0, NoteV1_1_0, Step } from "../../generated/note.js";

const upgrade: Step<NoteV1_0_0, NoteV1_1_0> = (note) => ({ ...note, done: false });
export default upgrade;
`,
};
