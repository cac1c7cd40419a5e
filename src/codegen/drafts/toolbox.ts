import { reach } from "../../schemas/reading/walks.js";

/** The functions that a drafted module may call. It holds those that it needs, and so imports nothing at run time. */
const TOOLS = {
  move: `/** Moves a value, if it is there. Objects on the way are made, and a renamed key keeps its position. */
function move(object: Json, from: string[], to: string[], context: StepContext): void {
  const [source, value] = [valueAt(object, from.slice(0, -1)), valueAt(object, from)];
  if (!isObject(source) || value === undefined) return;
  const refusal = \`\${from.join("/")} cannot move to \${to.join("/")}, since another value is in the way.\`;
  let target = object;
  for (const key of to.slice(0, -1)) {
    if (!has(target, key)) put(target, key, {});
    const inner = target[key];
    target = isObject(inner) ? inner : context.refuse(refusal);
  }
  const [oldKey = "", newKey = ""] = [from[from.length - 1], to[to.length - 1]];
  if (has(target, newKey)) context.refuse(refusal);
  for (const [key, member] of Object.entries(source)) {
    delete source[key];
    if (key === oldKey) put(target, newKey, member);
    else put(source, key, member);
  }
}`,
  valueAt: `function valueAt(start: unknown, keys: string[]): unknown {
  return keys.reduce((value, key) => (isObject(value) && has(value, key) ? value[key] : undefined), start);
}`,
  isEmpty: `/** Whether it holds nothing but objects that hold nothing. */
function isEmpty(value: unknown): boolean {
  return isObject(value) && Object.values(value).every((inner) => isEmpty(inner));
}`,
  isOneOf: `function isOneOf(value: unknown, values: unknown[]): boolean {
  return values.includes(value);
}`,
  matches: `function matches(text: string, pattern: string): boolean {
  return new RegExp(pattern, "u").test(text);
}`,
  put: `/** Plain assignment would not do for a key such as "__proto__". */
function put(object: Json, key: string, value: unknown): void {
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}`,
  has: `function has(object: Json, key: string): boolean {
  return Object.prototype.hasOwnProperty.call(object, key);
}`,
  isObject: `/** An instance of a class is a value of its own, such as a very long number. */
function isObject(value: unknown): value is Json {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}`,
};

type Tool = keyof typeof TOOLS;

export class Toolbox {
  private readonly called = new Set<Tool>();
  private readonly offered = new Set<Tool>();

  call(tool: Tool, ...args: string[]): string {
    this.called.add(tool);
    return `${tool}(${args.join(", ")})`;
  }

  /** A call for a comment. Its function is there, for whoever takes the hint. */
  offer(tool: Tool, ...args: string[]): string {
    this.offered.add(tool);
    return `${tool}(${args.join(", ")})`;
  }

  get declarations(): string[] {
    const names = Object.keys(TOOLS) as Tool[];
    const needed = reach([...this.called, ...this.offered], (tool) =>
      names.filter((it) => TOOLS[tool].includes(`${it}(`)),
    );
    // Exported, it does not count as unused.
    const isIdle = (tool: Tool): boolean => this.offered.has(tool) && !this.called.has(tool);
    const functions = names
      .filter((name) => needed.includes(name))
      .map((name) => (isIdle(name) ? TOOLS[name].replace(/^function/m, "export function") : TOOLS[name]));
    const usesJson = functions.some((it) => it.includes("Json"));
    return usesJson ? ["type Json = Record<string, unknown>;", ...functions] : functions;
  }
}
