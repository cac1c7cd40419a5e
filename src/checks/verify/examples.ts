import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { Chain } from "../../engine/chain/chain.js";
import { assertValid, isValid } from "../../engine/chain/held.js";
import type { Version } from "../../engine/chain/lineage.js";
import { SchemachainError } from "../../engine/errors/error.js";
import { parse } from "../../engine/json/document.js";
import { stringify } from "../../engine/json/value.js";
import { sha256 } from "../../system/cache.js";
import { findFiles } from "../../system/find-files.js";
import { readTextFile } from "../../system/text-files.js";
import { isRepaired } from "../../repository/folders/step-files.js";
import type { RepositoryFolder } from "../../repository/folders/type-folder.js";
import { firstDifference } from "./differences.js";
import type { VerifyFailure } from "./report.js";
import type { Bench } from "./subjects.js";

/** `<example>.expected.json`, or `<example>.expected.<version>.json`. */
const EXPECTED = /^(.+)\.expected(?:\.(.+))?\.json$/i;

export interface Example {
  /** The path from the repository's root. */
  key: string;
  document: unknown;
}

/** The `examples` folder of one version. */
export class Examples {
  readonly valid: Example[] = [];
  /** Those that are for the version's repair step. */
  readonly invalid: Example[] = [];
  readonly failures: VerifyFailure[] = [];
  /** The paths of the files that hold expected results. */
  readonly expected: string[];
  private readonly folder: string;
  private readonly files: string[];

  constructor(
    private readonly version: Version,
    private readonly repository: RepositoryFolder,
    chain: Chain,
  ) {
    const type = repository.type(version.type.name);
    const folder = type.version(version.label);
    this.folder = path.join(folder.folder, "examples");
    this.files = type.examples(folder).filter((file) => !EXPECTED.test(path.basename(file)));
    this.expected = findFiles(this.folder, "*.expected.*")
      .filter((name) => EXPECTED.test(name))
      .map((name) => path.join(this.folder, name));
    for (const file of this.files) {
      try {
        const document = readTextFile(file, parse);
        const [held, example] = [chain.hold(document), { key: repository.relative(file), document }];
        const isForRepair = isRepaired(type, folder) && !isValid(held, version);
        if (!isForRepair) assertValid(held, version);
        (isForRepair ? this.invalid : this.valid).push(example);
      } catch (error) {
        this.failures.push(this.failure(file, error));
      }
    }
  }

  /** Takes the example that an expected result stands beside along the chain, and compares. */
  async compare(file: string, { now, seconds }: Bench): Promise<VerifyFailure | undefined> {
    const { version, repository } = this;
    const [, stem = "", label] = EXPECTED.exec(path.basename(file)) ?? [];
    try {
      const source = this.files.find((it) => path.parse(it).name === stem);
      if (!source) throw new SchemachainError("BAD_REPOSITORY", `There is no example ${stem}.json beside it. Add one.`);
      const example = [...this.valid, ...this.invalid].find(({ key }) => key === repository.relative(source));
      if (!example) return undefined;
      const expected = readTextFile(file, parse);
      const target = label === undefined ? version.type.current : version.type.version(label);
      const direction = version.ancestors.has(target) ? "downgrade" : "upgrade";
      const route = { type: version.type.name, from: version.label, to: target.label, direction } as const;
      const reply = await now.call({ task: "convert", route, json: stringify(example.document) }, seconds);
      if ("error" in reply) throw new SchemachainError(reply.error.code, reply.error.message, reply.error);
      const differs = firstDifference(parse(reply.json), expected);
      if (!differs) return undefined;
      const { pointer, left, right } = differs;
      const problem = `As ${String(target)}, ${stem}.json has ${left} at ${pointer}, and ${right} was expected`;
      const message = `${problem}. Mend the step, or the expected result.`;
      return { code: "UNEXPECTED_RESULT", ...this.place(file), pointer, message };
    } catch (error) {
      return this.failure(file, error);
    }
  }

  /** Adds a document as an example, and gives its path. Its name comes from its content, so a repeat adds nothing. */
  save(document: unknown): string {
    const compact = stringify(document);
    const file = path.join(this.folder, `verify-${sha256(compact).slice(0, 8)}.json`);
    const isPlain = JSON.stringify(JSON.parse(compact)) === compact;
    mkdirSync(this.folder, { recursive: true });
    if (!existsSync(file)) writeFileSync(file, `${isPlain ? JSON.stringify(document, undefined, 2) : compact}\n`);
    return this.repository.relative(file);
  }

  private place(file: string): Pick<VerifyFailure, "type" | "version" | "key"> {
    return { type: this.version.type.name, version: this.version.label, key: this.repository.relative(file) };
  }

  private failure(file: string, error: unknown): VerifyFailure {
    if (error instanceof SchemachainError) return { ...error.toJSON(), ...this.place(file) };
    throw error;
  }
}
