import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";

/** Builds the product, which is what the tests run, and gives them a cache of their own. NO_BUILD=1 keeps dist/. */
export default function setUp() {
  // Node 20 parses these certificates on every start, for 0.1 s. Of the tests' many processes, only npm needs them.
  process.env.CA_CERTS_FOR_NPM ??= process.env.NODE_EXTRA_CA_CERTS ?? "";
  delete process.env.NODE_EXTRA_CA_CERTS;
  if (!process.env.NO_BUILD) execFileSync("npm", ["run", "--silent", "build"], { stdio: "inherit" });
  const cache = mkdtempSync(path.join(tmpdir(), "schemachain-cache-"));
  process.env.SCHEMACHAIN_CACHE_DIR = cache;
  return () => rmSync(cache, { recursive: true, force: true });
}
