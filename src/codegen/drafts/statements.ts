import { leadingTo } from "../../schemas/reading/walks.js";
import { hasEdits, placesBelow, type Decision, type Link, type Place } from "../../schemas/step-plan/place.js";
import type { Plan } from "../../schemas/step-plan/plan.js";
import { decisionInWords } from "../../schemas/step-plan/remarks.js";
import { NameScope, pascalCase } from "../types/names.js";
import { isAmong, isOtherKey, testFor } from "./concerns.js";
import { block, comment, indented, literal } from "./source-text.js";
import { Toolbox } from "./toolbox.js";

const ABOUT_MEMBERS = ["has", "lacks", "has-others"];

/** A decision that has no test is only words. */
function isUsedIn(lines: string[], variable: string): boolean {
  return lines.some((line) => !/^\s*(?:\/\/|void )/.test(line) && line.split(/\W+/).includes(variable));
}

/** The code that carries a plan out. It changes the document in place, from the top down. */
export class Statements {
  readonly tools = new Toolbox();
  /** Whether any of the code refuses documents, or hands the context on. */
  readonly usesContext: boolean;
  private readonly busy: Set<Place>;
  private readonly needContext: Set<Place>;
  private readonly functions = new Map<Place, string>();
  private readonly functionNames = new NameScope();

  constructor({ places, root }: Plan) {
    const leading = (goal: (place: Place) => boolean): Set<Place> =>
      leadingTo(places.filter(goal), places, placesBelow);
    this.busy = leading((place) => hasEdits(place) || place.decisions.length > 0);
    this.needContext = leading(
      (it) => it.moves.length > 0 || it.decisions.some((own) => this.testOf(own, new Toolbox())),
    );
    this.usesContext = this.needContext.has(root);
  }

  /** What happens to the value of a variable. A place with several uses gets a function. */
  at(place: Place, value: string, taken: readonly string[] = []): string[] {
    if (!this.busy.has(place)) return [];
    if (place.uses.length < (place.isDocument && place.path === "" ? 1 : 2)) return this.body(place, value, taken);
    const words = place.path.replace(/[^A-Za-z0-9]+/g, " ");
    const name = this.functions.get(place) ?? this.functionNames.claim(`upgrade${pascalCase(words) || "Document"}`);
    this.functions.set(place, name);
    return [`${name}(${value}${this.needContext.has(place) ? ", context" : ""});`];
  }

  /** The functions that the statements so far call. */
  get declarations(): string[] {
    return Array.from(this.functions, ([place, name]) => {
      const context = this.needContext.has(place) ? ", context: StepContext" : "";
      const lines = this.body(place, "value", []);
      const parameter = isUsedIn(lines, "value") ? "value" : "_value";
      return [`function ${name}(${parameter}: unknown${context}): void {`, ...indented(lines), "}"].join("\n");
    });
  }

  private body(place: Place, value: string, outer: readonly string[]): string[] {
    const { tools } = this;
    const taken = [...outer, value];
    const decide = (isMeant: (test: string) => boolean): string[] =>
      place.decisions.filter((it) => isMeant(it.concerns?.test ?? "")).flatMap((it) => this.decision(place, it, value));
    const follow = (...ways: Link["to"][]): string[] =>
      place.links
        .filter((link) => ways.includes(link.to) && this.busy.has(link.place))
        .flatMap((link) => this.follow(link, value, taken));
    const members = [
      ...place.moves.map(({ from, to }) => `${tools.call("move", value, literal(from), literal(to), "context")};`),
      ...place.removals.map(({ name, emptied }) => {
        const member = `${value}[${literal(name)}]`;
        return `${emptied === "perhaps" ? `if (${tools.call("isEmpty", member)}) ` : ""}delete ${member};`;
      }),
      // Before the defaults, which would stand in the way of a move that is written here.
      ...decide((test) => test === "has"),
      ...place.fills.map(({ name, value: filling }) => {
        const key = literal(name);
        return `if (!${tools.call("has", value, key)}) ${tools.call("put", value, key, literal(filling))};`;
      }),
      ...decide((test) => test === "lacks" || test === "has-others"),
      ...follow("case", "property", "entries"),
    ];
    const isKnownObject = place.uses[0]?.to === "case";
    return [
      ...(isKnownObject || members.length === 0 ? members : block(`if (${tools.call("isObject", value)})`, members)),
      ...block(`if (Array.isArray(${value}))`, follow("items")),
      ...decide((test) => !ABOUT_MEMBERS.includes(test)),
    ];
  }

  private follow(link: Link, holder: string, taken: readonly string[]): string[] {
    const { tools } = this;
    const { place } = link;
    const fresh = (wanted: string): string => (taken.includes(wanted) ? `${wanted}${taken.length}` : wanted);
    const inside = (key: string, value: string): string[] => {
      const member = `${holder}[${key}]`;
      const lines = [
        ...place.renames.map(({ from, to }) => `if (${value} === ${literal(from)}) ${member} = ${literal(to)};`),
        ...this.unlessMarked(place, value, this.at(place, value, [...taken, key])),
      ];
      return isUsedIn(lines, value) ? [`const ${value}: unknown = ${member};`, ...lines] : lines;
    };
    switch (link.to) {
      case "case": {
        const test = isAmong(`${holder}[${literal(link.tag)}]`, link.values, tools);
        const isFirst = link === link.from.links.find((it) => it.to === "case" && this.busy.has(it.place));
        return block(`${isFirst ? "" : "else "}if (${test})`, this.body(place, holder, taken));
      }
      case "property": {
        const word = pascalCase(link.name.replace(/[^A-Za-z0-9]+/g, " "));
        const value = fresh(`the${word || "Value"}`);
        return block(`if (${tools.call("has", holder, literal(link.name))})`, inside(literal(link.name), value));
      }
      case "entries": {
        const key = fresh("name");
        const tests = link.pattern === undefined ? [] : [tools.call("matches", key, literal(link.pattern))];
        if (link.except.names.length + link.except.patterns.length > 0) tests.push(isOtherKey(key, link.except, tools));
        const skip = tests.length > 0 ? [`if (!(${tests.join(" && ")})) continue;`] : [];
        return block(`for (const ${key} of Object.keys(${holder}))`, [...skip, ...inside(key, fresh("entry"))]);
      }
      case "items": {
        if (link.end) return block(`if (${holder}.length > ${link.start})`, inside(String(link.start), fresh("item")));
        const index = fresh("index");
        const head = `for (let ${index} = ${link.start}; ${index} < ${holder}.length; ${index}++)`;
        return block(head, inside(index, fresh("item")));
      }
    }
  }

  private unlessMarked({ isDocument, markers }: Place, value: string, lines: string[]): string[] {
    if (!isDocument || markers.length === 0 || lines.length === 0) return lines;
    const tests = markers.map((keys) => `${this.tools.call("valueAt", value, literal(keys))} === undefined`);
    return [
      comment("The runner takes an inner document that has a marker through this step by itself."),
      ...block(`if (${tests.join(" && ")})`, lines),
    ];
  }

  private testOf({ concerns }: Decision, tools: Toolbox, value = "value"): string | undefined {
    return concerns && testFor(concerns, value, tools);
  }

  private decision(place: Place, decision: Decision, value: string): string[] {
    const reason = `${literal(decisionInWords(place, decision).message)} satisfies never`;
    const test = this.testOf(decision, this.tools, value);
    if (test === undefined)
      return [comment("The new schema fails the documents that this concerns."), `void (${reason});`];
    const { guess } = decision;
    const hint = guess && this.tools.offer("move", value, literal(guess.from), literal(guess.to), "context");
    return [...(hint ? [comment(`Perhaps: ${hint};`)] : []), ...block(`if (${test})`, [`context.refuse(${reason});`])];
  }
}
