import type { Dice } from "./edits.js";

/** Untidy documents, each with `schemaVersion: 1`, whose comments are numbered: `c1.`, `c2.` and so on. */
class Texts {
  protected count = 0;

  constructor(protected readonly dice: Dice) {}

  protected maybe(oneIn: number, make: () => string): string {
    return this.dice.oneIn(oneIn) ? make() : "";
  }

  protected some<T>(least: number, make: (index: number) => T): T[] {
    return Array.from({ length: least + this.dice.below(4) }, (_, index) => make(index));
  }

  protected finish(text: string): string {
    const ended = text + this.dice.pick(["\n", "\n", "", "\n\n"]);
    return this.dice.oneIn(4) ? ended.replaceAll("\n", "\r\n") : ended;
  }
}

export class JsoncTexts extends Texts {
  document(): string {
    return this.finish(this.maybe(3, () => `// c${++this.count}.\n`) + this.container("", 0) + this.gap(""));
  }

  private gap(indent: string): string {
    const comment = () => `c${++this.count}.`;
    const forms = [
      () => ` // ${comment()}\n${indent}`,
      () => ` /* ${comment()} */ `,
      () => `\n${indent}/* ${comment()}\n\n${indent} * , } */`,
      () => `\n\n${indent}// ${comment()}\n\n${indent}`,
      () => `\n${indent}`,
    ];
    return this.maybe(5, this.dice.pick(forms));
  }

  private container(indent: string, depth: number): string {
    const { dice } = this;
    const isObject = depth === 0 || dice.oneIn(2);
    const inner = indent + dice.pick(["  ", "\t"]);
    const line = dice.oneIn(3) ? dice.pick(["", " "]) : `\n${inner}`;
    const entries = this.some(0, (index) => {
      const key = isObject
        ? `"k${index}"${this.maybe(4, () => this.gap(inner))}: ${this.maybe(4, () => this.gap(inner))}`
        : "";
      const scalar = dice.pick([
        "1.0",
        "1",
        "true",
        "null",
        '"// no"',
        '"\\u00e9"',
        "12345678901234567890",
        `"s${++this.count}"`,
      ]);
      return key + (depth < 3 && dice.oneIn(3) ? this.container(inner, depth + 1) : scalar);
    });
    if (depth === 0) entries.splice(dice.below(entries.length), 0, '"schemaVersion": 1');
    const inside = entries
      .map((entry) => this.gap(inner) + line + entry + this.maybe(3, () => this.gap(inner)))
      .join(",");
    const end = (inside && this.maybe(3, () => ",")) + this.gap(inner) + line.replace(inner, indent);
    return isObject ? `{${inside}${end}}` : `[${inside}${end}]`;
  }
}

const SCALARS = [
  "no",
  "010",
  "0x1F",
  "1.50",
  "+1",
  "2001-01-01",
  "~",
  "True",
  "'it''s'",
  '"a\\tb # c"',
  "12345678901234567890",
];

export class YamlTexts extends Texts {
  private readonly anchors: { name: string; isMap: boolean }[] = [];

  /** @param hasLinks whether to use anchors, aliases, merge keys and tags, with which an edit may rightly fail */
  constructor(
    dice: Dice,
    private readonly hasLinks: boolean,
  ) {
    super(dice);
  }

  document(): string {
    const start = this.dice.pick(["", "", "\n---", `\n%YAML 1.2\n---${this.comment()}`]);
    const text =
      start + this.block(this.dice.oneIn(8) ? " " : "", 0, true) + this.lines("") + this.maybe(8, () => "\n...");
    return this.finish(text.slice(1));
  }

  private comment(): string {
    return this.maybe(4, () => ` # c${++this.count}.`);
  }

  private lines(indent: string): string {
    const line = () => this.dice.pick(["\n", `\n${indent}# c${++this.count}.`, `\n# c${++this.count}.`]);
    return this.maybe(3, () => this.some(1, line).join(""));
  }

  private block(indent: string, depth: number, isMap: boolean): string {
    const { dice } = this;
    const entries = this.some(1, (index) => {
      const key = dice.pick([`k${index}`, `k${index}`, `"k${index}"`, `${index + 1}0`, `? k${index}\n${indent}`]);
      return (isMap ? `${key}:` : "-") + this.value(indent, depth, isMap);
    });
    const maps = this.anchors.filter((it) => it.isMap);
    if (isMap && maps.length > 0 && dice.oneIn(3)) entries.push(`<<: *${dice.pick(maps).name}${this.comment()}`);
    if (depth === 0) entries.splice(dice.below(entries.length), 0, `schemaVersion: 1${this.comment()}`);
    return entries.map((entry) => `${this.lines(indent)}\n${indent}${entry}`).join("");
  }

  private value(indent: string, depth: number, inMap: boolean): string {
    const { dice } = this;
    if (this.anchors.length > 0 && dice.oneIn(8)) return ` *${dice.pick(this.anchors).name}${this.comment()}`;
    const name = this.hasLinks && dice.oneIn(5) ? `a${++this.count}` : "";
    const anchor = name && ` &${name}`;
    const inner = indent + dice.pick(["  ", "    "]);
    const kind = dice.below(depth < 3 ? 12 : 8);
    let text: string;
    if (kind < 3) text = ` ${this.scalar()}${this.comment()}${this.maybe(9, () => `\n${inner}# c${++this.count}.`)}`;
    else if (kind === 3) text = this.comment();
    else if (kind === 4)
      text = `${this.comment()}\n${inner}${dice.pick([`two\n${inner}lines`, `"two\n${inner}lines"`, "a, b"])}`;
    else if (kind === 5) {
      const header = dice.pick(["|", "|-", ">", ">-", "|+", `|${inner.length - indent.length}`]);
      text = ` ${header}${this.comment()}\n${inner}s${++this.count}\n\n${inner}  # text${this.maybe(3, () => "\n")}`;
    } else if (kind < 8) text = ` ${this.flow(inner, depth)}${this.comment()}`;
    else if (!inMap && !anchor && dice.oneIn(2))
      text = ` ${this.block(`${indent}  `, depth + 1, kind < 10).trimStart()}`;
    else text = this.comment() + this.block(kind === 11 && inMap ? indent : inner, depth + 1, kind < 10);
    if (name) this.anchors.push({ name, isMap: kind === 8 || kind === 9 });
    return anchor + text;
  }

  private scalar(): string {
    const { dice } = this;
    if (this.hasLinks && dice.oneIn(25)) return `!Ref r${++this.count}`;
    return dice.oneIn(2) ? `s${++this.count}` : dice.pick([...SCALARS, "!!str 5"]);
  }

  private flow(indent: string, depth: number): string {
    const { dice } = this;
    const isMap = dice.oneIn(2);
    const hasLines = dice.oneIn(3);
    const gap = () => (hasLines ? `${this.comment()}${this.lines(indent)}\n${indent}` : " ");
    const entries = this.some(0, (index) => {
      if (isMap && dice.oneIn(9)) return `${gap()}k${index}`;
      const key = isMap || dice.oneIn(9) ? `k${index}: ` : "";
      return gap() + key + (depth < 3 && dice.oneIn(4) ? this.flow(`${indent} `, depth + 1) : this.scalar());
    });
    const inside = entries.join(",") + (entries.length > 0 && dice.oneIn(4) ? "," : "") + gap();
    return isMap ? `{${inside}}` : `[${inside}]`;
  }
}
