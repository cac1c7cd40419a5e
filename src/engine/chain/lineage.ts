import { SchemachainError } from "../errors/error.js";
import { suggest } from "../errors/suggest.js";
import { parsePointer } from "../json/pointer.js";
import { toLabel } from "./label.js";
import type { CompiledVersion, TypeMarkers, TypeModel, TypeViews, Validator, VersionModel } from "./model.js";

/** One version of one type. */
export class Version {
  readonly label: string;
  readonly markerPaths: readonly string[][];
  #made: CompiledVersion | undefined;
  #earlier: Set<Version> | undefined;

  constructor(
    readonly type: Lineage,
    readonly model: VersionModel,
  ) {
    this.label = model.label;
    this.markerPaths = (model.versionAt ?? type.model.versionAt).map(parsePointer);
  }

  get compiled(): CompiledVersion {
    if (this.#made) return this.#made;
    const compiled = this.model.compile();
    return (this.#made = this.type.markers?.withAliases(this, compiled) ?? compiled);
  }

  get previous(): Version[] {
    return this.model.previous.map((label) => this.type.version(label));
  }

  /** All versions that `previousVersion` links lead to, the nearest first. */
  get ancestors(): ReadonlySet<Version> {
    if (!this.#earlier) {
      this.#earlier = new Set(this.previous);
      for (const version of this.#earlier) for (const older of version.previous) this.#earlier.add(older);
    }
    return this.#earlier;
  }

  toString(): string {
    return `${this.type.name} ${this.label}`;
  }
}

/** One type, with its versions and how they descend from each other. */
export class Lineage {
  readonly name: string;
  readonly versions: ReadonlyMap<string, Version>;
  /** Every place where the marker of some version stands. */
  readonly markerPaths: readonly string[][];
  readonly markers: TypeMarkers | undefined;
  readonly #byNumber = new Map<number, Version[]>();
  #matcher: Validator | undefined;
  #consumerViews: TypeViews | undefined;

  constructor(readonly model: TypeModel) {
    this.name = model.name;
    this.versions = new Map(model.versions.map((version) => [version.label, new Version(this, version)]));
    this.markerPaths = [...new Set(model.versions.flatMap((it) => it.versionAt ?? model.versionAt))].map(parsePointer);
    this.markers = model.markers?.(this);
  }

  get match(): Validator | undefined {
    return (this.#matcher ??= this.model.match?.());
  }

  get views(): TypeViews {
    if (this.model.views) return (this.#consumerViews ??= this.model.views(this));
    const message = `This needs the consumer views of ${this.name}, which the bundle lacks. Bundle again with --views.`;
    throw new SchemachainError("BAD_REPOSITORY", message);
  }

  get current(): Version {
    if (this.model.current !== undefined) return this.version(this.model.current);
    const advice = `Add the line "${this.name} <version>" to the file current_version.`;
    throw new SchemachainError("BAD_REPOSITORY", `The type ${this.name} has no current version. ${advice}`);
  }

  /** The versions that no other follows. */
  get newest(): Version[] {
    const followed = new Set(this.model.versions.flatMap((version) => version.previous));
    return [...this.versions.values()].filter((version) => !followed.has(version.label));
  }

  find(written: string | number): Version | undefined {
    const label = typeof written === "string" ? written : String(written);
    // As a number, `2.0` has lost its zero by now.
    return this.versions.get(label) ?? this.versions.get(typeof written === "number" ? `${label}.0` : toLabel(label));
  }

  /** The versions that a numeric marker may stand for: once parsed, `1.10` is `1.1`. */
  readings(written: number): Version[] {
    let readings = this.#byNumber.get(written);
    if (readings) return readings;
    const found = this.find(written);
    if (!found) return [];
    const isRival = (it: Version): boolean =>
      /\.\d*0$/.test(it.label) && Number(it.label) === written && typeof it.compiled.marker[0] !== "string";
    readings = [...this.versions.values()].filter((it) => it === found || isRival(it));
    this.#byNumber.set(written, readings);
    return readings;
  }

  /** The version that a caller names. */
  version(written: string | number): Version {
    const version = this.find(written);
    if (version) return version;
    const advice = suggest(toLabel(written), [...this.versions.keys()]);
    throw new SchemachainError("UNKNOWN_VERSION", `The type ${this.name} has no version "${written}". ${advice}`);
  }
}
