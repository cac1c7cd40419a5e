export { SchemachainError, type ErrorCode } from "../../engine/errors/error.js";
export type { BadRecord, Database, DatabaseOptions, Progress, SetAsideRecord, Transaction } from "./api.js";
export { openDatabase } from "./open.js";
