import type { Chain } from "../engine/chain/chain.js";
import type { Held } from "../engine/chain/held.js";
import type { Lineage, Version } from "../engine/chain/lineage.js";
import { hasMarker } from "../engine/chain/marker.js";
import { SchemachainError, codeOf } from "../engine/errors/error.js";
import type { StoredVersion, VersionKind } from "../stores/store.js";

const DECIMAL = /^\d+(?:\.\d+)?$/;

/** What one row has in its version column, read as a version and written as one. */
export class VersionCell {
  private readonly isNumber: boolean;

  constructor(
    private readonly stored: StoredVersion,
    private readonly kind: VersionKind,
  ) {
    this.isNumber = typeof stored === "number" || (kind !== "text" && (stored === null || DECIMAL.test(stored)));
  }

  /**
   * The label of the document's version.
   *
   * @param ifNull the version of rows that have none in the column. By default the document must tell.
   */
  read(chain: Chain, document: Held, type: string | undefined, ifNull?: string): string {
    const { stored } = this;
    if (stored === null) return ifNull ?? ownLabel(chain, document, type);
    if (!this.isNumber) return String(stored);
    const [only, ...others] = readingsOf(Number(stored), chain.typeOf(document, type));
    if (others.length === 0) return only?.label ?? String(stored);
    const message = `The ${stored} in the version column may mean ${[only, ...others].join(" or ")}. Make the column text.`;
    throw new SchemachainError("NO_VERSION", message);
  }

  /** What to write beside a document that has got from one version to another; undefined where that is there already. */
  after(found: Version | undefined, reached: Version): string | number | undefined {
    if (found === reached && this.stored !== null) return undefined;
    const { label, type } = reached;
    if (!this.isNumber) return label;
    const number = Number(label);
    const fits = this.kind === "integers" ? Number.isSafeInteger(number) : Number.isFinite(number);
    if (fits && readingsOf(number, type).join() === String(reached)) return number;
    if (this.kind === "text") return label;
    const message = `The version column holds ${this.kind}, and none stands for just ${String(reached)}. Make the column text.`;
    throw new SchemachainError("INVALID_OUTPUT", message);
  }
}

/** As numbers, 2 and 2.0 are the same, and so are 1.1 and 1.10. */
function readingsOf(number: number, type: Lineage): Version[] {
  return [...type.versions.values()].filter(({ label }) => DECIMAL.test(label) && Number(label) === number);
}

function ownLabel(chain: Chain, document: Held, type: string | undefined): string {
  try {
    return chain.identify(document, type).label;
  } catch (cause) {
    if (codeOf(cause) !== "NO_VERSION" || hasMarker(document.value, chain.typeOf(document, type))) throw cause;
    const advice = "Fill the column in, or give a run the version of such rows with --from.";
    const message = `The version column is NULL, and the document does not tell its version. ${advice}`;
    throw new SchemachainError("NO_VERSION", message, { cause });
  }
}
