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
export type { Store } from "./stores/store.js";
