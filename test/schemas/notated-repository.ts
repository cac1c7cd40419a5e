/** A chain whose schemas are in YAML and JSONC, with one that is kept outside `schemas/`. */
export const NOTATED = {
  current_version: "doc 2\n",
  "schemas/doc/1/schema.yaml": `# The first
$id: urn:doc:1
type: object
properties:
  schemaVersion: { const: 1 } # the marker
  answer: &answer
    enum: [yes, no, 010]
  again:
    <<: *answer
  owner:
    $ref: ../../../common/owner.yml
required: [schemaVersion]
`,
  "schemas/doc/2/schema.jsonc": `{
  // The second
  "previousVersion": "1",
  "properties": { "schemaVersion": { "const": 2 }, "old": { "$ref": "../1" }, "size": { "$ref": "urn:size" }, },
  "required": ["schemaVersion"], /* "http://no/comment" */
}
`,
  "schemas/_shared/size.yaml": "$id: urn:size\ntype: integer\nmaximum: 0x10\n",
  "common/owner.yml": "type: string\n",
  "upgrades/doc/upgrade_v2_from_v1.json": "[]",
};

export const VERDICTS: [document: object, isValid: boolean][] = [
  [{ schemaVersion: 1, answer: "no", again: 10, owner: "a" }, true],
  [{ schemaVersion: 1, answer: false }, false],
  [{ schemaVersion: 1, again: 8 }, false],
  [{ schemaVersion: 1, owner: 1 }, false],
  [{ schemaVersion: 2, size: 16 }, true],
  [{ schemaVersion: 2, size: 17 }, false],
];
