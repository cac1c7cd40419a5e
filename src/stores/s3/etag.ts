/** How a server wants the ETag in `If-Match`. */
export type EtagForm = "quoted" | "bare";

export function spellEtag(etag: string, form: EtagForm): string {
  const bare = etag.replace(/^(W\/)?"|"$/g, "");
  return form === "quoted" ? `"${bare}"` : bare;
}

export function sameEtag(one: string | undefined, other: string): boolean {
  return one !== undefined && spellEtag(one, "bare") === spellEtag(other, "bare");
}
