import { expect, test } from "vitest";
import { splitYaml } from "../../../src/stores/file-forms/split-notated.js";
import { Dice, valueOf } from "../../notations/edits.js";
import { YamlTexts } from "../../notations/texts.js";

test("YAML is cut into its documents, wherever the chunks end", async () => {
  for (let seed = 1; seed <= 60; seed++) {
    const dice = new Dice(seed);
    const documents = Array.from({ length: 1 + dice.below(4) }, () => `${new YamlTexts(dice, true).document()}\n`);
    const seam = (next: string) =>
      /^(?:---|%)/.test(next) ? "...\n" : dice.pick(["---\n", "... # end\n", "---\n---\r\n"]);
    const file = Buffer.from(documents.map((it, index) => (index > 0 ? seam(it) : "") + it).join(""));
    const size = 1 + dice.below(90);
    const chunks = Array.from({ length: Math.ceil(file.length / size) }, (_, at) =>
      file.subarray(at * size, (at + 1) * size),
    );
    const [all, values]: [Uint8Array[], unknown[]] = [[], []];
    for await (const piece of splitYaml(chunks, { maxSize: 1e6, separator: 10 })) {
      const before = Buffer.concat(all).length;
      all.push(piece.bytes);
      for (const { start, end, line } of piece.kind === "notated" ? piece.sections : []) {
        values.push(valueOf("yaml", file.toString("utf8", before + start, before + end)));
        expect(line).toBe(file.toString("utf8", 0, before + start).split("\n").length);
      }
    }
    expect(Buffer.concat(all)).toEqual(file);
    expect(values, `seed ${seed}`).toEqual(documents.map((it) => valueOf("yaml", it)));
  }
});
