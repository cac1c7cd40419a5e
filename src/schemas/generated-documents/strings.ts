import { formatSamples } from "../patterns/formats.js";
import { findString, fits, stringSampler, type StringRules } from "../patterns/strings.js";
import type { Reading } from "../reading/reading.js";
import { suggested, type Scalars } from "./scalars.js";

const EDGES = [
  ...["", "a", "A", " ", "a b", "Ab, cd ef", " a ", "é", "Straße", "İstanbul ili", "日本語", "😀", "a\nb", `"\\'<&/`],
  ...["0", "007", "12.50", "19.99", "-3", "1e3", "true", "null"],
  ...["a,b,c", "a;b;c", "a:b:c", "a/b/c", "a-b-c", "a.b.c", "a_b_c", "a|b|c", "a=b=c", "a@b@c"],
];
/** Longer than the limits at which texts are usually cut, and nowhere repeated. */
const LONG = Array.from({ length: 1000 }, (_, index) => `w${index}`).join(" ");
const WORDS = ["alpha", "Beta", "gamma", "DELTA", "Zoë", "Ørsted", "мир", "東京", "𝒳", "42", "x", "de la", "O'Neil"];
const JOINTS = [" ", " ", " ", ", ", "-", ".", "_", "/", "\n"];
/** A limit that is higher than this is not worth reaching. */
const LONGEST = 4096;

/** The strings that all parts allow. */
export function stringsOf(reading: Reading): Scalars<string> {
  const [minLength, maxLength] = [reading.atLeast("minLength"), reading.atMost("maxLength")];
  const formats = reading.all("format");
  const patterns = reading.all("pattern");
  const notPatterns = reading.all("not").flatMap((not) => (typeof not === "object" ? (not.pattern ?? []) : []));
  const rules: StringRules = { minLength, maxLength, formats, patterns, notPatterns };
  const allows = (value: unknown): value is string => typeof value === "string" && fits(rules, value);
  const free = formats.length + patterns.length + notPatterns.length === 0;
  const found = (search: StringRules): string[] => {
    const result = findString(search);
    return result.kind === "found" ? [result.value] : [];
  };
  const ofLength = (length: number): string[] => {
    if (free) return length > LONGEST && length > minLength ? [] : ["a".repeat(length), "😀".repeat(length)];
    return length > 256 ? [] : found({ ...rules, minLength: length, maxLength: length });
  };

  let edges: string[] | undefined;
  let sample: ReturnType<typeof stringSampler> | undefined;
  return {
    fits: allows,
    get edges() {
      const listed = (): unknown[] => [
        ...found(rules),
        ...formats.flatMap(formatSamples),
        ...(formats.length > 0 ? [] : EDGES),
        ...(free ? [LONG.slice(0, maxLength)] : []),
        ...suggested(reading),
        ...(minLength > 0 ? ofLength(minLength) : []),
        ...(maxLength < Infinity ? ofLength(maxLength) : []),
      ];
      return (edges ??= [...new Set(listed().filter(allows))]);
    },
    plain: (random) => `${madeUpWord(random)} ${madeUpWord(random)}`,
    draw(random) {
      const text = phrase(random);
      // A pattern may take exponential time over a long text that it refuses.
      if (formats.length === 0 && (free || text.length < 16) && allows(text)) return text;
      return (sample ??= stringSampler(rules))(random);
    },
  };
}

function madeUpWord(random: () => number): string {
  const letters = ["BDFGKLMNPRSTVZ", "aeiou", "bdfgklmnprstvz", "aeiou"];
  return letters.map((choice) => choice[Math.floor(random() * choice.length)]).join("");
}

function phrase(random: () => number): string {
  const oneOf = (options: string[]): string => options[Math.floor(random() * options.length)] ?? "";
  let text = oneOf(WORDS);
  while (random() < 0.5) text += oneOf(JOINTS) + oneOf(WORDS);
  return text;
}
