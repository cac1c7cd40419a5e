import type { Chain } from "../chain/chain.js";
import type { Lineage, Version } from "../chain/lineage.js";
import { hasMarker } from "../chain/marker.js";
import { objectsIn } from "../json/objects-in.js";
import { ByContent } from "./by-content.js";

/** One call of `context.upgrade`: what it got, and what it gave. */
export interface Upgrade {
  child: unknown;
  from: Version;
  given: unknown;
  content: unknown;
  version: Version;
}

/** What `context.upgrade` has done in one run of a step. */
export class Upgrades {
  /** The version of each object that it has returned. */
  readonly results = new Map<unknown, Version>();
  /** The versions that it has brought documents without a marker to, each with the latest such call. */
  readonly reached = new Map<Version, Upgrade>();
  private readonly calls: Upgrade[] = [];
  private readonly resultsLike = new ByContent(this.calls, (it) => [it.content]);
  private readonly givenLike = new ByContent(this.calls, (it) => [it.given]);
  private readonly partsLike = new ByContent(this.calls, (it) => objectsIn(it.content).slice(1));

  /** @param hasInner whether a result may hold embedded documents that matter to this step */
  constructor(
    private readonly chain: Chain,
    private readonly hasInner: boolean,
  ) {}

  add(child: unknown, from: Version, result: unknown, version: Version): void {
    this.results.set(result, version);
    const isMarked = hasMarker(child, version.type) && hasMarker(result, version.type);
    if (isMarked && !this.hasInner) return;
    const [given, content] = [child, result].map((it) => this.chain.hold(it).value);
    const call = { child, from, given, content, version };
    this.calls.push(call);
    if (!isMarked) this.reached.set(version, call);
  }

  has(type: Lineage): boolean {
    return this.reached.size > 0 && [...this.reached.keys()].some((it) => it.type === type);
  }

  /** The calls that gave this content. */
  giving(content: unknown, type?: Lineage): Upgrade[] {
    return this.resultsLike.get(content).filter(({ version }) => !type || version.type === type);
  }

  /** The calls that got this child, or its like at its version. */
  of({ value, content, version }: { value: unknown; content: unknown; version: Version }): Upgrade[] {
    return this.givenLike.get(content).filter((it) => it.child === value || it.from === version);
  }

  /** Whether this content stands somewhere inside a result. */
  isPart(content: unknown): boolean {
    return this.partsLike.get(content).length > 0;
  }
}
