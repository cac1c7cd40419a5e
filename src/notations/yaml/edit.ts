import { BracketWriter } from "../editing/brackets.js";
import { Comments } from "../editing/comments.js";
import { habitsOf } from "../editing/habits.js";
import { Origins } from "../editing/origins.js";
import type { Wanted } from "../editing/wanted.js";
import { partsOf, type Part } from "../part.js";
import type { SourceText } from "../source-text.js";
import { Aliases } from "./aliases.js";
import { BlockWriter } from "./blocks.js";
import { layOut } from "./layout.js";
import { findModels } from "./models.js";
import type { NumberSpellings } from "./scalars.js";
import { YamlSpelling } from "./spelling.js";
import { guardTags } from "./tags.js";

export function editYaml(source: SourceText, root: Part, numbers: NumberSpellings, result: Wanted): string {
  layOut(source, root);
  const origins = new Origins(root, result);
  const aliases = new Aliases(source, origins);
  aliases.settle(result);
  const [parts, values] = [partsOf(root), writtenIn(result)];
  guardTags(source, origins, parts, values);
  findModels(origins, parts, values, aliases.letGo);

  const habits = habitsOf(source, parts);
  const comments = new Comments(source, origins);
  const spelling = new YamlSpelling(source, habits, numbers, parts);
  const brackets = new BracketWriter(source, comments, habits, spelling);
  return new BlockWriter(source, comments, habits, spelling, brackets).document(result, root);
}

function writtenIn(value: Wanted, all: Wanted[] = []): Wanted[] {
  all.push(value);
  for (const entry of value.written) writtenIn(entry, all);
  return all;
}
