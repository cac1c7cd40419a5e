import { CrossCheck } from "../../engine/constraints/cross-check.js";
import { recordFacts } from "../../engine/constraints/facts.js";
import { explain } from "../../engine/chain/explain.js";
import type { Validator } from "../../engine/chain/model.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { parsePointer } from "../../engine/json/pointer.js";
import { member } from "../../engine/json/value.js";
import type { Finding } from "../folders/finding.js";
import type { TypeFolder, VersionFolder } from "../folders/type-folder.js";
import { link } from "../../schemas/linking/link.js";
import type { Origin, SchemaObject } from "../../schemas/linking/linked.js";
import { SchemaDocument } from "../../schemas/linking/resources.js";
import { instantiate, validatorCode } from "../../schemas/linking/validator.js";
import { originsOfParts, within } from "../../schemas/reading/located.js";
import { Reading } from "../../schemas/reading/reading.js";
import { databaseName, declaredStores, keyLayout, resolveReference } from "./describe.js";
import { reachable } from "./field-rules.js";
import { keyFaults } from "./key-rules.js";
import { OWN_STORE, type KeyLayout } from "../../engine/constraints/layout.js";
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

let vocabulary: Validator | undefined;

function shapeProblem({ repository }: TypeFolder, keywords: object): ReturnType<typeof explain> | undefined {
  const document = new SchemaDocument(metaSchema.$id, metaSchema, "draft-07");
  vocabulary ??= instantiate(validatorCode(link(repository.schemas, document).schema, metaSchema.$id));
  return vocabulary(keywords) ? undefined : explain(vocabulary.errors ?? [], keywords);
}

/** Other vocabularies use some of these words too, so they count only in a schema that clearly means ours. */
function meansStorage(root: SchemaObject): boolean {
  return new Reading(root).parts.some(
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
  for (const [schema, at] of originsOfParts(linked)) {
    for (const keyword of strict ? KEYWORDS.filter((it) => it in schema) : []) {
      const problem = shapeProblem(type, { [keyword]: schema[keyword] });
      const place = { file: at.file, pointer: at.pointer + (problem?.pointer ?? "") };
      if (problem) report("BAD_STORAGE_KEYWORD", place, `${problem.text}. Mend it.`);
      if (FIELD_MARKS.includes(keyword) && !followed.has(schema)) {
        const message = `"${keyword}" has no effect under a condition such as "if" or "not". Put it on the property.`;
        report("IGNORED_KEYWORD", within(at, keyword), message, "warning");
      }
    }
    for (const word of Object.keys(schema)) {
      const meant = KEYWORDS.find((it) => it !== word && it.toLowerCase() === word.toLowerCase());
      if (meant)
        report("LIKELY_TYPO", within(at, word), `"${word}" has no effect. Did you mean "${meant}"?`, "warning");
    }
    const names = Array.isArray(schema.indexes) && strict ? schema.indexes.map((it) => member(it, "name")) : [];
    for (const name of names.filter((it, index) => typeof it === "string" && names.indexOf(it) < index)) {
      report("BAD_KEY_PATH", within(at, "indexes"), `Two indexes are named "${String(name)}". Rename one.`);
    }
    if (typeof schema.references === "string" && !resolveReference(type.repository, schema.references)) {
      const advice = suggest(schema.references, type.repository.typeNames);
      const message = `"references" names "${schema.references}", which is no type and no store. ${advice}`;
      report("UNKNOWN_REFERENCE", within(at, "references"), message, strict ? "error" : "warning");
    }
  }
}

const ON_ROOT = `on the root of a record's schema, or on a store in a schema that has "database"`;

/** These keywords would be passed over anywhere else, and with them the checks that their author counts on. */
function checkPlacing(type: TypeFolder, version: VersionFolder, report: Report): void {
  const linked = type.linked(version);
  const places =
    databaseName(type, version) === undefined
      ? new Reading(linked.schema).parts
      : declaredStores(type, version).flatMap(({ array }) => array.parts);
  for (const [schema, at] of originsOfParts(linked)) {
    const ignore = (keyword: string, advice: string): void =>
      report("IGNORED_KEYWORD", within(at, keyword), `"${keyword}" has no effect here. ${advice}.`, "warning");
    const [holder, name] = parsePointer(at.pointer).slice(-2);
    const field = JSON.stringify(holder === "properties" ? name : "…");
    if (schema.unique === true) {
      const items = schema.type === "array" ? '. For the items of one list, use "uniqueItems"' : "";
      ignore("unique", `Put "indexes": [{ "name": ${field}, "keyPath": ${field}, "unique": true }] ${ON_ROOT}${items}`);
    }
    if (places.includes(schema)) continue;
    // The root of an embedded record keeps the keywords by which it is stored on its own.
    if (at.file === version.file && "keyPath" in schema) ignore("keyPath", `Put it ${ON_ROOT}`);
    const isField = at.file === version.file || holder === "properties" || [schema.type].flat().includes("integer");
    if (schema.autoIncrement === true && isField)
      ignore("autoIncrement", `Put it, with "keyPath": ${field}, ${ON_ROOT}`);
  }
}

function checkRecord(type: TypeFolder, version: VersionFolder, report: Report): void {
  const { schema } = type.linked(version);
  for (const { keyword, message } of keyFaults(schema, keyLayout(new Reading(schema).parts))) {
    report("BAD_KEY_PATH", { file: version.file, pointer: `/${keyword}` }, message);
  }
}

function checkDatabase(type: TypeFolder, version: VersionFolder, report: Report): void {
  const root: Origin = { file: version.file, pointer: "" };
  const name = databaseName(type, version);
  for (const earlier of version.previous.flatMap((label) => type.find(label) ?? [])) {
    if ((databaseName(type, earlier) ?? name) === name) continue;
    const message = `Version ${earlier.label} gives the database another name, and its data would be left behind. Keep that name.`;
    report("BAD_DATABASE", within(root, "database"), message);
  }
  for (const { name: store, array, pin } of declaredStores(type, version)) {
    const at = within(root, "properties", store);
    const fault = (problem: string): void => report("BAD_DATABASE", at, `The store "${store}" ${problem}`);
    if (store === OWN_STORE) fault("has the name under which a database keeps its version. Rename it.");
    if (array.atLeast("minItems") > 0) fault('is empty in a new database. Remove "minItems".');
    if (!pin || array.types?.join() !== "array") {
      const example = '{ "type": "array", "items": { "$ref": "../../book/1/schema.json" } }';
      fault(`must be an array of one version of a type, as in ${example}.`);
      continue;
    }
    const record = pin.type.linked(pin.version).schema;
    const layout = keyLayout([...array.parts, ...new Reading(record).parts]);
    const problem = seedProblem(array.all("default").find(Array.isArray) ?? [], layout);
    if (problem) fault(`cannot start with its "default". ${problem}`);
    const own = keyFaults(record, keyLayout(new Reading(record).parts)).map(({ message }) => message);
    for (const { keyword, message } of keyFaults(record, layout)) {
      if (!own.includes(message)) report("BAD_KEY_PATH", within(at, keyword), message);
    }
  }
}

/** Why IndexedDB would refuse these records, and so fail to create the database. */
function seedProblem(seed: readonly unknown[], keys: KeyLayout): string | undefined {
  if (seed.length > 0 && keys.keyPath === null && !keys.autoIncrement)
    return 'Those records have no keys: give the store a "keyPath" or "autoIncrement".';
  const [check, rules] = [new CrossCheck(), { space: "", keys, fields: undefined, target: () => undefined }];
  return seed.flatMap((record, index) => check.add(`/default/${index}`, recordFacts(record, rules)))[0]?.message;
}
