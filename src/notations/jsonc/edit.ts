import { indentAfter } from "../../engine/json/style.js";
import { arrange } from "../editing/arrange.js";
import { layOutBrackets } from "../editing/bracket-layout.js";
import { BracketWriter } from "../editing/brackets.js";
import { Comments } from "../editing/comments.js";
import { habitsOf } from "../editing/habits.js";
import { Origins } from "../editing/origins.js";
import { readWanted, type Wanted } from "../editing/wanted.js";
import { partsOf, type Part } from "../part.js";
import type { SourceText } from "../source-text.js";

export function editJsonc(source: SourceText, root: Part, json: string): string {
  const before = source.slice(0, root.start);
  root.indent = indentAfter(`\n${before}`) ?? "";
  layOutBrackets(source, root);
  const result = readWanted(json);
  const origins = new Origins(root, result);
  const visit = (value: Wanted): void => arrange(value, value.members, origins, visit);
  visit(result);

  const parts = partsOf(root);
  const member = parts.find((it) => it.key !== undefined && /^ ?: ?$/.test(source.slice(it.keyEnd, it.start)));
  const habits = { ...habitsOf(source, parts), colon: member ? source.slice(member.keyEnd, member.start) : ": " };
  const writer = new BracketWriter(source, new Comments(source, origins), habits, {
    key: ({ key, origin }) =>
      origin && origin.key === key ? source.slice(origin.from, origin.keyEnd) : JSON.stringify(key),
    scalar: ({ isIntact, origin, json }) => (isIntact && origin ? origin.json : json),
    properties: () => "",
    keepsProperties: () => true,
    indentsCloser: false,
  });
  return before + writer.value(result, root.indent, false) + source.slice(root.end);
}
