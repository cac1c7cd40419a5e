import { draftStep, type DraftOptions } from "../../src/codegen/drafts/draft-step.js";
import { openRepository } from "../../src/index.js";
import { openFolder } from "../../src/repository/folders/open-folder.js";
import { folder, writeFiles, type Files } from "./folders.js";

/** A repository in which each step has been drafted, with the drafts by type and version, as in `"book 2"`. */
export async function drafted(files: Files, options?: DraftOptions) {
  const root = folder(files);
  const drafts = new Map<string, ReturnType<typeof draftStep>>();
  for (const type of openFolder(root).types) {
    for (const { label, previous } of type.versions.filter((it) => it.previous.length > 0)) {
      const draft = draftStep(type, previous[0]!, label, options);
      writeFiles(root, { [`upgrades/${type.name}/${draft.name}`]: draft.text });
      drafts.set(`${type.name} ${label}`, draft);
    }
  }
  return { root, drafts, repository: (await openRepository(root)) as any };
}
