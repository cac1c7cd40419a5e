import { readFileSync } from "node:fs";
import { packageFile } from "../../system/modules.js";

const ERROR_CLASS = `/** Every error that the bundle throws on purpose. */
export declare class SchemachainError extends Error {
  private constructor();
  readonly code: ErrorCode;
  readonly key?: string;
  readonly step?: string;
  readonly pointer?: string;
  readonly errors?: Violation[];
  toJSON(): Failure;
}
`;

/** The declarations that `Repository` needs from other files. */
const BORROWED = {
  "engine/errors/error.ts": ["ErrorCode", "Place", "Violation", "Failure"],
  "engine/constraints/check-update.ts": ["UpdateOptions"],
};

/** The `Repository` interface with all that it mentions, cut from the package's sources so that the two cannot differ. */
export function libraryTypes(): string {
  const source = (file: string): string => readFileSync(packageFile("src", file), "utf8").replaceAll("\r\n", "\n");
  const borrowed = Object.entries(BORROWED).flatMap(([file, names]) =>
    names.map((name) => {
      const declaration = new RegExp(`^(?:export )?(?:interface ${name}\\b.*?^}|type ${name}\\b.*?;)$`, "ms");
      return `${declaration.exec(source(file))?.[0]}\n`;
    }),
  );
  const api = source("library/api.ts").replace(/^import [^;]*;\n/gm, "");
  return [ERROR_CLASS, ...[...borrowed, api].map((text) => text.replace(/^export /gm, ""))].join("\n");
}
