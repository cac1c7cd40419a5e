import { explain } from "../chain/explain.js";
import { isValid, type Held } from "../chain/held.js";
import type { Lineage, Version } from "../chain/lineage.js";
import { noMarker, unknownMarker } from "../chain/marker-faults.js";
import { markerOf, writeMarker } from "../chain/marker.js";
import type { CompiledVersion, TypeMarkers, Validator } from "../chain/model.js";
import type { Leg } from "../chain/route.js";
import { attempt } from "../errors/attempt.js";
import { SchemachainError } from "../errors/error.js";
import { formatPointer, valueAt } from "../json/pointer.js";
import { equal, isObject, preview, setMember, type JsonObject } from "../json/value.js";
import { MarkerPlace } from "./marker-place.js";
import type { MarkerPlan } from "./marker-plan.js";

/** What a document holds at one of the places. */
interface Sighting {
  place: MarkerPlace;
  filled: string[];
  version: Version | undefined;
}

/** Reads markers by a plan. A type whose marker is a label in one place does without this, and so does its bundle. */
export class Markers implements TypeMarkers {
  private readonly places: MarkerPlace[];

  constructor(
    private readonly type: Lineage,
    private readonly plan: MarkerPlan,
  ) {
    const versions = [...type.versions.values()];
    const placeOf = (version: Version): string => JSON.stringify(version.model.versionAt ?? type.model.versionAt);
    this.places = [...new Set(versions.map(placeOf))].map((place) => {
      const here = versions.filter((it) => placeOf(it) === place);
      return new MarkerPlace(type, plan, JSON.parse(place) as string[], here);
    });
  }

  read(document: Held): Version {
    const { value } = document;
    const sightings = this.places.flatMap((place): Sighting | [] => {
      const [filled, written] = [place.filledIn(value), place.writtenIn(value)];
      if (filled.length === 0) return [];
      return { place, filled, version: written === undefined ? undefined : place.versionOf(written) };
    });
    if (sightings.length === 0) return this.unmarked(document);
    const sure = sightings.filter((one) => sightings.every((other) => accountsFor(one, other)));
    const [only] = sure;
    if (only?.version && sure.length === 1) return only.version;
    const unread = sightings.findLast(({ version }) => !version);
    if (unread && sure.length === 0) throw this.unreadable(document, unread.place);
    const marks = sightings.map(({ filled, version }) => `${version?.label ?? "another"} at ${filled.join(" and ")}`);
    const message = `The document is marked as ${marks.join(", and as ")}. Take away the marker that is wrong.`;
    throw new SchemachainError("NO_VERSION", message, { pointer: sightings[0]?.filled[0] });
  }

  isOptional({ label }: Version): boolean {
    return this.plan.outside || this.plan.unversioned.includes(label);
  }

  withAliases(version: Version, compiled: CompiledVersion): CompiledVersion {
    const place = this.places.find(({ versions }) => versions.includes(version));
    if (!place || !this.plan.aliases.some((it) => it.version === version.label)) return compiled;
    const { validator, violations } = compiled;
    const asOwn = <Result>(document: unknown, judge: () => Result): Result => {
      const written = place.writtenIn(document);
      if (written === undefined || attempt(() => place.versionOf(written)) !== version) return judge();
      const old = markerOf(document, version);
      writeMarker(document as JsonObject, version, old);
      try {
        return judge();
      } finally {
        place.paths.forEach((path, at) => setMember(holderAt(document, path), path.at(-1) ?? "", old[at]));
      }
    };
    const lenient: Validator = (document) => {
      const accepted = validator(document) || asOwn(document, () => validator(document));
      lenient.errors = validator.errors;
      return accepted;
    };
    const listed = violations && ((document: Held) => asOwn(document.value, () => violations(document)));
    return { ...compiled, validator: lenient, violations: listed };
  }

  clear(result: unknown, link: Leg, old: readonly unknown[]): void {
    const { from, to } = link;
    if (equal(from.markerPaths, to.markerPaths)) return;
    this.assertVacant(result, link, old);
    const isDeclared = (path: string[]): boolean => to.compiled.declared?.includes(formatPointer(path)) === true;
    from.markerPaths.forEach((path, index) => {
      // Whatever else the step has put there is data.
      if (old[index] === undefined || valueAt(result, path) !== old[index]) return;
      for (let place = path; place.length > 0 && !isDeclared(place); place = place.slice(0, -1)) {
        const holder = holderAt(result, place);
        if (!isObject(holder)) break;
        Reflect.deleteProperty(holder, place.at(-1) ?? "");
        if (Object.keys(holder).length > 0) break;
      }
    });
  }

  /** Where the marker moves to, a document may have held data. */
  private assertVacant(result: unknown, { to, step }: Leg, old: readonly unknown[]): void {
    const place = this.places.find(({ versions }) => versions.includes(to));
    const written = place?.writtenIn(result);
    if (written !== undefined && attempt(() => place?.versionOf(written)) === to) return;
    const isData = (value: unknown): boolean => value !== undefined && !old.includes(value);
    const path = to.markerPaths.find((it) => isData(valueAt(result, it)));
    if (!path) return;
    const pointer = formatPointer(path);
    const problem = `${pointer} holds ${preview(valueAt(result, path))}, and the marker of ${String(to)} would overwrite it`;
    const message = `${problem}. Write a step that moves or removes that value.`;
    throw new SchemachainError("DATA_LOSS", message, { step: step.file, pointer });
  }

  private unmarked(document: Held): Version {
    const { type, plan } = this;
    const versions = plan.unversioned.map((label) => type.version(label));
    if (versions.length === 0) throw noMarker(document, type, this.places.at(-1)?.pointers ?? type.model.versionAt);
    const fitting = versions.length === 1 ? versions : versions.filter((it) => isValid(document, it));
    if (fitting[0] && fitting.length === 1) return fitting[0];
    const objection = ({ label, compiled }: Version): string =>
      `as ${label}, ${explain(compiled.validator.errors ?? [], document.value).text}`;
    const problem =
      fitting.length > 0
        ? `fits ${fitting.join(" and ")}. Make those schemas exclude each other`
        : `fits no "unversioned" version: ${versions.map(objection).join("; ")}. Mend it`;
    const message = `The document has no marker, and ${problem}, or give its version with --from.`;
    throw new SchemachainError("NO_VERSION", message);
  }

  private unreadable(document: Held, place: MarkerPlace): SchemachainError {
    const { type } = this;
    const [written, pointer] = [place.writtenIn(document.value), place.pointers[0]];
    if (written === undefined) return noMarker(document, type, place.pointers);
    if (typeof written === "number" && !Number.isInteger(written) && this.plan.aliases.some((it) => it.ranges[0])) {
      const message = `The marker ${written} is a number, which no range covers, since 1.10 would be 1.1. Make it a string, or list it in "aliases".`;
      return new SchemachainError("UNKNOWN_VERSION", message, { pointer });
    }
    const label = place.labelIn(written);
    const meant = label === undefined ? undefined : type.find(label);
    if (label !== undefined && !meant) return unknownMarker(label, type, pointer);
    const problem = meant
      ? `is not where, or not how, ${String(meant)} is marked`
      : 'does not have the form that "versionFormat" gives';
    const message = `The marker ${preview(written)} at ${pointer} ${problem}. Mend it, or list it in "aliases" in type.json.`;
    return new SchemachainError("UNKNOWN_VERSION", message, { pointer });
  }
}

/** Whether a document of the version that `one` names may also hold `other`: as data, or left from an earlier version. */
function accountsFor({ place, version }: Sighting, other: Sighting): boolean {
  if (!version) return false;
  const isOwn = (pointer: string): boolean =>
    place.pointers.includes(pointer) || version.compiled.declared?.includes(pointer) === true;
  const isEarlier = (other.version ? [other.version] : other.place.versions).every((it) => version.ancestors.has(it));
  return isEarlier || other.filled.every(isOwn);
}

function holderAt(document: unknown, path: readonly string[]): JsonObject {
  return valueAt(document, path.slice(0, -1)) as JsonObject;
}
