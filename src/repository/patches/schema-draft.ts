import type * as JsonPatch from "fast-json-patch";
import { messageOf } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { parse } from "../../engine/json/document.js";
import { formatPointer, parsePointer, valueAt } from "../../engine/json/pointer.js";
import { equal, isObject, member, preview, stringify } from "../../engine/json/value.js";
import { findPlaces, members, type Found } from "../../schemas/places/find.js";
import { schemaGraph, type SchemaGraph } from "../../schemas/places/graph.js";
import { load } from "../../system/modules.js";
import type { Dialect } from "../../schemas/linking/dialect.js";
import { SchemaDocument } from "../../schemas/linking/resources.js";
import type { SchemaFiles, Target } from "../../schemas/linking/schema-files.js";
import { nodesOf } from "../../schemas/places/nodes.js";
import { Reading, keysIn } from "../../schemas/reading/reading.js";
import { Refusal, type PatchOperation } from "./patch-file.js";
import { readSchemaFile } from "../../schemas/linking/schema-text.js";

/** A schema file while a patch is being applied to it. Its numbers are exact. */
export class SchemaDraft {
  private readonly dialect: Dialect;

  constructor(
    private readonly files: SchemaFiles,
    readonly file: string,
    public content = readSchemaFile(file, parse),
    private readonly moves: { from: string; path: string }[] = [],
  ) {
    this.dialect = files.document(file).root.dialect;
  }

  /** A copy that later operations leave alone. */
  snapshot(): SchemaDraft {
    return new SchemaDraft(this.files, this.file, parse(stringify(this.content)), [...this.moves]);
  }

  at(pointer: string): unknown {
    return valueAt(this.content, parsePointer(pointer));
  }

  /** Refuses an operation that does not apply. */
  admit(operation: PatchOperation): void {
    const { op, path } = operation;
    if ("from" in operation && (op === "move" || op === "copy")) this.expect(parsePointer(operation.from));
    this.expect(parsePointer(path).slice(0, op === "add" || op === "move" || op === "copy" ? -1 : undefined));
    if (op === "move" && path.startsWith(`${operation.from}/`)) {
      throw new Refusal(`moves ${operation.from} into itself. Move it to another name first.`);
    }
    if (op === "test" && !equal(this.at(path), operation.value)) {
      throw new Refusal(
        `expects ${preview(operation.value)} at ${path}, but the schema has ${preview(this.at(path))}.`,
      );
    }
  }

  /** fast-json-patch copies through `JSON.stringify`, which exact numbers do not survive: we move and copy ourselves. */
  apply(operation: PatchOperation): void {
    const { op, path } = operation;
    if (op === "test") return;
    if (op === "remove") this.edit({ op, path });
    else if (op === "move" || op === "copy") {
      const value = this.at(operation.from);
      if (op === "move") {
        this.edit({ op: "remove", path: operation.from });
        this.moves.push(operation);
      }
      this.edit({ op: "add", path, value: op === "move" ? value : parse(stringify(value)) });
    } else if ("value" in operation) this.edit({ op: op === "add" ? op : "replace", path, value: operation.value });
  }

  /** Where the schema at `pointer` applies in a document. */
  placesOf(pointer: string): Found {
    return findPlaces(this.graph(""), (target) => target.document.file === this.file && target.pointer === pointer);
  }

  /** What applies to a value under the schema at `pointer`. */
  readingAt(pointer: string): Reading {
    return new Reading(this.graph(pointer).root);
  }

  /** `pointer`, and the pointers of the schemas in this file that take that one in for the same value. */
  usersOf(pointer: string): string[] {
    const { root, targets } = this.graph("");
    const own = [...targets].filter(([, target]) => target.document.file === this.file);
    const [used] = own.find(([, target]) => target.pointer === pointer) ?? [];
    const users = own.filter(([part]) => used && part !== used && new Reading(root, [part]).possible().includes(used));
    return [pointer, ...users.map(([, target]) => target.pointer)];
  }

  /** Whether some object under a schema at one of the `pointers` has the property declared, there or by any other part. */
  declares(name: string, pointers: readonly string[]): boolean {
    const { root, targets } = this.graph("");
    const isWanted = (at?: Target): boolean => at?.document.file === this.file && pointers.includes(at.pointer);
    return nodesOf(
      root,
      (schemas) => new Reading(root, schemas).possible(),
      (parts, nodeFor) => ({
        ...members(parts, nodeFor),
        declares: parts.some((it) => isWanted(targets.get(it))) && keysIn(parts, "properties").includes(name),
      }),
    ).some((node) => node.declares);
  }

  /** The `default` of the schema at `pointer`, as JSON text. */
  defaultAt(pointer: string): string | undefined {
    const { root, targets } = this.graph(pointer);
    const owner = new Reading(root).nearestFirst.find((part) => "default" in part);
    const target = owner && targets.get(owner);
    if (!target) return undefined;
    const { file, content } = target.document;
    const exact = file === this.file || !file.startsWith(this.files.folder) ? content : readSchemaFile(file, parse);
    return stringify(valueAt(exact, [...parsePointer(target.pointer), "default"]));
  }

  private edit(operation: JsonPatch.Operation): void {
    try {
      this.content = (load("fast-json-patch") as typeof JsonPatch).applyOperation(
        this.content,
        operation,
        true,
      ).newDocument;
    } catch (error) {
      throw new Refusal(`does not apply to the schema: ${messageOf(error).split("\n")[0]}.`);
    }
  }

  private expect(keys: string[]): void {
    let value = this.content;
    for (const [index, key] of keys.entries()) {
      const holder = value;
      value = member(holder, key);
      if (value !== undefined) continue;
      const advice =
        index === 0 && member(member(holder, "properties"), key) !== undefined
          ? `A patch is written against the schema, not the document: did you mean ${formatPointer(["properties", key])}?`
          : isObject(holder) && "$ref" in holder
            ? `A path does not follow $ref: address ${preview(holder.$ref)} itself.`
            : suggest(key, Object.keys(typeof holder === "object" ? (holder ?? {}) : {}));
      throw new Refusal(`needs ${formatPointer(keys.slice(0, index + 1))}, which the schema does not have. ${advice}`);
    }
  }

  private graph(pointer: string): SchemaGraph {
    const document = new SchemaDocument(this.file, this.content, this.dialect);
    return schemaGraph({ document, pointer }, (ref, from): Target | undefined => {
      const resource = from.document.resourceAt(from.pointer);
      const target = this.files.resolve(ref, resource) ?? this.files.resolve(this.afterMoves(ref), resource);
      return target?.document.file === this.file ? { document, pointer: target.pointer } : target;
    });
  }

  /** A patch may move a definition, and mend the references to it only later. */
  private afterMoves(ref: string): string {
    return this.moves.reduce(
      (it, { from, path }) => (`${it}/`.startsWith(`#${from}/`) ? `#${path}${it.slice(from.length + 1)}` : it),
      ref,
    );
  }
}
