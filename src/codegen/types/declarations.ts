import type * as Generator from "json-schema-to-typescript";
import { load } from "../../system/modules.js";
import type { SchemaObject } from "../../schemas/linking/linked.js";
import { shapesOf, type Shape, type ShapeOptions } from "./shapes.js";

const OPTIONS: Partial<Generator.Options> = {
  bannerComment: "",
  $refOptions: { resolve: { external: false } },
  style: { printWidth: 120, bracketSpacing: true, trailingComma: "all" },
};

/** TypeScript for a linked schema: an exported type called `name`, and one for each definition that it uses. */
export async function declarations(linked: SchemaObject, name: string, options?: ShapeOptions): Promise<string> {
  const texts: string[] = [];
  for (const [each, shape] of shapesOf(linked, name, options)) texts.push(await declaration(each, shape));
  return texts.join("\n");
}

async function declaration(name: string, { description, ...shape }: Shape): Promise<string> {
  const { compile } = load("json-schema-to-typescript") as typeof Generator;
  // The generator respells names, so it is given a stand-in of the same width.
  const title = "T".repeat(name.length);
  // `allOf` gets an alias in place of an interface, which could not be passed where an open object is wanted.
  const text = await compile({ title, description, allOf: [shape] } as Generator.JSONSchema, title, OPTIONS);
  return text.replace(new RegExp(`^export type ${title}`, "m"), `export type ${name}`);
}
