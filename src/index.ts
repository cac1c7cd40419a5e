export { SchemachainError, type ErrorCode, type Failure } from "./errors/error.js";
export type { StepContext } from "./chain/model.js";
export type {
  ConvertOptions,
  DocumentTypes,
  Repository,
  UpgradeResult,
  ValidateOptions,
  ValidationResult,
} from "./library/api.js";
export { openRepository, type OpenOptions } from "./library/open.js";
export type {
  Body,
  KeyRange,
  Listed,
  ListOptions,
  Page,
  Store,
  StoreAddress,
  Stored,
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
} from "./run/api.js";
export { downgradeAll, statusOf, undoRun, upgradeAll, validateAll } from "./run/bulk.js";
export type { UndoOptions } from "./run/history.js";
export type { UndoReport } from "./run/undo.js";
export type { UpdateOptions } from "./storage/check-update.js";
export { generateTypes, type TypesOptions, type TypesReport } from "./library/generate-types.js";
export type { Documents, OnReadOptions } from "./on-read/api.js";
export { upgradeOnRead } from "./on-read/upgrade-on-read.js";
