import path from "node:path";
import { buildSync } from "esbuild";

/** Compiles a peer to one JavaScript file, so that it pays for no TypeScript loader while it is timed. */
export function compilePeer(name: string, folder: string): string {
  const outfile = path.join(folder, `${name}.mjs`);
  const entryPoints = [path.join(import.meta.dirname, `${name}.ts`)];
  buildSync({ entryPoints, outfile, bundle: true, platform: "node", format: "esm" });
  return outfile;
}
