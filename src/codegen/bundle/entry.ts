/* Writes the module from which a bundle is built: what repository/model/chain-model.ts makes at run time, as source. */
import { hasBranches } from "../../engine/chain/branch-walk.js";
import type { Embedding } from "../../engine/nesting/nesting.js";
import { CLAIMS } from "../../engine/chain/claims.js";
import { member } from "../../engine/json/value.js";
import { packageFile } from "../../system/modules.js";
import { matchSchema } from "../../repository/model/chain-model.js";
import { markerPlan, onlyUnversioned, ownPlace } from "../../repository/model/marker-plan.js";
import { planAdmission } from "../../repository/model/nesting-plan.js";
import { markerSpelling, viewsMarker } from "../../repository/folders/marker-spelling.js";
import { moduleOf, stepPlans, type StepPlan } from "../../repository/model/step-plans.js";
import { isRepaired } from "../../repository/folders/step-files.js";
import type { TypeFolder, VersionFolder } from "../../repository/folders/type-folder.js";
import type { SchemaObject } from "../../schemas/linking/linked.js";
import { validatorCode } from "../../schemas/linking/validator.js";
import { Reading } from "../../schemas/reading/reading.js";
import { databaseName, describeStorage, hasReadOnly, storeNames } from "../../repository/constraints/describe.js";
import { BUNDLE_FORMAT } from "../../engine/constraints/layout.js";
import { outlineOf } from "../../repository/views/declared-fields.js";
import { ProducerView } from "../../repository/views/producer/folder.js";
import { viewSchema } from "../../repository/views/view-schema.js";
import { FORMATS_MODULE } from "./formats.js";
import { patchCode } from "./patch-code.js";
import { smallValidator } from "./small-validator.js";
import { storeOperations } from "./store-operations.js";

export interface Entry {
  source: string;
  /** The formats that its validators use. */
  formats: Set<string>;
}

/** What a bundle holds only where it is asked for, or where the repository needs it. */
export interface Extras {
  /** By default only for types that have a producer view, or whose schemas declare the claims. */
  views?: boolean;
  /** Has errors list every violation. By default only versions with a repair step do, and others give the first. */
  allErrors?: boolean;
}

export function entrySource(types: readonly TypeFolder[], extras: Extras): Entry {
  return new EntryWriter(extras).write(types);
}

function usesViews(type: TypeFolder): boolean {
  const declaresClaims = (version: VersionFolder) =>
    new Reading(type.linked(version).schema).declared([CLAIMS]).parts.length > 0;
  return ProducerView.allOf(type).length > 0 || type.versions.some(declaresClaims);
}

/** A key `__proto__` in an object literal would set the prototype, and in JSON it is data. */
function literal(value: unknown): string {
  const json = JSON.stringify(value);
  return json.includes('"__proto__":') ? `JSON.parse(${JSON.stringify(json)})` : json;
}

/** An object literal with these values, and with members that are given as code. */
function object(values: object, code: Record<string, string | false | undefined> = {}): string {
  const given = Object.entries(values).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}: ${literal(value)}`,
  );
  const written = Object.entries(code).flatMap(([key, value]) => (value ? `${key}: ${value}` : []));
  return `{ ${[...given, ...written].join(", ")} }`;
}

class EntryWriter {
  private readonly imports = new Set([`import formats from "${FORMATS_MODULE}";`]);
  private readonly formats = new Set<string>();

  constructor(private readonly extras: Extras) {}

  write(types: readonly TypeFolder[]): Entry {
    const typeNames = types.map(({ name }) => name);
    const hasDatabase = types.some((type) => type.versions.some((it) => databaseName(type, it) !== undefined));
    if (hasDatabase) this.own("engine/constraints/database-runtime", "runtime");
    else this.own("engine/chain/runtime", "runtime");
    const models = types.map((type) => this.type(type)).join(",\n");
    const model = object(
      { format: BUNDLE_FORMAT, typeNames },
      { type: "(name) => types.find((it) => it.name === name)" },
    );
    const chain = `new ${this.own("engine/chain/chain", "Chain")}(${model})`;
    const body = `const types = [${models}];
export default ${this.own("library/repository", "createRepository")}(${chain});
export { ${this.own("engine/errors/error", "SchemachainError")} };`;
    return { source: [...this.imports, body].join("\n"), formats: this.formats };
  }

  /** Imports a name from the package's own sources, so that only what a repository needs is in its bundle. */
  private own(module: string, name: string): string {
    this.imports.add(`import { ${name} } from ${JSON.stringify(packageFile("src", `${module}.ts`))};`);
    return name;
  }

  private type(type: TypeFolder): string {
    const { name, current, settings } = type;
    const plan = markerPlan(type);
    return object(
      { name, current, versionAt: settings.versionAt, unversioned: onlyUnversioned(type) },
      {
        markers: plan && `(type) => new ${this.own("engine/markers/markers", "Markers")}(type, ${literal(plan)})`,
        views: (this.extras.views ?? usesViews(type)) && this.views(type),
        match: settings.match !== undefined && this.validator(type, matchSchema(type), type.settingsFile),
        versions: `[${type.versions.map((version) => this.version(type, version)).join(",\n")}]`,
        steps: `[${stepPlans(type)
          .map((plan) => this.step(type, plan))
          .join(",\n")}]`,
      },
    );
  }

  private version(type: TypeFolder, version: VersionFolder): string {
    const { label, previous, file } = version;
    const { schema } = type.linked(version);
    const validator = `(${this.validator(type, schema, file)})()`;
    const children = planAdmission(type, version);
    const compiled = object(markerSpelling(type, version), {
      validator,
      violations:
        (this.extras.allErrors ?? isRepaired(type, version)) &&
        `${this.own("engine/chain/violations", "violationsBy")}(${this.validator(type, schema, file, true)})`,
      admission:
        children &&
        `new ${this.own("engine/nesting/admission", "Admitter")}(${literal(children)}${this.walkerFor(children)})`,
    });
    const { creating, ...described } = describeStorage(type, version);
    const storage = object(described, {
      creating: creating && this.validator(type, creating, file),
      keepReadOnly: hasReadOnly(described) && this.own("engine/constraints/read-only", "keepReadOnly"),
    });
    return object(
      {
        label,
        previous,
        versionAt: ownPlace(type, version),
        deprecated: member(type.repository.schemas.content(file), "deprecated") === true || undefined,
      },
      {
        compile: `() => (${compiled})`,
        storage: storage !== object({}) && `() => (${storage})`,
      },
    );
  }

  /** The further argument that places with branches need. */
  private walkerFor(embeddings: Embedding[]): string {
    return embeddings.some((it) => hasBranches(it.places))
      ? `, ${this.own("engine/chain/branch-walk", "branchWalker")}`
      : "";
  }

  private views(type: TypeFolder): string {
    const views = type.versions.map((version) => {
      const { schema } = type.linked(version);
      const validator = `(${this.validator(type, viewSchema(schema, viewsMarker(type)), version.file)})()`;
      return `label === ${literal(version.label)} ? ${object({ outline: outlineOf(schema) }, { validator })} :`;
    });
    return `(type) => new ${this.own("engine/views/views", "Views")}(type, (label) => ${views.join("\n")} undefined)`;
  }

  /** A function that makes the validator. */
  private validator({ repository }: TypeFolder, schema: SchemaObject, file: string, listsAll = false): string {
    const code = validatorCode(schema, repository.relative(file), listsAll);
    for (const [, plain, quoted] of code.matchAll(/const formats\d+ = formats(?:\.(\w+)|\["([\w-]+)"\])/g)) {
      this.formats.add(plain ?? quoted ?? "");
    }
    return `() => { ${smallValidator(code)} }`;
  }

  private step(type: TypeFolder, plan: StepPlan): string {
    const { direction, from, to, patch } = plan;
    const file = patch?.file ?? moduleOf(plan)?.name;
    const exports = `step${this.imports.size}`;
    if (!patch) this.imports.add(`import * as ${exports} from ${JSON.stringify(moduleOf(plan)?.path)};`);
    const stores = storeNames(type, to);
    const written = patch
      ? patchCode(patch.program(), (module, name) => this.own(module, name))
      : `${this.own("engine/chain/step-module", "stepFromModule")}(${exports}, ${literal(file)})`;
    const step =
      stores && !patch
        ? `${this.own("engine/constraints/kept-stores", "keepingStores")}(${written}, ${literal(stores)})`
        : written;
    const nesting = plan.nesting();
    const embedded = [nesting, nesting?.own].flatMap((it) => (it ? [...it.before, ...it.after] : []));
    const load = `() => ${nesting ? `${this.own("engine/nesting/carry", "withNesting")}(${step}, ${literal(nesting)}${this.walkerFor(embedded)})` : step}`;
    return object(
      {
        direction,
        from,
        to,
        file,
        operations: stores && patch ? storeOperations(type, patch.program()) : undefined,
      },
      { load, stores: stores && !patch && `Reflect.get(${exports}, "stores")` },
    );
  }
}
