import { SchemachainError } from "../errors/error.js";
import { suggest } from "../errors/suggest.js";
import { Copier, DEFAULT_MAX_DEPTH } from "../json/copy.js";
import { formatPointer } from "../json/pointer.js";
import { member, preview } from "../json/value.js";
import { assertDecoded, forForeign, forList, forNoType, forUnreadResult } from "./advice.js";
import { hasClaims } from "./claims.js";
import { NO_EXACT_NUMBERS, assertConforms, type Held } from "./held.js";
import { Hop, type HopOptions } from "./hop.js";
import { andThen } from "./in-turn.js";
import { Lineage, type Version } from "./lineage.js";
import { hasMarker, readVersion, supplyMarker } from "./marker.js";
import type { ChainModel, Direction, MaybePromise } from "./model.js";
import { findRoute, type Leg } from "./route.js";
import { accepts } from "./runtime.js";

export interface ChainOptions {
  maxDepth?: number;
  /** Lets Dates, Blobs and the like through, for stores that hold more than JSON. */
  keepsObjects?: boolean;
  /** A faster copier, where code may be generated. */
  copier?: Copier;
}

export interface Conversion extends HopOptions {
  direction: Direction;
  /** By default the current version. */
  to?: string | number;
  /** The type, where it was named. Otherwise the result must show its type by itself. */
  type?: string;
  /** The version, where it is kept outside the document. */
  from?: string | number;
}

/** Detects, routes, steps and validates. It does no I/O, and every way of using schemachain runs through it. */
export class Chain {
  readonly maxDepth: number;
  readonly copier: Copier;
  readonly #types = new Map<string, Lineage>();
  readonly #hops = new Map<Leg["step"], Hop>();
  readonly #routes = { upgrade: new RouteCache(), downgrade: new RouteCache() };

  constructor(
    readonly model: ChainModel,
    options: ChainOptions = {},
  ) {
    this.maxDepth = options.maxDepth ?? DEFAULT_MAX_DEPTH;
    this.copier = options.copier ?? new Copier(this.maxDepth, options.keepsObjects);
  }

  type(name: string): Lineage {
    let type = this.#types.get(name);
    if (type) return type;
    const { typeNames } = this.model;
    if (!typeNames.includes(name)) {
      throw new SchemachainError("NO_TYPE", `The repository has no type ${preview(name)}. ${suggest(name, typeNames)}`);
    }
    this.#types.set(name, (type = new Lineage(this.model.type(name))));
    return type;
  }

  /** A copy of a caller's value, for the chain to own. */
  hold(value: unknown): Held {
    return { value: this.copier.copy(value, "INVALID_INPUT"), exact: this.copier.exact };
  }

  /** Takes over a value that has just been parsed, which needs no copy. */
  adopt({ value, exact }: { value: unknown; exact: boolean }): Held {
    return exact ? this.hold(value) : { value, exact: NO_EXACT_NUMBERS };
  }

  /** The type that the caller names, else `schemaType`, else the one whose `match` accepts. An only type needs none. */
  typeOf({ value, exact }: Held, named?: string): Lineage {
    if (named !== undefined) return this.type(named);
    const declared = member(value, "schemaType");
    if (typeof declared === "string") return this.type(declared);
    const { typeNames } = this.model;
    const only = typeNames.length === 1 ? this.type(typeNames[0] ?? "") : undefined;
    if (only && (!only.match || accepts(only.match, value, exact))) return only;
    if (only) {
      const message = `The document does not fit the "match" of ${only.name}. ${forForeign()}`;
      throw new SchemachainError("NO_TYPE", message);
    }
    const matching = typeNames.filter((name) => {
      const { match } = this.type(name);
      return match !== undefined && accepts(match, value, exact);
    });
    if (matching.length === 1) return this.type(matching[0] ?? "");
    const problem =
      matching.length > 1 ? `matches the types ${matching.join(" and ")}` : "does not say which type it is";
    throw new SchemachainError("NO_TYPE", `The document ${problem}. ${forNoType()}`);
  }

  /** @param from the version, where it is kept outside the document */
  identify(document: Held, named?: string, from?: string | number): Version {
    const { value } = document;
    assertDecoded(this, document, named);
    const type = this.typeOf(document, named);
    if (from === undefined) return this.#versionOf(document, type);
    const version = type.version(from);
    const marked = hasMarker(value, type) ? readVersion(document, type) : version;
    if (marked === version) return version;
    const message = `The document was given as ${String(version)}, and its marker says ${marked.label}. Mend the one that is wrong.`;
    throw new SchemachainError("NO_VERSION", message, { pointer: formatPointer(marked.markerPaths[0] ?? []) });
  }

  #versionOf(document: Held, type: Lineage): Version {
    const { value } = document;
    return hasClaims(value) && !hasMarker(value, type) ? type.views.identify(document) : readVersion(document, type);
  }

  target(type: Lineage, to: Conversion["to"]): Version {
    return to === undefined ? type.current : type.version(to);
  }

  route(from: Version, conversion: Conversion): readonly Hop[] {
    const routes = this.#routes[conversion.direction].from(from);
    let route = routes.get(conversion.to);
    if (!route) {
      const to = this.target(from.type, conversion.to);
      route = findRoute(from, to, conversion.direction, conversion.to !== undefined).map((leg) => this.hop(leg));
      routes.set(conversion.to, route);
    }
    return route;
  }

  /** Validates a document of version `from` and takes it to the target. One that needs nothing comes back itself. */
  convert(document: Held, from: Version, given: Conversion): MaybePromise<Held> {
    const isOutside = given.from !== undefined && !hasMarker(document.value, from.type);
    const conversion = isOutside ? { ...given, unmarked: true } : given;
    if (isOutside) supplyMarker(document, from);
    let result: MaybePromise<Held>;
    let last: Leg | undefined;
    if (hasClaims(document.value)) result = from.type.views.convert(this, document, from, conversion);
    else {
      const route = this.route(from, conversion);
      const { admission } = from.compiled;
      if (!admission) assertConforms(document, from);
      result = admission
        ? andThen(admission.admit(this, document, from, conversion), (it) => this.follow(route, it, conversion))
        : this.follow(route, document, conversion);
      last = route.at(-1)?.leg;
    }
    if (result === document || conversion.unmarked) return result;
    const target = last?.to ?? this.target(from.type, conversion.to);
    return result instanceof Promise
      ? result.then((it) => this.readBack(it, target, conversion.type, last?.step.file))
      : this.readBack(result, target, conversion.type, last?.step.file);
  }

  /** Fails a result that the next run would take for something else, and so might step again. */
  readBack(result: Held, target: Version, named: string | undefined, step?: string): Held {
    let type: Lineage | undefined;
    let found: Version | undefined;
    let objection: SchemachainError | undefined;
    try {
      type = this.typeOf(result, named);
      found = this.#versionOf(result, type);
    } catch (error) {
      if (!(error instanceof SchemachainError) || error.code === "BAD_REPOSITORY") throw error;
      objection = error;
    }
    if (found === target) return result;
    const pointer = type === target.type ? formatPointer(target.markerPaths[0] ?? []) : undefined;
    const advice = pointer && type?.markers && objection ? objection.message : forUnreadResult(pointer);
    const message = `The result would not be read back as ${String(target)}. ${forList(result) ?? advice}`;
    throw new SchemachainError("INVALID_OUTPUT", message, { step, pointer });
  }

  hop(leg: Leg): Hop {
    let hop = this.#hops.get(leg.step);
    if (!hop) this.#hops.set(leg.step, (hop = new Hop(leg, this)));
    return hop;
  }

  /** Takes a valid document along a route. */
  follow(route: readonly Hop[], document: Held, options: HopOptions, start = 0): MaybePromise<Held> {
    let held = document;
    for (let index = start, hop = route[index]; hop; hop = route[++index]) {
      const next = hop.take(held, options);
      if (next instanceof Promise) return next.then((result) => this.follow(route, result, options, index + 1));
      held = next;
    }
    return held;
  }
}

class RouteCache {
  readonly #byStart = new Map<Version, Map<Conversion["to"], Hop[]>>();

  from(version: Version): Map<Conversion["to"], Hop[]> {
    let routes = this.#byStart.get(version);
    if (!routes) this.#byStart.set(version, (routes = new Map<Conversion["to"], Hop[]>()));
    return routes;
  }
}
