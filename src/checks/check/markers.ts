import { toLabel } from "../../engine/chain/label.js";
import { labelParts } from "../../engine/chain/marker.js";
import { formatPointer, parsePointer } from "../../engine/json/pointer.js";
import { preview } from "../../engine/json/value.js";
import { errorIn, warningIn, type Finding } from "../../repository/folders/finding.js";
import { markerSpelling, mayLackMarker } from "../../repository/folders/marker-spelling.js";
import type { TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import type { SchemaObject } from "../../schemas/linking/linked.js";
import { compileValidator } from "../../schemas/linking/validator.js";
import { alternatives } from "../../schemas/reading/alternatives.js";
import { propertyIn } from "../../schemas/reading/part.js";
import { Reading } from "../../schemas/reading/reading.js";
import { soundSchema } from "./schemas.js";
import { listsViews } from "./view-list.js";

/** What one branch of a schema says of one part of the marker. */
interface Mention {
  value: Reading;
  isRequired: boolean;
}

/** Whether each schema requires its marker, and accepts the one that the runner will write. */
export function checkMarkers(type: TypeFolder): Finding[] {
  const sound = type.versions.flatMap((version) => {
    const schema = soundSchema(type, version)?.schema;
    return schema ? [{ version, schema }] : [];
  });
  const isMarked = sound.some(({ version }) => markerSpelling(type, version).declaresMarker);
  if (!isMarked && listsViews(type)) return [];
  const looksLikeViews =
    !isMarked &&
    !type.settings.versionOutside &&
    sound.length > 1 &&
    sound.every(({ schema }) => demandsNothing(schema));
  if (!looksLikeViews) {
    return sound.flatMap(({ version, schema }) => [
      ...checkMarker(type, version, schema),
      ...checkUnversioned(type, version, schema),
    ]);
  }
  const message =
    `No schema of ${type.name} has a marker, so each document must list its versions in "jsonSchemaVersions". ` +
    "Add an example that does, and this warning goes.";
  return [warningIn(type.repository.relative(type.schemasFolder), "MARKER_NOT_REQUIRED", message)];
}

/** Consumer views are open, and often require nothing. */
function demandsNothing(schema: SchemaObject): boolean {
  return alternatives(new Reading(schema), () => false).every(
    (branch) => branch.required.length === 0 && branch.parts.every((part) => part.additionalProperties !== false),
  );
}

function checkUnversioned(type: TypeFolder, version: VersionFolder, schema: SchemaObject): Finding[] {
  const { versionAt, label } = version;
  if (!type.settings.unversioned.includes(label)) return [];
  const pointer = versionAt.find((it) => mentions(new Reading(schema), parsePointer(it)).every((it) => it.isRequired));
  if (pointer === undefined) return [];
  const message =
    `Documents without a marker count as ${label}, whose schema requires one at ${pointer}, so they all fail. ` +
    'Take it out of "required" there, give them a version of their own, or remove "unversioned".';
  return [errorIn(type.repository.relative(type.settingsFile), "UNVERSIONED_NEEDS_MARKER", message, "/unversioned")];
}

export function checkMarker(type: TypeFolder, version: VersionFolder, schema: SchemaObject): Finding[] {
  const { versionAt } = version;
  const { versionOutside } = type.settings;
  const unversioned = type.settings.unversioned.join(" or ") || undefined;
  const file = type.repository.relative(version.file);
  const { marker, declaresMarker } = markerSpelling(type, version);
  const parts = labelParts(version.label, versionAt.length);
  if (parts.length < versionAt.length || parts.includes("")) {
    const message = `The marker has ${versionAt.length} parts, so the label needs as many, joined by dots. Rename the folder.`;
    return [errorIn(file, "WRONG_MARKER", message)];
  }
  const isWritten = declaresMarker || !mayLackMarker(type, version);
  return versionAt.flatMap((pointer, index): Finding[] => {
    const found = mentions(new Reading(schema), parsePointer(pointer));
    const [part = "", spelled = null] = [parts[index], marker[index]];
    const isNumber = [part, part.replace(/\.0$/, "")].includes(String(Number(part)));
    const candidates = spelled === null ? [part, ...(isNumber ? [Number(part)] : [])] : [spelled];
    const [first] = found;
    if (first && isWritten && !found.some(({ value }) => acceptsAny(value, candidates))) {
      return [errorIn(file, "WRONG_MARKER", refusal(first.value, pointer, spelled ?? part))];
    }
    if (isWritten && found.some(({ value }) => value.isEmpty)) {
      const message = `A branch of the schema has no place for the marker at ${pointer}, so no document of that shape can be upgraded to it. Declare the marker there.`;
      return [(unversioned === undefined ? errorIn : warningIn)(file, "WRONG_MARKER", message)];
    }
    if (versionOutside || found.every(({ isRequired }) => isRequired)) return [];
    const moved = declaresMarker ? undefined : pinnedTo(new Reading(schema), version);
    if (moved !== undefined && !mayLackMarker(type, version)) {
      const message = `The schema has no marker at ${pointer}, and seems to keep it at ${moved}. Add "versionAt": "${moved}" to it, or its documents are taken for another version.`;
      return [errorIn(file, "MARKER_NOT_REQUIRED", message)];
    }
    const problem = `The schema does not require the marker at ${pointer}`;
    if (unversioned !== undefined) {
      return [warningIn(file, "MARKER_NOT_REQUIRED", `${problem}. A document without one counts as ${unversioned}.`)];
    }
    const advice = 'Add it to "required", or set "versionAt", "unversioned" or "versionOutside" in type.json.';
    return [errorIn(file, "MARKER_NOT_REQUIRED", `${problem}, so a valid document may have no version. ${advice}`)];
  });
}

/** A required property that can hold nothing but the version's label. */
function pinnedTo(schema: Reading, { label }: VersionFolder): string | undefined {
  const isLabel = (value: unknown): boolean => typeof value !== "object" && toLabel(value as string) === label;
  const name = schema.required.find((it) => schema.property(it).values?.every(isLabel));
  return name === undefined ? undefined : formatPointer([name]);
}

function mentions(value: Reading, [key, ...rest]: string[], isRequired = true): Mention[] {
  if (key === undefined || value.isEmpty) return [{ value, isRequired }];
  return alternatives(value, () => false).flatMap((branch) =>
    mentions(
      hasRoom(branch, key) ? branch.property(key) : new Reading(branch.root, [false]),
      rest,
      isRequired && (branch.required.includes(key) || branch.all("minItems").some((least) => Number(key) < least)),
    ),
  );
}

/** Whether a value may have this member at all, in the ways that `Reading.property` does not look at. */
function hasRoom(holder: Reading, key: string): boolean {
  if (holder.kinds?.some((kind) => kind === "object" || (kind === "array" && /^\d+$/.test(key))) === false)
    return false;
  if (
    !acceptsAny(
      holder.below((part) => part.propertyNames),
      [key],
    )
  )
    return false;
  if (!holder.required.includes(key) && holder.atMost("maxProperties") <= holder.required.length) return false;
  const isEvaluated = holder.possible().some((part) => propertyIn(part, key).length > 0);
  return isEvaluated || !holder.all("unevaluatedProperties").includes(false);
}

function acceptsAny({ root, parts, values, isEmpty }: Reading, candidates: unknown[]): boolean {
  if (isEmpty || parts.length === 0) return !isEmpty;
  if (values) return candidates.some((candidate) => values.includes(candidate));
  const accepts = compileValidator({ allOf: parts.map(({ $defs: _defs, ...part }) => part), $defs: root.$defs ?? {} });
  return candidates.some((candidate) => accepts(candidate));
}

function refusal({ values = [], parts }: Reading, pointer: string, wanted: string | number): string {
  const own = `this version's marker is ${preview(wanted)}`;
  if (values.includes(wanted))
    return `One part of the schema declares the marker at ${pointer}, and another does not allow it. Declare it in both.`;
  if (values.length > 0) {
    const advice = values.some((it) => String(it).includes(String(wanted)))
      ? ', or set "versionFormat" in type.json'
      : "";
    return `The schema wants ${values.map(preview).join(" or ")} at ${pointer}, but ${own}. Mend it${advice}.`;
  }
  if (parts.length > 0) return `The schema refuses the value at ${pointer} when ${own}. Let it accept that.`;
  return `The schema allows nothing at ${pointer}, but ${own}. Declare it, or set "versionAt" in type.json.`;
}
