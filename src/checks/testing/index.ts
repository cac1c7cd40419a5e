import type { Arbitrary } from "fast-check";
import { openChain } from "../../library/open.js";
import { openFolder } from "../../repository/folders/open-folder.js";
import { describeVerification } from "../verify/describe.js";
import type { VerifyOptions, VerifyReport } from "../verify/report.js";
import { verify } from "../verify/verify.js";
import { documentsOf } from "../verify/version-documents.js";

export { testStoreContract, type StoreContractOptions } from "./store-contract.js";
export type { VerifiedStep, VerifyCode, VerifyFailure, VerifyOptions, VerifyReport } from "../verify/report.js";

/** Does what `schemachain verify` does, for the repository at `path`, by default the nearest one upward. */
export async function verifyRepository(path?: string | URL, options?: VerifyOptions): Promise<VerifyReport> {
  return verify(openFolder(path), options);
}

/** As `verifyRepository`, but a fault rejects, with the report in words as the error's message. */
export async function assertVerified(path?: string | URL, options?: VerifyOptions): Promise<VerifyReport> {
  const report = await verifyRepository(path, options);
  if (!report.ok) throw new Error(describeVerification(report), { cause: report.failures });
  return report;
}

/** The valid documents of one version, by default the current one, for your own fast-check properties. */
export function arbitraryDocument<Document = unknown>(
  path: string | URL | undefined,
  { type, version }: { type: string; version?: string | number },
): Arbitrary<Document> {
  const folder = openFolder(path);
  folder.assertSound();
  const chain = openChain({ folder, options: {} });
  return documentsOf(chain.target(chain.type(type), version), folder, chain) as Arbitrary<Document>;
}
