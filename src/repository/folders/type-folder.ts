import path from "node:path";
import { toLabel } from "../../engine/chain/label.js";
import { SchemachainError, messageOf } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { member } from "../../engine/json/value.js";
import { findFiles } from "../../system/find-files.js";
import { link } from "../../schemas/linking/link.js";
import type { LinkedSchema } from "../../schemas/linking/linked.js";
import type { SchemaFiles } from "../../schemas/linking/schema-files.js";
import { boundsOf, isRange } from "./aliases.js";
import { CURRENT_VERSION, type CurrentVersions } from "./current-versions.js";
import { fileIn, filesIn, subfolders } from "./entries.js";
import { errorIn, type Finding } from "./finding.js";
import { parseStepFile, type StepFile } from "./step-files.js";
import { parseMarkerSettings, parseTypeSettings, type MarkerSettings, type TypeSettings } from "./type-settings.js";
import { notationOf } from "../../notations/notation.js";
import { SCHEMA_NAMES } from "../../schemas/linking/schema-text.js";

export interface VersionFolder extends MarkerSettings {
  label: string;
  folder: string;
  /** The path of its schema. */
  file: string;
  previous: string[];
}

/** A chain repository on disk. Types are read when they are first asked for. */
export interface RepositoryFolder {
  readonly root: string;
  readonly currentVersions: CurrentVersions;
  readonly schemas: SchemaFiles;
  readonly typeNames: string[];
  readonly types: TypeFolder[];
  /** Every fault that keeps the repository from opening. */
  readonly faults: Finding[];
  assertSound(): void;
  type(name: string): TypeFolder;
  /** The type in whose folder below `schemas/` a file stands. */
  typeAround(file: string): TypeFolder | undefined;
  /** A path from the root, with forward slashes. */
  relative(file: string): string;
}

/** What a repository's folders say about one type. Reading it never throws: what is wrong is in `faults`. */
export class TypeFolder {
  /** Faults that leave the order of versions, or how documents are recognised, unknown. */
  readonly faults: Finding[] = [];
  readonly name: string;
  readonly schemasFolder: string;
  readonly stepsFolder: string;
  readonly settings: TypeSettings;
  /** Each after the versions that it follows. */
  readonly versions: VersionFolder[];
  readonly current: string | undefined;
  private readonly linkedSchemas = new Map<string, LinkedSchema>();
  private stepFiles: StepFile[] | undefined;

  constructor(
    readonly repository: RepositoryFolder,
    folderName: string,
  ) {
    this.name = folderName.normalize();
    this.schemasFolder = path.join(repository.root, "schemas", folderName);
    this.stepsFolder = path.join(repository.root, "upgrades", folderName);
    this.settings = this.readSettings();
    this.versions = this.inOrder(this.readVersions());
    this.current = repository.currentVersions.byType.get(this.name) ?? repository.currentVersions.others;
    this.expectVersion(
      this.current,
      path.join(repository.root, CURRENT_VERSION),
      "UNKNOWN_CURRENT_VERSION",
      "The current version",
    );
    const { unversioned, aliases } = this.settings;
    for (const label of unversioned)
      this.expectVersion(label, this.settingsFile, "BAD_TYPE_SETTINGS", 'The "unversioned" version');
    for (const [label, entries] of Object.entries(aliases)) {
      this.expectVersion(label, this.settingsFile, "BAD_TYPE_SETTINGS", 'A version in "aliases"');
      for (const entry of entries.filter((it) => isRange(it) && !boundsOf(it)))
        this.fault(
          this.settingsFile,
          "BAD_TYPE_SETTINGS",
          `The alias "${entry}" is no range such as ">=1.4.0 <2.1.0".`,
        );
    }
  }

  get settingsFile(): string {
    return fileIn(this.schemasFolder, "type.json") ?? path.join(this.schemasFolder, "type.json");
  }

  /** The files that are named as steps between two of this type's versions, in any language. */
  get steps(): StepFile[] {
    return (this.stepFiles ??= findFiles(this.stepsFolder, "{{up,down}grade_v*_from_v*,repair_v*}")
      .flatMap((name) => parseStepFile(path.join(this.stepsFolder, name)) ?? [])
      .filter(({ from, to }) => this.find(from) && this.find(to)));
  }

  find(label: string): VersionFolder | undefined {
    return this.versions.find((version) => version.label === toLabel(label.normalize()));
  }

  /** The version that a user names. */
  version(label: string): VersionFolder {
    const version = this.find(label);
    if (version) return version;
    throw new SchemachainError(
      "UNKNOWN_VERSION",
      `The type ${this.name} has no version "${label}". ${this.offer(label)}`,
    );
  }

  private offer(label: string): string {
    return suggest(
      label,
      this.versions.map((version) => version.label),
    );
  }

  /** A version's schema with all that it refers to. Throws `BAD_REPOSITORY`. The caller must not change it. */
  linked({ label, file }: VersionFolder): LinkedSchema {
    const { schemas } = this.repository;
    const linked = this.linkedSchemas.get(label) ?? link(schemas, schemas.document(file), this.settings.formats);
    this.linkedSchemas.set(label, linked);
    return linked;
  }

  /** The paths of the JSON files in a version's `examples` folder. */
  examples({ folder }: VersionFolder): string[] {
    return findFiles(folder, "examples/*.[jJ][sS][oO][nN]", ["examples/*.expected.*"]).map((file) =>
      path.join(folder, file),
    );
  }

  private fault(file: string, code: string, message: string): void {
    this.faults.push(errorIn(this.repository.relative(file), code, message));
  }

  private read(file: string, code: string): unknown {
    try {
      return this.repository.schemas.content(file);
    } catch (error) {
      const { cause } = error as Error;
      this.fault(file, code, messageOf(cause));
      return {};
    }
  }

  private readSettings(): TypeSettings {
    const file = fileIn(this.schemasFolder, "type.json");
    const written = file === undefined ? {} : this.read(file, "BAD_TYPE_SETTINGS");
    return parseTypeSettings(written, (problem) => this.fault(this.settingsFile, "BAD_TYPE_SETTINGS", problem));
  }

  private readVersions(): Map<string, VersionFolder> {
    const versions = new Map<string, VersionFolder>();
    for (const name of subfolders(this.schemasFolder)) {
      const folder = path.join(this.schemasFolder, name);
      const label = toLabel(name.normalize());
      const [file, second] = filesIn(folder, SCHEMA_NAMES);
      // Beside schema.json, it may be what that is made from. `check` warns of it.
      if (file && second && notationOf(file))
        this.fault(second, "TWO_SCHEMAS", `This version has ${path.basename(file)} too. Keep one.`);
      const twin = versions.get(label);
      if (!file)
        this.fault(
          folder,
          "MISSING_SCHEMA",
          "This version has no schema.json, .jsonc or .yaml. Add one, or start the folder's name with _.",
        );
      else if (twin)
        this.fault(folder, "DUPLICATE_VERSION", `${path.basename(twin.folder)} names version ${label} too. Keep one.`);
      else versions.set(label, { label, folder, file, ...this.readSchema(file) });
    }
    return versions;
  }

  private readSchema(file: string): Pick<VersionFolder, "previous" | keyof MarkerSettings> {
    const schema = this.read(file, "BAD_SCHEMA");
    const marker = parseMarkerSettings(schema, this.settings, (problem) => this.fault(file, "BAD_SCHEMA", problem));
    return { ...marker, previous: this.readLinks(schema, file) };
  }

  private readLinks(schema: unknown, file: string): string[] {
    const written = [member(schema, "previousVersion") ?? []].flat();
    const labels = written.filter((label) => typeof label === "string" || typeof label === "number");
    if (labels.length < written.length)
      this.fault(file, "BROKEN_LINK", '"previousVersion" must be a version, or a list of versions.');
    return [...new Set(labels.map((label) => toLabel(String(label).normalize())))];
  }

  /** Sorts by the links, and drops those that are broken or close a cycle, so that all else can still be checked. */
  private inOrder(versions: Map<string, VersionFolder>): VersionFolder[] {
    const ordered = new Set<VersionFolder>();
    const visit = (version: VersionFolder, trail: string[]): void => {
      if (ordered.has(version)) return;
      version.previous = version.previous.filter((label) => {
        const earlier = versions.get(label);
        if (!earlier) {
          const advice = suggest(
            label,
            [...versions.keys()].filter((other) => other !== version.label),
          );
          this.fault(version.file, "BROKEN_LINK", `"previousVersion" names ${label}, which does not exist. ${advice}`);
        } else if (trail.includes(label)) {
          const cycle = [...trail.slice(trail.indexOf(label)), label].join(" → ");
          this.fault(version.file, "CYCLE", `The "previousVersion" links form a cycle: ${cycle}. Remove one.`);
        } else visit(earlier, [...trail, label]);
        return earlier !== undefined && ordered.has(earlier);
      });
      ordered.add(version);
    };
    for (const version of versions.values()) visit(version, [version.label]);
    return [...ordered];
  }

  private expectVersion(label: string | undefined, file: string, code: string, what: string): void {
    if (label === undefined || this.find(label)) return;
    this.fault(file, code, `${what} of ${this.name} is ${label}, which does not exist. ${this.offer(label)}`);
  }
}
