import type { Chain, Conversion } from "../chain/chain.js";
import { CLAIMS } from "../chain/claims.js";
import type { Held } from "../chain/held.js";
import type { HopOptions } from "../chain/hop.js";
import type { Lineage, Version } from "../chain/lineage.js";
import type { MaybePromise, TypeViews, Validator } from "../chain/model.js";
import { SchemachainError } from "../errors/error.js";
import { isObject } from "../json/value.js";
import { convertClaimed } from "./convert.js";
import { newestOf } from "./derive.js";
import { ownFields, type Outline } from "./own-fields.js";
import { readAs } from "./read-as.js";
import { Viewed, type View } from "./viewed.js";

/** What the views of a type need of one version: a validator for its `viewSchema`, and its `outlineOf`. */
export interface CompiledView {
  validator: Validator;
  outline: Outline;
}

/** The versions of a type as consumer views. */
export class Views implements TypeViews {
  private readonly views = new Map<Version, View>();

  constructor(
    private readonly type: Lineage,
    private readonly compile: (label: string) => CompiledView,
  ) {}

  of(document: Held): Viewed {
    return new Viewed(this.type, this.viewOf, document);
  }

  supported(document: Held): Version[] {
    return isObject(document.value) ? this.of(document).supported : [];
  }

  identify(document: Held): Version {
    const viewed = this.of(document);
    const { marked } = viewed;
    if (marked && !viewed.disowns(marked)) return marked;
    const claimed = marked ? viewed.sources : viewed.claimed;
    const current = this.type.find(this.type.model.current ?? "");
    const stable = claimed.filter((version) => version === current || current?.ancestors.has(version));
    const [newest] = newestOf(stable.length > 0 ? stable : claimed);
    if (newest) return newest;
    viewed.assertClaims();
    const message = `The document has no version marker, and its ${CLAIMS} is empty. Mend it, so that it supports a version.`;
    throw new SchemachainError("NO_VERSION", message, { pointer: `/${CLAIMS}` });
  }

  assertValid(document: Held, version: Version): void {
    const viewed = this.of(document);
    viewed.assertClaims();
    viewed.inputFor(version);
  }

  convert(chain: Chain, document: Held, from: Version, conversion: Conversion): MaybePromise<Held> {
    return convertClaimed(chain, this.of(document), from, conversion);
  }

  readAs(chain: Chain, document: Held, version: Version, options: HopOptions): MaybePromise<Held> {
    return readAs(chain, this.of(document), version, options);
  }

  private readonly viewOf = (version: Version): View => {
    let view = this.views.get(version);
    if (!view) {
      const { validator, outline } = this.compile(version.label);
      this.views.set(version, (view = { validator, fields: ownFields(outline) }));
    }
    return view;
  };
}
