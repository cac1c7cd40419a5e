import { CHANGED, type LargeValues, type Replacement } from "../../stores/large-values.js";
import { storeFailure } from "../../stores/store-failure.js";
import type { Writer } from "../../stores/writer.js";
import { hashOfStream } from "../journal/digest.js";
import type { OriginalFile } from "../journal/reader.js";
import { DELETED, EDITED, type State } from "./state.js";

/** Puts a streamed object back. */
export async function restoreLargeValue(
  values: LargeValues,
  writer: Writer,
  original: OriginalFile,
  overEdits: boolean,
): Promise<State> {
  const { key, before, after } = original;
  let replacement: Replacement | undefined;
  try {
    const value = await values.open(key);
    if (!value) return DELETED;
    const now = [before.length, after.length].includes(value.size) ? await hashOfStream(value.read()) : undefined;
    if (now === before.hash) return "unchanged";
    if (now !== after.hash && !overEdits) return EDITED;
    if (!(await values.canReplace())) throw new Error("the server has no conditional multipart uploads; use --out");
    const restored = (replacement = value.replacement(writer.uploadsOf(key)));
    for await (const chunk of original.read()) await restored.write(chunk);
    const write = { key, original: () => value.read(), written: before, replace: () => restored.finish() };
    return (await writer.file({ ...write, mayGrow: false })) ? "restored" : EDITED;
  } catch (error) {
    return error === CHANGED ? EDITED : storeFailure("It cannot be written", error);
  } finally {
    await replacement?.discard();
  }
}
