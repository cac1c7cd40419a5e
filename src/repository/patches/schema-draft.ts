import type * as JsonPatch from "fast-json-patch";
import { messageOf } from "../../engine/errors/error.js";
import { suggest } from "../../engine/errors/suggest.js";
import { parse } from "../../engine/json/document.js";
import { formatPointer, parsePointer, valueAt } from "../../engine/json/pointer.js";
import { equal, isObject, member, preview, stringify } from "../../engine/json/value.js";
import type { Places } from "../../engine/chain/places.js";
import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { BranchTests } from "../../schemas/places/branch-tests.js";
import { forksIn, unionBranches } from "../../schemas/reading/forks.js";
import { inside, isPart, sameValue } from "../../schemas/reading/part.js";
import { leadingTo } from "../../schemas/reading/walks.js";
import { documentKeys, pointerTo, readSchemaPath } from "./schema-path.js";
import { findPlaces, members, tellBy, type Found } from "../../schemas/places/find.js";
import { addressOf, schemaGraph, type SchemaGraph } from "../../schemas/places/graph.js";
import { load } from "../../system/modules.js";
import type { Dialect } from "../../schemas/linking/dialect.js";
import { SchemaDocument } from "../../schemas/linking/resources.js";
import type { SchemaFiles, Target } from "../../schemas/linking/schema-files.js";
import { nodesOf } from "../../schemas/places/nodes.js";
import { Reading, keysIn } from "../../schemas/reading/reading.js";
import { Refusal, type PatchOperation } from "./patch-file.js";
import { readSchemaFile } from "../../schemas/linking/schema-text.js";

const UNDECLARED = ' If documents hold it undeclared, "add" it first, with the value {}.';

/** A schema file while a patch is being applied to it. Its numbers are exact. */
export class SchemaDraft {
  private readonly dialect: Dialect;
  /** What has been worked out since the last edit. */
  private known: { graph?: SchemaGraph; tests?: BranchTests } = {};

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

  /** Where the schema at `pointer` applies in a document. By default, in one that is valid under this schema. */
  placesOf(pointer: string, tell = tellBy(() => this.branchTests)): Found {
    return findPlaces(
      this.graph(""),
      (target) => target.document.file === this.file && target.pointer === pointer,
      tell,
    );
  }

  /** Where a part applies, to all values or to some. */
  mayApply(part: Target): Places {
    return findPlaces(this.graph(""), (target) => target === part, "always").places;
  }

  addressOf(pointer: string): string {
    return addressOf({ document: this.files.document(this.file), pointer });
  }

  get branchTests(): BranchTests {
    return (this.known.tests ??= new BranchTests(this.graph("")));
  }

  /** What applies to a value under the schema at `pointer`. */
  readingAt(pointer: string): Reading {
    return new Reading(this.graph(pointer).root);
  }

  /** `pointer`, and the pointers of the schemas in this file that take that one in for the same value. */
  usersOf(pointer: string): string[] {
    const { root, targets } = this.graph("");
    const users = leadingTo(this.partsAt([pointer]), [...targets.keys()], (part) =>
      sameValue(root, part).filter(isPart),
    );
    const own = [...users].flatMap((part) => targets.get(part) ?? []).filter((it) => it.document.file === this.file);
    return [...new Set([pointer, ...own.map((it) => it.pointer)])];
  }

  /** All that the branches of a union list where one of them has the schema at `pointer`: for their value, or for a property. */
  tagsBeside(pointer: string): unknown[] {
    const { root } = this.graph("");
    const { descents } = readSchemaPath(pointer);
    return [...descents.keys(), descents.length].flatMap((end) => {
      const keys = documentKeys(descents.slice(end));
      const users = keys ? this.partsAt(this.usersOf(pointerTo(descents.slice(0, end)))) : [];
      const branches = users
        .flatMap(forksIn)
        .map(unionBranches)
        .filter((all) => all.some((it) => users.includes(it as SchemaObject)));
      return new Reading(root, branches.flat())
        .possible(unionBranches)
        .flatMap((part) => new Reading(root, [part]).declared(keys ?? []).listed ?? []);
    });
  }

  /** Whether some object under a schema at one of the `pointers` has the property declared, there or by any other part. */
  declares(name: string, pointers: readonly string[]): boolean {
    return keysIn(this.partsBeside(pointers), "properties").includes(name);
  }

  /** Whether the schema at `pointer` may apply to one value along with one of the `others`. */
  meets(pointer: string, others: readonly string[]): boolean {
    const beside = this.partsBeside([pointer]);
    return this.partsAt(others).some((it) => beside.includes(it));
  }

  /** All that may apply to a value along with a schema at one of the `pointers`. The branches for other values do not. */
  private partsBeside(pointers: readonly string[]): SchemaObject[] {
    const { root, targets } = this.graph("");
    const [all, wanted] = [[...targets.keys()], this.partsAt(pointers)];
    const sameAs = (part: SchemaObject): SchemaObject[] => sameValue(root, part).filter(isPart);
    const [holding, leading] = [
      leadingTo(wanted, all, sameAs),
      leadingTo(wanted, all, (it) => [...sameAs(it), ...inside(it)]),
    ];
    const isConditional = pointers.some((it) => /\/(?:then|else)$/.test(it));
    const partsOf = (schemas: Schema[]): SchemaObject[] => {
      if (!schemas.some((it) => leading.has(it as SchemaObject))) return [];
      const holdsHere = schemas.some((it) => holding.has(it as SchemaObject));
      return new Reading(root, schemas).possible(({ keyword, branches }) => {
        const own = branches.filter((it) => (holdsHere ? holding : leading).has(it as SchemaObject));
        return own.length > 0 || (holdsHere && isConditional && keyword === "if") ? own : branches;
      });
    };
    return nodesOf(root, partsOf, (parts, nodeFor) => ({
      ...members(parts, nodeFor),
      beside: parts.some((it) => wanted.includes(it)) ? parts : [],
    })).flatMap((node) => node.beside);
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
    this.known = {};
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
      const undeclared = keys[index - 1] === "properties" && index === keys.length - 1 ? UNDECLARED : "";
      throw new Refusal(
        `needs ${formatPointer(keys.slice(0, index + 1))}, which the schema does not have. ${advice}${undeclared}`,
      );
    }
  }

  private partsAt(pointers: readonly string[]): SchemaObject[] {
    const own = [...this.graph("").targets].filter(([, at]) => at.document.file === this.file);
    return own.filter(([, at]) => pointers.includes(at.pointer)).map(([part]) => part);
  }

  private graph(pointer: string): SchemaGraph {
    return pointer === "" ? (this.known.graph ??= this.graphFrom("")) : this.graphFrom(pointer);
  }

  private graphFrom(pointer: string): SchemaGraph {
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
