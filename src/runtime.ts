/* What an application needs beside a bundle. Nothing here may lead to Node or to a dependency, and a test holds it so. */
export { SchemachainError, type ErrorCode, type Failure } from "./engine/errors/error.js";
export type { Documents, OnReadOptions } from "./library/on-read/api.js";
export { upgradeOnRead } from "./library/on-read/upgrade-on-read.js";
export type { Body, Store, Stored, Write, WriteResult } from "./stores/store.js";
