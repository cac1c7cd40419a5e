import { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import path from "node:path";
import { start } from "./command.js";

const VERSION = "12.11.1";

/** A node_modules with better-sqlite3. It is compiled once for each machine and Node, and without the slow optimiser. */
export async function installBetterSqlite() {
  const name = `schemachain-${userInfo().uid}-better-sqlite3-${VERSION}-abi${process.versions.modules}`;
  const kept = path.join(tmpdir(), name);
  if (!existsSync(kept)) {
    const cwd = mkdtempSync(`${kept}-`);
    try {
      writeFileSync(path.join(cwd, "package.json"), "{}");
      const env = {
        CFLAGS: "-O0",
        CXXFLAGS: "-O0",
        npm_config_build_from_source: "true",
        NODE_EXTRA_CA_CERTS: process.env.CA_CERTS_FOR_NPM,
      };
      const args = ["install", "--no-audit", "--no-fund", `better-sqlite3@${VERSION}`];
      const { status, stderr } = await start("npm", args, { cwd, env }).done;
      if (status !== 0) throw new Error(`better-sqlite3 cannot be installed. It needs make and g++.\n${stderr}`);
      if (!existsSync(kept)) renameSync(cwd, kept);
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  }
  return path.join(kept, "node_modules");
}
