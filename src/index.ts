export { SchemachainError, type ErrorCode, type Failure } from "./engine/errors/error.js";
export type { StepContext } from "./engine/chain/model.js";
export type {
  ConvertOptions,
  DocumentTypes,
  Repository,
  SchemaResult,
  StandardSchema,
  UpgradeResult,
  ValidateOptions,
  ValidationResult,
} from "./library/api.js";
export type { OpenOptions } from "./library/open.js";
export { openRepository } from "./library/open-repository.js";
export type {
  Body,
  KeyRange,
  Listed,
  ListOptions,
  OnAltered,
  Page,
  Store,
  StoreAddress,
  Stored,
  StoredVersion,
  VersionKind,
  Write,
  WriteResult,
} from "./stores/store.js";
export type {
  ChangeOptions,
  Progress,
  ReadOptions,
  Report,
  Source,
  UpgradeAllOptions,
  ValidateAllOptions,
} from "./runs/api.js";
export { downgradeAll, statusOf, undoRun, upgradeAll, validateAll } from "./runs/bulk.js";
export type { Change, Doubt } from "./checks/changes/api.js";
export type { UndoOptions, UndoReport } from "./runs/undo/api.js";
export type { UpdateOptions } from "./engine/constraints/check-update.js";
export { generateTypes, type TypesOptions, type TypesReport } from "./library/generate-types.js";
export type { Documents, OnReadOptions } from "./library/on-read/api.js";
export { upgradeOnRead } from "./library/on-read/upgrade-on-read.js";
