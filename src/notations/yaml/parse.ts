import type { CST } from "yaml";
import { SchemachainError } from "../../engine/errors/error.js";
import { readWanted } from "../editing/wanted.js";
import type { Parsed, ReadOptions } from "../parsed.js";
import { partFinder } from "../part.js";
import { SourceText, type Span } from "../source-text.js";
import { BareWords } from "./bare-words.js";
import { editYaml } from "./edit.js";
import { yaml } from "./library.js";
import { TreeReader, badYaml } from "./read-tree.js";
import { NumberSpellings } from "./scalars.js";

/** Reads one document. The library judges its syntax; what its values are, and where they stand, is read from the tokens. */
export function parseYaml(text: string, { maxDepth, firstLine, plainNumbers }: Required<ReadOptions>): Parsed {
  const { Parser, Composer } = yaml();
  // With this, every entry has a line break before it.
  const newline = /\r?\n/.exec(text)?.[0] ?? "\n";
  const padded = newline + text;
  const tokens = [...new Parser().parse(padded)];
  const source = new SourceText(padded, commentsIn(tokens), firstLine - 1);
  const loneReturn = padded.search(/\r(?!\n)/);
  if (loneReturn >= 0) throw badYaml(source, loneReturn, "a line ends in a lone CR. Save it with LF or CRLF");
  const [document, second] = tokens.filter((token) => token.type === "document");
  if (second) throw badYaml(source, second.offset, "a second document starts here. Keep one");
  const [composed] = new Composer({ schema: "failsafe", uniqueKeys: false }).compose(tokens, true, padded.length);
  // Between brackets, the library takes a comment at the start of a line for one that touches the value before it.
  const error = composed?.errors.find(
    ({ code, pos: [at] }) => code !== "MISSING_CHAR" || !padded.startsWith("\n#", at - 1),
  );
  if (error?.code === "RESOURCE_EXHAUSTION")
    throw new SchemachainError("TOO_LARGE", "The document is nested too deeply to be read as YAML.");
  if (error)
    throw badYaml(
      source,
      error.pos[0],
      error.message.replace(/^[A-Z](?=[a-z ])/, (it) => it.toLowerCase()) + hintFor(text),
    );
  if (!document?.value) return { source, json: undefined, edit: () => text };

  const numbers = new NumberSpellings(plainNumbers);
  const reader = new TreeReader(source, numbers, maxDepth, composed?.directives.yaml.version === "1.1");
  const root = reader.document(document);
  let found: BareWords | undefined;
  const words = (): BareWords => (found ??= new BareWords(source, root));
  const partAt = partFinder(root);
  return {
    source,
    json: root.json,
    withTracers: (pointer, result) =>
      words().areAbsent ? undefined : words().withTracers(partAt(pointer), readWanted(result)),
    edit(json, traces) {
      const result = readWanted(json);
      words().settle(result, new Map([...traces].map(([pointer, traced]) => [partAt(pointer), traced])));
      return editYaml(source, root, numbers, result).replace(/^\r?\n/, "");
    },
  };
}

function hintFor(text: string): string {
  return /\{\{|\{%/.test(text) ? ". If this file is a template, leave it out with --exclude" : "";
}

function commentsIn(tokens: CST.Token[]): Span[] {
  const comments: Span[] = [];
  const waiting: object[] = [tokens];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const token = next as CST.Token;
    if (token.type === "comment") comments.push({ start: token.offset, end: token.offset + token.source.length });
    for (const inner of Object.values(next) as unknown[]) if (typeof inner === "object" && inner) waiting.push(inner);
  }
  return comments.sort((a, b) => a.start - b.start);
}
