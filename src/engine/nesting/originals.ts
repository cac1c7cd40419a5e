import type { Chain } from "../chain/chain.js";
import type { Lineage, Version } from "../chain/lineage.js";
import { hasMarker } from "../chain/marker.js";
import { formatPointer } from "../json/pointer.js";
import { ByContent } from "./by-content.js";
import type { Child } from "./side.js";

/** A child of the input, with its content from before the step. */
export interface Original extends Child {
  content: unknown;
}

/** The embedded documents of a step's input. */
export class Originals {
  readonly all: Original[];
  /** The versions among them. */
  readonly versions: Version[];
  private readonly byObject: Map<unknown, Original>;
  private readonly byContent: ByContent<Original>;
  private byPlace: Map<string, Original> | undefined;

  /** @param mayEdit whether the step may change a child in place */
  constructor(chain: Chain, children: Child[], mayEdit: boolean) {
    this.all = children.map(({ value, path, version }) => {
      const content = mayEdit && !hasMarker(value, version.type) ? chain.hold(value).value : value;
      return { value, path, version, content };
    });
    this.versions = [...new Set(children.map(({ version }) => version))];
    this.byObject = new Map(this.all.map((it) => [it.value, it]));
    this.byContent = new ByContent(this.all, (it) => [it.content]);
  }

  /** The one that is this very object. */
  own(value: unknown, type?: Lineage): Original | undefined {
    return ofType(this.byObject.get(value), type);
  }

  like(content: unknown, type?: Lineage): Original[] {
    return this.byContent.get(content).filter((it) => ofType(it, type));
  }

  at({ path, version }: Child): Original | undefined {
    this.byPlace ??= new Map(this.all.map((it) => [formatPointer(it.path), it]));
    return ofType(this.byPlace.get(formatPointer(path)), version.type);
  }
}

const ofType = (it: Original | undefined, type?: Lineage): Original | undefined =>
  !type || it?.version.type === type ? it : undefined;
