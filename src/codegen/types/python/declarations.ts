import { pascalCase, type NameScope } from "../names.js";
import type { Shape } from "../shapes.js";
import { comment, identifier, isAttribute, literal, quote, union } from "./spelling.js";

const SCALARS: Partial<Record<string, string>> = {
  null: "None",
  boolean: "bool",
  number: "float",
  string: "str",
  unknown: "Any",
  never: "NoReturn",
};

/** Python for the shapes of one version. Each is declared before those that use it, as far as recursion allows. */
export function declarations(shapes: ReadonlyMap<string, Shape>, scope: NameScope): string[] {
  const blocks: string[] = [];
  const begun = new Set<string>();
  const finished = new Set<string>();

  function declare(name: string, shape: Shape): void {
    begun.add(name);
    if (hasMembers(shape)) typedDict(identifier(name), shape);
    else {
      const type = typeOf(shape, name);
      // A name in quotes alone would be a string, not an alias.
      blocks.push(`${comment(shape.description)}${identifier(name)} = ${type.replace(/^".*/, "Union[$&]")}\n`);
    }
    finished.add(name);
  }

  function named(name: string): string {
    const shape = shapes.get(name);
    // What is no declared name is an array or an object that `const` or `enum` spell out.
    if (!shape) return SCALARS[name] ?? (name.startsWith("[") ? "list[Any]" : "dict[str, Any]");
    if (!begun.has(name)) declare(name, shape);
    return finished.has(name) ? identifier(name) : quote(identifier(name));
  }

  function typeOf(shape: Shape, hint: string): string {
    const { tsType, type = "unknown", anyOf, items = [], additionalItems, additionalProperties } = shape;
    if (tsType !== undefined) return named(tsType);
    if (anyOf ?? shape.enum) return unionOf(anyOf ?? [shape], hint);
    // Parsed JSON has lists, never tuples, so the positions of `prefixItems` cannot be told apart.
    if (type === "array") return `list[${unionOf([items, additionalItems || []].flat(), `${hint}Item`)}]`;
    if ("whole" in shape) return "int";
    if (type !== "object") return SCALARS[type] ?? "Any";
    if (hasMembers(shape)) return typedDict(identifier(scope.claim(hint)), shape);
    return `dict[str, ${typeOf(additionalProperties || {}, `${hint}Value`)}]`;
  }

  function unionOf(members: Shape[], hint: string): string {
    const flat = members.flatMap((member) => member.anyOf ?? member);
    const others = flat.filter((member) => !member.enum).map((member) => typeOf(member, hint));
    return union([...literal(flat.flatMap((member) => member.enum ?? [])), ...others]);
  }

  function typedDict(name: string, { properties = {}, required = [], description }: Shape): string {
    const members = Object.entries(properties).flatMap(([key, shape]) => {
      const type = typeOf(shape, name + (pascalCase(key) || "_"));
      const about = comment(shape.description, "    ");
      return type === "NoReturn" ? [] : { key, about, type: required.includes(key) ? type : `NotRequired[${type}]` };
    });
    const asClass = members.length > 0 && members.every(({ key }) => isAttribute(key));
    const lines = members.map(({ key, about, type }) =>
      asClass ? `${about}    ${key}: ${type}\n` : `${about}    ${quote(key)}: ${type},\n`,
    );
    const [start, end] = asClass ? [`class ${name}(TypedDict):`, ""] : [`${name} = TypedDict("${name}", {`, "})\n"];
    blocks.push(`${comment(description)}${start}\n${lines.join("")}${end}`);
    return name;
  }

  for (const name of shapes.keys()) named(name);
  return blocks;
}

function hasMembers({ properties = {} }: Shape): boolean {
  return Object.keys(properties).length > 0;
}
