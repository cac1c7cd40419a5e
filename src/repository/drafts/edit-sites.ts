import { equal } from "../../engine/json/value.js";
import { subschemas } from "../../schemas/linking/keywords.js";
import type { Schema, SchemaObject } from "../../schemas/linking/linked.js";
import { originsOfParts } from "../../schemas/reading/located.js";
import { alongside, isPart, listedValues, namedIn } from "../../schemas/reading/part.js";
import { reach } from "../../schemas/reading/walks.js";
import type { Fill, Move, Place, Removal, Rename } from "../../schemas/step-plan/place.js";
import type { Plan } from "../../schemas/step-plan/plan.js";
import type { Subject } from "../compare/subjects.js";
import { documentKeys, pointerTo, readSchemaPath } from "../patches/schema-path.js";
import { propertyAt } from "./patch-writer.js";

/**
 * Finds where in the old schema's file an edit can be written. An operation acts wherever its schema is used, so that
 * is only where all uses want the same edit. Each method gives pointers, and none where there is no such site.
 */
export class EditSites {
  private readonly pointers = new Map<SchemaObject, string>();
  private readonly users = new Map<string, Set<Place>>();
  private readonly untouchable: Set<string | undefined>;

  constructor({ linked, file }: Subject, { places, passedOver }: Plan) {
    for (const [part, origin] of originsOfParts(linked))
      if (origin.file === file) this.pointers.set(part, origin.pointer);
    const inside = (part: SchemaObject): SchemaObject[] => {
      const own = subschemas(part).flatMap(([[keyword], it]) => (keyword === "$defs" ? [] : [it as Schema]));
      return [...own, ...alongside(linked.schema, part)].filter(isPart);
    };
    const starts = passedOver.flatMap(({ readings }) => readings.flatMap(({ parts }) => parts));
    this.untouchable = new Set(reach(starts, inside).map((part) => this.pointers.get(part)));
    for (const place of places.filter(({ links }) => !links.some(({ to }) => to === "case"))) {
      const parts = [...place.old.objectParts, ...place.old.alternatives.flatMap((it) => it.parts)];
      for (const pointer of parts.flatMap((part) => this.pointers.get(part) ?? []))
        this.users.set(pointer, (this.users.get(pointer) ?? new Set<Place>()).add(place));
    }
  }

  /** The schemas that list the value. */
  ofRename(place: Place, rename: Rename): string[] {
    const lists = (values: unknown[] = []): boolean => values.some((it) => equal(it, rename.from));
    const agrees = (it: Place): boolean => it.renames.some((own) => equal(own, rename)) || !lists(it.old.values);
    const parts = place.old.alternatives.flatMap((it) => it.parts).filter((part) => lists(listedValues(part)));
    return this.allOrNone([...new Set(parts.flatMap((part) => this.pointers.get(part) ?? []))], agrees);
  }

  /** Each declaration of the property, with the schema of the place from which both ends are reached. */
  ofMove(place: Place, { from, to, source }: Move): { owner: string; property: string }[] {
    const agrees = (it: Place): boolean => it.moves.some((own) => equal([own.from, own.to], [from, to]));
    const sites = this.declaring(source.holder, source.name).map((holder) => {
      const property = propertyAt(holder ?? "", source.name);
      const { descents } = readSchemaPath(property);
      const start = descents.findLastIndex((_, at) => equal(documentKeys(descents.slice(at)), from));
      const owner = pointerTo(descents.slice(0, start));
      const isSite =
        holder !== undefined && start >= 0 && this.users.get(owner)?.has(place) && this.isFree(owner, agrees);
      return isSite ? { owner, property } : undefined;
    });
    return sites.every((it) => it !== undefined) ? sites : [];
  }

  /** The schemas that declare the property. */
  ofRemoval(place: Place, { name, emptied }: Removal): string[] {
    const agrees = (it: Place): boolean => it.removals.some((own) => own.name === name && own.emptied === emptied);
    return emptied === "perhaps" ? [] : this.allOrNone(this.declaring(place, name), agrees);
  }

  /** One schema that applies to all objects at the place. */
  ofFill(place: Place, fill: Fill): string[] {
    const [first, ...others] = place.old.of("object");
    const always = first?.parts.filter((part) => others.every((it) => it.parts.includes(part))) ?? [];
    const fitness = (part: SchemaObject): number =>
      namedIn(part, fill.name) !== undefined ? 2 : Number(part.properties !== undefined);
    const agrees = (it: Place): boolean => it.fills.some((own) => equal(own, fill));
    // The other uses of a place need not share the parts that only give its type.
    const shared = always.filter((part) => fitness(part) > 0 || place.uses.length < 2);
    const pointers = shared.sort((a, b) => fitness(b) - fitness(a)).flatMap((part) => this.pointers.get(part) ?? []);
    return pointers.filter((pointer) => this.isFree(pointer, agrees)).slice(0, 1);
  }

  /** Undefined stands for a schema in another file. */
  private declaring({ old }: Place, name: string): (string | undefined)[] {
    const parts = old.objectParts.filter((part) => namedIn(part, name) !== undefined);
    return [...new Set(parts.map((part) => this.pointers.get(part)))];
  }

  private allOrNone(pointers: (string | undefined)[], agrees: (place: Place) => boolean): string[] {
    return pointers.every((it): it is string => it !== undefined && this.isFree(it, agrees)) ? pointers : [];
  }

  private isFree(pointer: string, agrees: (place: Place) => boolean): boolean {
    return !this.untouchable.has(pointer) && [...(this.users.get(pointer) ?? [])].every(agrees);
  }
}
