import { CLAIMS, hasClaims } from "../chain/claims.js";
import { explain } from "../chain/explain.js";
import { NO_EXACT_NUMBERS, assertConforms, isValid, type Held } from "../chain/held.js";
import type { Lineage, Version } from "../chain/lineage.js";
import { hasMarker, markerOf, readVersion, writeMarker } from "../chain/marker.js";
import type { Validator } from "../chain/model.js";
import { accepts } from "../chain/runtime.js";
import { attempt } from "../errors/attempt.js";
import { SchemachainError } from "../errors/error.js";
import { suggest } from "../errors/suggest.js";
import { Copier } from "../json/copy.js";
import { valueAt } from "../json/pointer.js";
import { isObject, member, preview, type JsonObject } from "../json/value.js";
import { put } from "../patches/members.js";
import { onlyIn } from "./merge.js";

/** A version as its consumers see it. */
export interface View {
  /** Accepts the documents that support it. */
  validator: Validator;
  fields(document: JsonObject): JsonObject;
}

/** A copy that shares nothing with `value`. */
function held(value: unknown): Held & { value: JsonObject } {
  const copier = new Copier(Infinity, true);
  const copy = copier.copy(value, "INVALID_INPUT") as JsonObject;
  return { value: copy, exact: copier.exact.length > 0 ? copier.exact : NO_EXACT_NUMBERS };
}

/** One document, seen through the views of its type. It is never changed. */
export class Viewed {
  readonly value: JsonObject;
  private readonly verdicts = new Map<Version, boolean>();

  constructor(
    readonly type: Lineage,
    private readonly viewOf: (version: Version) => View,
    readonly document: Held,
    private readonly serves: readonly Version[] = [],
  ) {
    if (!isObject(document.value)) {
      throw new SchemachainError("INVALID_INPUT", `The document is ${preview(document.value)}, and must be an object.`);
    }
    this.value = document.value;
  }

  /** Another document of the same type, which holds the fields of the versions that it `serves` before it lists them. */
  like(value: JsonObject, serves?: readonly Version[]): Viewed {
    return new Viewed(this.type, this.viewOf, held(value), serves);
  }

  supports(version: Version): boolean {
    const verdict =
      this.verdicts.get(version) ?? accepts(this.viewOf(version).validator, this.value, this.document.exact);
    this.verdicts.set(version, verdict);
    return verdict;
  }

  /** Why the document does not support a version. */
  objection(version: Version): { pointer: string; text: string } {
    const { validator } = this.viewOf(version);
    accepts(validator, this.value, this.document.exact);
    return explain(validator.errors ?? [], this.value);
  }

  get supported(): Version[] {
    return [...this.type.versions.values()].filter((version) => this.supports(version));
  }

  /** The version that its marker names. Without one it is `unversioned`, as long as it has that version's fields. */
  get marked(): Version | undefined {
    const { value, type } = this;
    if (hasMarker(value, type)) return readVersion(this.document, type);
    const first = type.markers
      ? attempt(() => type.markers?.read(this.document))
      : type.find(type.model.unversioned ?? "");
    return first && isValid(this.forConsumer(first), first) ? first : undefined;
  }

  /** The versions that it lists, true or not, as far as the type has them. */
  get claimed(): Version[] {
    return [this.value[CLAIMS]].flat().flatMap((label) => this.named(label) ?? []);
  }

  /** The versions that it rightly lists, or is about to. */
  get listed(): Version[] {
    return [...new Set([...this.claimed, ...this.serves])].filter((version) => this.supports(version));
  }

  /**
   * The versions whose fields it holds. Beside a marker, a claim counts only if the document has fields for it, and
   * even then the steps that lead there have yet to run.
   */
  get sources(): Version[] {
    const { marked } = this;
    const claimed = this.claimed.filter((version) => this.supports(version));
    const served = claimed.length > 0 ? claimed : this.supported;
    const standsOut = (version: Version): boolean => {
      const earlier = served.filter((it) => version.ancestors.has(it));
      return earlier.length === 0 || this.hasMore(version, earlier);
    };
    if (!marked) return claimed.length > 0 ? claimed : served.filter(standsOut);
    return [marked, ...served.filter((version) => this.hasMore(version, [marked]))];
  }

  /** Whether it holds a field of `version` that none of the others declares. */
  hasMore(version: Version, others: readonly Version[]): boolean {
    const fields = this.fields(version);
    return (
      onlyIn(
        fields,
        others.map((it) => this.fields(it)),
        fields,
      ).length > 0
    );
  }

  /** Whether it counts as this version only for want of a marker, and its list names others alone. */
  disowns(version: Version): boolean {
    return !hasMarker(this.value, this.type) && this.claimed.length > 0 && !this.claimed.includes(version);
  }

  assertClaims(): void {
    const written = this.value[CLAIMS];
    const refuse = (problem: string, pointer: string): never => {
      const advice = 'Mend the document, or have "schemachain views" work the list out again.';
      throw new SchemachainError("FALSE_CLAIM", `${problem} ${advice}`, { pointer });
    };
    if (!Array.isArray(written)) return refuse(`${CLAIMS} must be a list, but is ${preview(written)}.`, `/${CLAIMS}`);
    written.forEach((label, index) => {
      const version = this.named(label);
      if (!version) {
        const known = suggest(String(label), [...this.type.versions.keys()]);
        refuse(
          `The document claims ${preview(label)}, which is no version of ${this.type.name}. ${known}`,
          `/${CLAIMS}/${index}`,
        );
      } else if (!this.supports(version)) {
        const { pointer, text } = this.objection(version);
        refuse(`The document claims ${String(version)}, but does not support it: ${text}.`, pointer);
      }
    });
  }

  /** A copy of the fields that a version declares, less marker and claims. */
  fields(version: Version, of = this.value): JsonObject {
    return this.bare(this.viewOf(version).fields(of));
  }

  /** A copy of a document of this type, less marker and claims. */
  bare(document = this.value): JsonObject {
    const { value } = held(document);
    for (const path of [[CLAIMS], ...this.type.markerPaths]) {
      const holder = valueAt(value, path.slice(0, -1));
      if (isObject(holder)) Reflect.deleteProperty(holder, path.at(-1) ?? "");
    }
    return value;
  }

  /** What a consumer of `version` gets: its own fields, with a marker if it has a property for one. */
  forConsumer(version: Version, of = this.value): Held {
    const own = this.viewOf(version).fields(of);
    const schemaType = member(of, "schemaType");
    const isAllowed = schemaType !== undefined && isValid(this.marking({ schemaType, ...own }, version), version);
    return this.marking(isAllowed ? { schemaType, ...own } : own, version);
  }

  /** A valid document of `version`: all of this one if the schema allows that, else its own fields. */
  inputFor(version: Version): Held {
    const { [CLAIMS]: claims = [version.label], ...unclaimed } = this.value;
    // A schema that declares the claims may require them.
    const declaresClaims = hasClaims(this.viewOf(version).fields({ [CLAIMS]: claims }));
    const document = declaresClaims ? { ...this.value, [CLAIMS]: claims } : unclaimed;
    const whole = this.marking(document, version);
    if (isValid(whole, version)) return whole;
    const own = this.forConsumer(version, document);
    assertConforms(own, version);
    return own;
  }

  /** A changed document, with its claims and its marker where this one has them. */
  finish(bare: JsonObject, claims: readonly Version[], marked?: Version): Held {
    const { value } = this;
    let result: JsonObject = { ...bare, [CLAIMS]: claims.map(({ label }) => label) };
    if (marked) writeMarker(result, marked, markerOf(value, marked));
    const keys = Object.keys(value);
    for (const key of keys.filter((it) => it in result && !Object.hasOwn(bare, it)).reverse()) {
      const { [key]: moved, ...rest } = result;
      const follower = keys.slice(keys.indexOf(key) + 1).find((it) => Object.hasOwn(rest, it));
      result = put(rest, [key], moved, follower);
    }
    return held(result);
  }

  private marking(document: JsonObject, version: Version): Held {
    const copy = held(document);
    writeMarker(copy.value, version, markerOf(this.value, version), true);
    return copy;
  }

  private named(label: unknown): Version | undefined {
    return typeof label === "string" || typeof label === "number" ? this.type.find(label) : undefined;
  }
}
