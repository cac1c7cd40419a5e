export { SchemachainError, type ErrorCode } from "../../engine/errors/error.js";
export type { Database, DatabaseOptions, Progress, Transaction } from "./api.js";
export { openDatabase } from "./open.js";
