import path from "node:path";
import { attempt } from "../../engine/errors/attempt.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { parsePointer, valueAt } from "../../engine/json/pointer.js";
import { findFiles } from "../../system/find-files.js";
import { parseWithDoubles, shortPath, isFile } from "../../system/text-files.js";
import { DEFAULT_DIALECT, type Dialect } from "./dialect.js";
import { metaSchema } from "./meta-schemas.js";
import { SchemaDocument, absolute, type Resource } from "./resources.js";
import { notationOf } from "../../notations/notation.js";
import { SCHEMA_NAMES, readSchemaFile } from "./schema-text.js";

export interface Target {
  document: SchemaDocument;
  pointer: string;
}

function unescaped(text: string): string {
  return attempt(() => decodeURIComponent(text)) ?? text;
}

/** The schema files below one folder. Resolves references among them, and never fetches anything. */
export class SchemaFiles {
  private readonly contents = new Map<string, unknown>();
  private readonly documents = new Map<string, SchemaDocument>();
  private listed: string[] | undefined;
  private identified: Map<string, Resource[]> | undefined;

  /** @param dialectFor the dialect of a file whose `$schema` does not say; by default that of the referring file */
  constructor(
    readonly folder: string,
    private readonly dialectFor: (file: string) => Dialect | undefined = () => undefined,
  ) {}

  /** A file's JSON as it was written. The caller must not change it. */
  content(file: string): unknown {
    if (!this.contents.has(file)) this.contents.set(file, readSchemaFile(file, parseWithDoubles));
    return this.contents.get(file);
  }

  document(file: string, inherited: Dialect = DEFAULT_DIALECT, uri?: string): SchemaDocument {
    const dialect = this.dialectFor(file) ?? inherited;
    return this.remember(`${dialect} ${uri} ${file}`, () => new SchemaDocument(file, this.content(file), dialect, uri));
  }

  /** Finds what `ref` names when it stands in `from`; undefined where there is no such thing. */
  resolve(ref: string, from: Resource): Target | undefined {
    const [address = "", ...rest] = ref.split("#");
    const fragment = unescaped(rest.join("#"));
    const resource = address === "" ? from : this.locate(address, from);
    if (!resource) return undefined;
    const { document } = resource;
    const pointer = /^(?:\/|$)/.test(fragment) ? resource.pointer + fragment : resource.anchors.get(fragment);
    if (pointer === undefined || valueAt(document.content, parsePointer(pointer)) === undefined) return undefined;
    return { document, pointer };
  }

  private locate(address: string, from: Resource): Resource | undefined {
    const uri = absolute(address, from.uri);
    return (
      from.document.resources.find((resource) => resource.uri === uri) ??
      this.byPath(address, from) ??
      this.builtIn(uri, from) ??
      this.byId(uri, from) ??
      this.byId(address, from) ??
      this.byAddress(uri, from)
    );
  }

  /** A path from the referring file, or from the top folder; a version's folder stands for its schema. */
  private byPath(address: string, from: Resource): Resource | undefined {
    if (URL.canParse(address) || from.pointer !== "" || !path.isAbsolute(from.document.file)) return undefined;
    const relative = unescaped(address);
    const file = [path.dirname(from.document.file), this.folder]
      .flatMap((base) => [path.join(base, relative), ...SCHEMA_NAMES.map((name) => path.join(base, relative, name))])
      .find(isFile);
    return file === undefined ? undefined : this.document(file, from.dialect).root;
  }

  private builtIn(uri: string, from: Resource): Resource | undefined {
    const content = metaSchema(uri);
    return content ? this.remember(uri, () => new SchemaDocument(uri, content, from.dialect, uri)).root : undefined;
  }

  private byId(id: string, from: Resource): Resource | undefined {
    const named = this.identifiers().get(id) ?? [];
    // YAML may be kept beside the JSON that is made from it.
    const inJson = named.filter(({ document }) => !notationOf(document.file));
    const all = inJson.length > 0 ? inJson : named;
    const beside = all.filter(({ document }) => path.dirname(document.file) === path.dirname(from.document.file));
    const [first, ...others] = beside.length > 0 ? beside : all;
    if (!first) return undefined;
    const text = (resource: Resource): string => JSON.stringify(resource.document.content);
    const rival = others.find((other) => text(other) !== text(first));
    if (rival) {
      const files = `${shortPath(first.document.file)} and ${shortPath(rival.document.file)}`;
      throw new SchemachainError("BAD_REPOSITORY", `${files} both have the $id "${id}". Refer to one by its path.`);
    }
    return this.document(first.document.file, from.dialect).resourceAt(first.pointer);
  }

  /** A file with no `$id` that is kept under the end of its URL: `_shared/a/b.json` for `https://host/a/b.json`. */
  private byAddress(uri: string, from: Resource): Resource | undefined {
    if (!/^https?:/.test(uri)) return undefined;
    const parts = unescaped(uri).split("/").slice(2);
    const bases = [path.join(this.folder, "_shared"), this.folder, path.dirname(from.document.file)];
    const file = parts
      .flatMap((_, skip) => bases.map((base) => path.join(base, ...parts.slice(skip))))
      .find((it) => this.files().includes(it) && it !== from.document.file && !this.isBareVersion(it, from));
    return file === undefined ? undefined : this.document(file, from.dialect, uri).root;
  }

  /** Every version is called `schema.json`, so that name alone says nothing. */
  private isBareVersion(file: string, from: Resource): boolean {
    return SCHEMA_NAMES.some((name) => file === path.join(path.dirname(from.document.file), name));
  }

  private files(): string[] {
    return (this.listed ??= findFiles(this.folder, "**", ["*/*/examples/**", "*/type.json"]).map((file) =>
      path.join(this.folder, file),
    ));
  }

  /** Reads every file, so it runs only when a reference is not a path. */
  private identifiers(): Map<string, Resource[]> {
    if (this.identified) return this.identified;
    const index = new Map<string, Resource[]>();
    for (const file of this.files()) {
      for (const resource of this.resourcesIn(file)) {
        if (resource.id === undefined) continue;
        for (const id of new Set([resource.uri, resource.id])) index.set(id, [...(index.get(id) ?? []), resource]);
      }
    }
    return (this.identified = index);
  }

  private resourcesIn(file: string): Resource[] {
    // Not every file there is a schema. If it was meant to be the target, the reference is reported as missing.
    return attempt(() => this.document(file).resources) ?? [];
  }

  private remember(key: string, make: () => SchemaDocument): SchemaDocument {
    const document = this.documents.get(key) ?? make();
    this.documents.set(key, document);
    return document;
  }
}
