import type {
  ChainModel,
  LoadedStep,
  MaybePromise,
  Producer,
  StepModel,
  TypeModel,
  Validator,
} from "../../engine/chain/model.js";
import { member } from "../../engine/json/value.js";
import { producerView } from "../../engine/chain/produced.js";
import { violationsBy } from "../../engine/chain/violations.js";
import { Markers } from "../../engine/markers/markers.js";
import { Admitter } from "../../engine/nesting/admission.js";
import { withNesting } from "../../engine/nesting/carry.js";
import { generatePass } from "../../engine/patches/generate.js";
import { branchWalker } from "../../engine/chain/branch-walk.js";
import type { Program } from "../../engine/patches/program.js";
import { branchingStep } from "../../engine/patches/run-branches.js";
import { patchStep } from "../../engine/patches/run.js";
import { link } from "../../schemas/linking/link.js";
import type { SchemaObject } from "../../schemas/linking/linked.js";
import { SchemaDocument } from "../../schemas/linking/resources.js";
import { guardedValidator } from "../../schemas/linking/validation-guard.js";
import { instantiate, validatorCode } from "../../schemas/linking/validator.js";
import { loadStep, type StepOptions } from "../steps/load.js";
import { keepingStores } from "../../engine/constraints/kept-stores.js";
import { storeNames, versionStorage } from "../constraints/describe.js";
import type { StoredVersionModel } from "../../engine/constraints/layout.js";
import { deprecatedFields } from "../views/deprecated-fields.js";
import { outlineOf } from "../views/declared-fields.js";
import { ProducerView } from "../views/producer/folder.js";
import { viewSchema } from "../views/view-schema.js";
import { Views, type CompiledView } from "../../engine/views/views.js";
import { markerSpelling, viewsMarker } from "../folders/marker-spelling.js";
import { markerPlan, onlyUnversioned, ownPlace } from "./marker-plan.js";
import { embeddings } from "./embeddings.js";
import { ownKind } from "./own-kind.js";
import { planAdmission } from "./nesting-plan.js";
import { stepPlans, type StepPlan } from "./step-plans.js";
import type { RepositoryFolder, TypeFolder, VersionFolder } from "../folders/type-folder.js";

/** A repository folder as the chain sees it. */
export function chainModel(folder: RepositoryFolder, options: StepOptions = {}): ChainModel {
  return { typeNames: folder.typeNames, type: (name) => typeModel(folder.type(name), options) };
}

/** The `match` of a type's `type.json`, linked. */
export function matchSchema({ repository, settings, settingsFile }: TypeFolder): SchemaObject {
  const document = new SchemaDocument(settingsFile, settings.match, settings.dialect);
  return link(repository.schemas, document, settings.formats).schema;
}

function typeModel(type: TypeFolder, options: StepOptions): TypeModel {
  const { name, current, settings } = type;
  const plan = markerPlan(type);
  let steps: StepModel[] | undefined;
  return {
    name,
    current,
    versionAt: settings.versionAt,
    unversioned: onlyUnversioned(type),
    markers: plan && ((lineage) => new Markers(lineage, plan)),
    match: settings.match === undefined ? undefined : () => validatorFor(type, matchSchema(type), type.settingsFile),
    versions: type.versions.map((version) => versionModel(type, version)),
    views: (lineage) => new Views(lineage, (label) => compileView(type, type.find(label) as VersionFolder)),
    producer: producerModel(type),
    get steps() {
      return (steps ??= stepPlans(type).map((plan) => stepModel(type, plan, options)));
    },
  };
}

function versionModel(type: TypeFolder, version: VersionFolder): StoredVersionModel {
  const { label, previous, file } = version;
  return {
    label,
    previous,
    versionAt: ownPlace(type, version),
    deprecated: member(type.repository.schemas.content(file), "deprecated") === true,
    deprecatedFields: () => deprecatedFields(type, version),
    embeddings: () => [...ownKind(type, version), ...embeddings(type, version, "always")],
    storage: () => versionStorage(type, version),
    compile() {
      const { schema } = type.linked(version);
      const children = planAdmission(type, version);
      return {
        validator: validatorFor(type, schema, file),
        violations: violationsBy(() => validatorFor(type, schema, file, true)),
        admission: children && new Admitter(children, branchWalker),
        ...markerSpelling(type, version),
      };
    },
  };
}

function compileView(type: TypeFolder, version: VersionFolder): CompiledView {
  const { schema } = type.linked(version);
  const validator = validatorFor(type, viewSchema(schema, viewsMarker(type)), version.file);
  return { validator, outline: outlineOf(schema) };
}

function producerModel(type: TypeFolder): TypeModel["producer"] {
  const compiled = new Map<string | undefined, Producer>();
  return (label) => {
    let producer = compiled.get(label);
    if (!producer) {
      const view = ProducerView.named(type, label);
      producer = producerView(type.name, view.label, validatorFor(type, view.linked, view.file));
      compiled.set(label, producer);
    }
    return producer;
  };
}

function validatorFor({ repository }: TypeFolder, schema: SchemaObject, file: string, listsAll = false): Validator {
  const name = repository.relative(file);
  return guardedValidator(instantiate(validatorCode(schema, name, listsAll)), name);
}

const stepOf = (program: Program): LoadedStep =>
  program.branches ? branchingStep(program) : patchStep(program, generatePass);

export function stepModel(type: TypeFolder, plan: StepPlan, options: StepOptions): StepModel {
  const { direction, from, to, twins, patch } = plan;
  const step = patch
    ? { file: patch.file, load: () => stepOf(patch.program()) }
    : loadStep(twins, type.repository, options);
  const nest = (loaded: LoadedStep): LoadedStep => {
    const [nesting, stores] = [plan.nesting(), storeNames(type, to)];
    const kept = stores ? keepingStores(loaded, stores) : loaded;
    return nesting ? withNesting(kept, nesting, branchWalker) : kept;
  };
  const load = (): MaybePromise<LoadedStep> => {
    const loaded = step.load();
    return loaded instanceof Promise ? loaded.then(nest) : nest(loaded);
  };
  return { direction, from, to, file: step.file, load };
}
