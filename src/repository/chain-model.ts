import type { ChainModel, StepModel, TypeModel, Validator, VersionModel } from "../chain/model.js";
import { link } from "../schema/link.js";
import type { SchemaObject } from "../schema/linked.js";
import { SchemaDocument } from "../schema/resources.js";
import { instantiate, validatorCode } from "../schema/validator.js";
import { isRunnable, loadStep, type StepOptions } from "../steps/load.js";
import type { RepositoryFolder } from "./folder.js";
import { markerSpelling } from "./marker-spelling.js";
import { groupByLink } from "./step-files.js";
import type { TypeFolder, VersionFolder } from "./type-folder.js";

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
  let steps: StepModel[] | undefined;
  return {
    name,
    current,
    versionAt: settings.versionAt,
    unversioned: settings.unversioned,
    match: settings.match === undefined ? undefined : () => validatorFor(type, matchSchema(type), type.settingsFile),
    versions: type.versions.map((version) => versionModel(type, version)),
    get steps() {
      return (steps ??= stepModels(type, options));
    },
  };
}

function versionModel(type: TypeFolder, version: VersionFolder): VersionModel {
  const { label, previous, file } = version;
  return {
    label,
    previous,
    compile() {
      const { schema } = type.linked(version);
      return { validator: validatorFor(type, schema, file), ...markerSpelling(schema, type.settings.versionAt, label) };
    },
  };
}

function validatorFor({ repository }: TypeFolder, schema: SchemaObject, file: string): Validator {
  return instantiate(validatorCode(schema, repository.relative(file)));
}

function stepModels(type: TypeFolder, options: StepOptions): StepModel[] {
  const runnable = type.steps.filter((file) => isRunnable(file, type.repository));
  return groupByLink(runnable).map((twins) => {
    const { direction, from, to } = twins[0];
    return { direction, from, to, ...loadStep(twins, type.repository, options) };
  });
}
