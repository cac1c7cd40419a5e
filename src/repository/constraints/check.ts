import { explain } from "../../engine/chain/explain.js";
import type { Validator } from "../../engine/chain/model.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { formatPointer } from "../../engine/json/pointer.js";
import { isObject, member } from "../../engine/json/value.js";
import type { Finding } from "../folders/finding.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";
import { subschemas } from "../../schemas/linking/keywords.js";
import { link } from "../../schemas/linking/link.js";
import { conjuncts, deref, type LinkedSchema, type Origin, type SchemaObject } from "../../schemas/linking/linked.js";
import { SchemaDocument } from "../../schemas/linking/resources.js";
import { instantiate, validatorCode } from "../../schemas/linking/validator.js";
import { databaseName, declaredStores, keyLayout, reachable, resolveReference } from "./describe.js";
import { keyFaults, typesOf } from "./key-rules.js";
import { OWN_STORE } from "../../engine/constraints/layout.js";
import metaSchema from "./meta-schema.json" with { type: "json" };

const KEYWORDS = ["database", "keyPath", "autoIncrement", "indexes", "validKey", "references", "generated"];
const FIELD_MARKS = ["validKey", "references", "generated"];

type Report = (code: string, at: Origin, message: string, severity?: Finding["severity"]) => void;

/** The faults in how a type's schemas use the storage vocabulary. */
export function checkStorage(type: TypeFolder): Finding[] {
  const findings = new Map<string, Finding>();
  const report: Report = (code, { file, pointer }, message, severity = "error") => {
    const finding = { severity, code, file: type.repository.relative(file), pointer, message };
    findings.set(JSON.stringify(finding), finding);
  };
  for (const version of type.versions) {
    try {
      checkKeywords(type, version, report);
      checkPlacing(type, version, report);
      if (databaseName(type, version) === undefined) checkRecord(type, version, report);
      else checkDatabase(type, version, report);
    } catch (error) {
      // A schema that does not link is reported by the rules for schemas.
      if (!(error instanceof SchemachainError)) throw error;
    }
  }
  return [...findings.values()];
}

function* placesIn({ schema: root, origins }: LinkedSchema): Generator<[SchemaObject, Origin]> {
  const waiting = [...origins].map(([ref, origin]): [unknown, Origin] => [deref(root, ref), origin]);
  for (const [schema, origin] of waiting) {
    if (!isObject(schema)) continue;
    yield [schema, origin];
    for (const [path, inner] of subschemas(schema)) {
      if (path[0] !== "$defs") waiting.push([inner, below(origin, ...path)]);
    }
  }
}

const below = ({ file, pointer }: Origin, ...path: string[]): Origin => ({
  file,
  pointer: pointer + formatPointer(path),
});

let vocabulary: Validator | undefined;

function shapeProblem({ repository }: TypeFolder, keywords: object): ReturnType<typeof explain> | undefined {
  const document = new SchemaDocument(metaSchema.$id, metaSchema, "draft-07");
  vocabulary ??= instantiate(validatorCode(link(repository.schemas, document).schema, metaSchema.$id));
  return vocabulary(keywords) ? undefined : explain(vocabulary.errors ?? [], keywords);
}

/** Other vocabularies use some of these words too, so they count only in a schema that clearly means ours. */
function meansStorage(root: SchemaObject): boolean {
  return conjuncts(root, root).some(
    ({ database, keyPath, autoIncrement, indexes }) =>
      typeof database === "string" ||
      (keyPath ?? autoIncrement) !== undefined ||
      [indexes].flat().some((index) => member(index, "keyPath") !== undefined),
  );
}

function checkKeywords(type: TypeFolder, version: VersionFolder, report: Report): void {
  const linked = type.linked(version);
  const strict = meansStorage(linked.schema);
  const followed = new Set(reachable(linked.schema, [linked.schema]));
  for (const [schema, at] of placesIn(linked)) {
    for (const keyword of strict ? KEYWORDS.filter((it) => it in schema) : []) {
      const problem = shapeProblem(type, { [keyword]: schema[keyword] });
      const place = { file: at.file, pointer: at.pointer + (problem?.pointer ?? "") };
      if (problem) report("BAD_STORAGE_KEYWORD", place, `${problem.text}. Mend it.`);
      if (FIELD_MARKS.includes(keyword) && !followed.has(schema)) {
        const message = `"${keyword}" has no effect under a condition such as "if" or "not". Put it on the property.`;
        report("IGNORED_KEYWORD", below(at, keyword), message, "warning");
      }
    }
    for (const word of Object.keys(schema)) {
      const meant = KEYWORDS.find((it) => it !== word && it.toLowerCase() === word.toLowerCase());
      if (meant) report("LIKELY_TYPO", below(at, word), `"${word}" has no effect. Did you mean "${meant}"?`, "warning");
    }
    const names = Array.isArray(schema.indexes) && strict ? schema.indexes.map((it) => member(it, "name")) : [];
    for (const name of names.filter((it, index) => typeof it === "string" && names.indexOf(it) < index)) {
      report("BAD_KEY_PATH", below(at, "indexes"), `Two indexes are named "${String(name)}". Rename one.`);
    }
    if (typeof schema.references === "string" && !resolveReference(type.repository, schema.references)) {
      const advice = suggest(schema.references, type.repository.typeNames);
      const message = `"references" names "${schema.references}", which is no type and no store. ${advice}`;
      report("UNKNOWN_REFERENCE", below(at, "references"), message, strict ? "error" : "warning");
    }
  }
}

/** A key path anywhere else would be passed over, and with it the checks that its author counts on. */
function checkPlacing(type: TypeFolder, version: VersionFolder, report: Report): void {
  const linked = type.linked(version);
  const places =
    databaseName(type, version) === undefined
      ? conjuncts(linked.schema, linked.schema)
      : declaredStores(type, version).flatMap(({ parts }) => parts);
  for (const [schema, at] of placesIn(linked)) {
    if (at.file !== version.file || !("keyPath" in schema) || places.includes(schema)) continue;
    const advice = `Put it on the root of a record's schema, or on a store in a schema that has "database".`;
    report("IGNORED_KEYWORD", below(at, "keyPath"), `"keyPath" has no effect here. ${advice}`, "warning");
  }
}

function checkRecord(type: TypeFolder, version: VersionFolder, report: Report): void {
  const { schema } = type.linked(version);
  for (const { keyword, message } of keyFaults(schema, keyLayout(conjuncts(schema, schema)))) {
    report("BAD_KEY_PATH", { file: version.file, pointer: `/${keyword}` }, message);
  }
}

function checkDatabase(type: TypeFolder, version: VersionFolder, report: Report): void {
  const root: Origin = { file: version.file, pointer: "" };
  const name = databaseName(type, version);
  for (const earlier of version.previous.flatMap((label) => type.find(label) ?? [])) {
    if ((databaseName(type, earlier) ?? name) === name) continue;
    const message = `Version ${earlier.label} gives the database another name, and its data would be left behind. Keep that name.`;
    report("BAD_DATABASE", below(root, "database"), message);
  }
  for (const { name: store, parts, pin } of declaredStores(type, version)) {
    const at = below(root, "properties", store);
    const fault = (problem: string): void => report("BAD_DATABASE", at, `The store "${store}" ${problem}`);
    if (store === OWN_STORE) fault("has the name under which a database keeps its version. Rename it.");
    if (parts.some((part) => part.minItems)) fault('is empty in a new database. Remove "minItems".');
    if (
      !pin ||
      typesOf(
        type.linked(version).schema,
        parts.map(({ type }) => ({ type })),
      )?.join() !== "array"
    ) {
      const example = '{ "type": "array", "items": { "$ref": "../../book/1/schema.json" } }';
      fault(`must be an array of one version of a type, as in ${example}.`);
      continue;
    }
    const record = pin.type.linked(pin.version).schema;
    const own = keyFaults(record, keyLayout(conjuncts(record, record))).map(({ message }) => message);
    for (const { keyword, message } of keyFaults(record, keyLayout([...parts, ...conjuncts(record, record)]))) {
      if (!own.includes(message)) report("BAD_KEY_PATH", below(at, keyword), message);
    }
  }
}
