/* Holds what a version says of its stores against what a database really has. */
import type { Version } from "../../../engine/chain/lineage.js";
import { storageOf, type IndexLayout, type KeyLayout } from "../../../engine/constraints/layout.js";
import { equal } from "../../../engine/json/value.js";
import { layoutOf } from "../target.js";
import type { AnyTransaction, WritableStore } from "../transactions.js";

const text = (value: unknown): string => JSON.stringify(value);

export function structureOf(store: WritableStore): KeyLayout {
  const indexes = [...store.indexNames].map((name): IndexLayout => {
    const { keyPath, unique, multiEntry } = store.index(name);
    return { name, keyPath, unique, multiEntry };
  });
  return { keyPath: store.keyPath, autoIncrement: store.autoIncrement, indexes };
}

/** A store that no version names is other code's business. One that a later version adds shows that this one is wrong. */
export function differences(transaction: AnyTransaction, version: Version): string[] {
  const { stores } = layoutOf(version);
  const later = [...version.type.versions.values()].filter(({ ancestors }) => ancestors.has(version));
  const isLater = (name: string) => later.some((it) => storageOf(it).database?.stores.some((s) => s.name === name));
  const names = [...transaction.objectStoreNames];
  const early = names.filter((name) => !stores.some((store) => store.name === name) && isLater(name));
  return [
    ...stores.flatMap((said) =>
      names.includes(said.name)
        ? unlike(structureOf(transaction.objectStore(said.name)), said).map((it) => `${text(said.name)} ${it}`)
        : `it has no store ${text(said.name)}`,
    ),
    ...early.map((name) => `it has the store ${text(name)} of a later version`),
  ];
}

function unlike(real: KeyLayout, said: KeyLayout): string[] {
  const keys = (["keyPath", "autoIncrement"] as const)
    .filter((word) => !equal(real[word], said[word]))
    .map((word) => `has the ${word} ${text(real[word])}, not ${text(said[word])}`);
  const names = new Set([...real.indexes, ...said.indexes].map(({ name }) => name));
  const indexes = [...names].flatMap((name) => {
    const [is, should] = [real, said].map((it) => it.indexes.find((index) => index.name === name));
    if (!is) return `has no index ${text(name)}`;
    if (!should) return `has the index ${text(name)} too`;
    return equal(is, should) ? [] : `has the index ${text(brief(is))}, not ${text(brief(should))}`;
  });
  return [...keys, ...indexes];
}

function brief({ name, keyPath, unique, multiEntry }: IndexLayout): object {
  return { name, keyPath, ...(unique && { unique }), ...(multiEntry && { multiEntry }) };
}

/** JSON with the keywords for each store, to be put beside its `items`. */
export function describeStores(transaction: AnyTransaction, names: readonly string[]): string {
  const lines = names.map((name) => {
    const real = structureOf(transaction.objectStore(name));
    return `  ${text(name)}: ${text({ ...real, indexes: real.indexes.map(brief) })}`;
  });
  return `{\n${lines.join(",\n")}\n}`;
}
