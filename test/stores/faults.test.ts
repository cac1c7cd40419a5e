import { describe } from "vitest";
import { faultTests } from "./faults.js";
import { files, s3, sqlite } from "./rigs.js";

describe("files", () => faultTests(files, { checkpoints: false }));
describe("SQLite", () => faultTests(sqlite));
describe("S3", () => faultTests(s3, { remote: true }));
