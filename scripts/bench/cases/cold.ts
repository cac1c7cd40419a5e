import { writeFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { bin, compare, node, projectRoot, type Bench } from "../bench.js";
import { orderText } from "../workload/documents.js";
import { writeRepository } from "../workload/repository.js";

export default async function ({ folder, rounds }: Bench): Promise<void> {
  const repository = writeRepository(folder);
  const [input, application] = [path.join(folder, "one.json"), path.join(folder, "application.mjs")];
  writeFileSync(input, orderText(0));
  writeFileSync(
    application,
    `import { openRepository } from ${JSON.stringify(pathToFileURL(path.join(projectRoot, "dist/esm/index.js")))};
     (await openRepository(${JSON.stringify(repository)})).upgrade(${orderText(0)});`,
  );
  const command = () => node([bin, "upgrade", input, "--repo", repository, "--out", "-"]);
  await command();
  await compare("One document from a cold process, caches warm", rounds * 7, [
    { name: "node -e 0", run: () => node(["-e", "0"]) },
    { name: "schemachain upgrade", run: command },
    { name: "import, open and repo.upgrade", run: () => node([application]) },
  ]);
}
