/** Writes generated/ from the schemas. With --check it only fails if that is stale. */
import { parseArgs } from "node:util";
import { generateTypes, openRepository } from "schemachain";

const { values } = parseArgs({ options: { check: { type: "boolean" }, out: { type: "string" } } });

const { ok, files, failures } = await generateTypes(await openRepository(), values);
for (const { file, state } of files) console.log(`${file} ${values.check ? "is" : "was"} ${state}`);
for (const { type, message } of failures) console.error(`${type}: ${message}`);
process.exitCode = ok ? 0 : 1;
