import path from "node:path";
import { toLabel } from "../../../engine/chain/label.js";
import { SchemachainError } from "../../../engine/errors/error.js";
import { suggest } from "../../../engine/errors/suggest.js";
import { member } from "../../../engine/json/value.js";
import { subfolders } from "../../folders/entries.js";
import type { RepositoryFolder, TypeFolder } from "../../folders/type-folder.js";
import { link } from "../../../schemas/linking/link.js";
import type { SchemaObject } from "../../../schemas/linking/linked.js";

/** The keyword in which a producer view names the consumer views that it serves. */
export const SUPPORTS = "x-supports";

/** Producer views stand outside `schemas/`, so that nothing that publishes schemas comes across them. */
export function producersFolder({ root }: RepositoryFolder, ...below: string[]): string {
  return path.join(root, "producers", ...below);
}

/** One version of a type's producer view. */
export class ProducerView {
  readonly file: string;

  /** A type's producer views, the oldest first. */
  static allOf(type: TypeFolder): ProducerView[] {
    const labels = subfolders(producersFolder(type.repository, type.name));
    return labels.sort((a, b) => a.localeCompare(b, "en", { numeric: true })).map((it) => new ProducerView(type, it));
  }

  /** The one with this label, by default the newest. */
  static named(type: TypeFolder, label?: string): ProducerView {
    const all = ProducerView.allOf(type);
    const found = label === undefined ? all.at(-1) : all.find((it) => it.label === toLabel(label));
    if (found) return found;
    const known = all.map((it) => it.label);
    const message = known.length
      ? `${type.name} has no producer view "${label}". ${suggest(label ?? "", known)}`
      : `${type.name} has no producer view. Make one with "schemachain producer ${type.name} --support A,B".`;
    throw new SchemachainError("UNKNOWN_VERSION", message);
  }

  constructor(
    readonly type: TypeFolder,
    readonly label: string,
  ) {
    this.file = producersFolder(type.repository, type.name, label, "schema.json");
  }

  get content(): unknown {
    return this.type.repository.schemas.content(this.file);
  }

  /** Undefined where the file has no such list. */
  get supports(): string[] | undefined {
    const written = member(this.content, SUPPORTS);
    return Array.isArray(written) && written.length > 0 ? written.map((label) => toLabel(String(label))) : undefined;
  }

  get linked(): SchemaObject {
    const { schemas } = this.type.repository;
    return link(schemas, schemas.document(this.file), this.type.settings.formats).schema;
  }
}
