import path from "node:path";

/** Where things are in the site, as paths from its root. They depend on names alone, so links to them last. */
export const addresses = {
  home: "index.html",
  index: "index.json",
  style: "style.css",
  icon: "icon.svg",
  type: (type: string): string => `types/${type}/index.html`,
  version: (type: string, label: string): string => `types/${type}/${label}/index.html`,
  declarations: (type: string, label: string): string => `types/${type}/${label}/types.d.ts`,
  example: (type: string, label: string, name: string): string => `types/${type}/${label}/examples/${name}`,
  schema: (type: string, label: string): string => `schemas/${type}/${label}/schema.json`,
};

/** The relative URL of one file of the site from another, which works from disk and below any prefix. */
export function href(from: string, to: string): string {
  const relative = path.posix.relative(path.posix.dirname(`/${from}`), `/${to}`);
  return relative.split("/").map(encodeURIComponent).join("/");
}
