import { pathToFileURL } from "node:url";
import { formatPointer } from "../../engine/json/pointer.js";
import { isObject } from "../../engine/json/value.js";
import { dialectOf, isModern, type Dialect } from "./dialect.js";
import { subschemas } from "./keywords.js";

/** A schema with a base URI of its own: a file, or a part of one that has an `$id`. */
export interface Resource {
  document: SchemaDocument;
  pointer: string;
  uri: string;
  /** The `$id` as it was written. */
  id: string | undefined;
  dialect: Dialect;
  /** Pointers by anchor name. `$recursiveAnchor` counts as the dynamic anchor "". */
  anchors: Map<string, string>;
  dynamicAnchors: Map<string, string>;
}

/** `ref` against `base`, without its fragment. */
export function absolute(ref: string, base: string): string {
  const [address = ""] = ref.split("#");
  if (address === "") return base;
  return URL.canParse(address, base) ? new URL(address, base).href : address;
}

/** One schema file, with the identifiers and anchors in it. */
export class SchemaDocument {
  readonly resources: Resource[] = [];
  readonly root: Resource;

  /** @param uri the address by which the file was reached, where that is not its path */
  constructor(
    readonly file: string,
    readonly content: unknown,
    dialect: Dialect,
    uri = pathToFileURL(file).href,
  ) {
    this.root = this.index(content, "", { uri, dialect });
  }

  /** The innermost resource around `pointer`. */
  resourceAt(pointer: string): Resource {
    return this.resources.findLast((it) => `${pointer}/`.startsWith(`${it.pointer}/`)) ?? this.root;
  }

  private index(schema: unknown, pointer: string, outer: Resource | Pick<Resource, "uri" | "dialect">): Resource {
    const keywords = isObject(schema) ? schema : {};
    const dialect = dialectOf(keywords.$schema) ?? outer.dialect;
    const written = keywords.$id ?? (dialect === "draft-04" || pointer === "" ? keywords.id : undefined);
    const overridden = "$ref" in keywords && !isModern(dialect) && pointer !== "";
    const [id = "", anchor] = typeof written === "string" && !overridden ? written.split("#") : [];
    let resource: Resource;
    if (id === "" && "anchors" in outer) resource = outer;
    else {
      const names = { anchors: new Map<string, string>(), dynamicAnchors: new Map<string, string>() };
      resource = { document: this, pointer, uri: absolute(id, outer.uri), id: id || undefined, dialect, ...names };
      this.resources.push(resource);
    }
    for (const name of [anchor, keywords.$anchor, keywords.$dynamicAnchor]) {
      if (typeof name === "string" && name !== "") resource.anchors.set(name, pointer);
    }
    if (typeof keywords.$dynamicAnchor === "string") resource.dynamicAnchors.set(keywords.$dynamicAnchor, pointer);
    if (keywords.$recursiveAnchor === true && resource.pointer === pointer) resource.dynamicAnchors.set("", pointer);
    for (const [path, child] of subschemas(keywords)) this.index(child, pointer + formatPointer(path), resource);
    return resource;
  }
}
