import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { chromium, type Browser } from "playwright-core";

/** No `eval`, no inline script, and nothing from another origin. */
const STRICT_POLICY = "default-src 'self'";

const MEDIA_TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".mjs": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
};

/** The browser that `CHROMIUM` names, else the one on the PATH. */
function executablePath(): string {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const found =
    process.env.CHROMIUM ?? names.flatMap((name) => folders.map((it) => path.join(it, name))).find(existsSync);
  if (found === undefined) throw new Error("Browser tests need chromium on the PATH, or its path in CHROMIUM.");
  return found;
}

/** For `chromium.launchPersistentContext` too, whose storage is on disk. */
export const launchOptions = () => ({ executablePath: executablePath(), args: ["--disable-gpu", "--disable-quic"] });

/** Headless Chromium. Each `newContext()` has storage of its own, in memory. The caller closes it. */
export function launchBrowser(): Promise<Browser> {
  return chromium.launch(launchOptions());
}

export interface Site {
  /** With a slash at its end. */
  url: string;
  close(): Promise<void>;
}

/** Serves a folder on loopback, under a Content Security Policy unless `policy` is false. */
export async function serveFolder(root: string, policy: string | false = STRICT_POLICY): Promise<Site> {
  const server = createServer((request, response) => {
    const name = decodeURIComponent(new URL(request.url ?? "/", "http://localhost").pathname);
    const file = path.join(root, path.posix.normalize(name), name.endsWith("/") ? "index.html" : "");
    const headers = {
      "content-type": MEDIA_TYPES[path.extname(file)] ?? "application/octet-stream",
      "cache-control": "no-store",
      ...(policy && { "content-security-policy": policy }),
    };
    readFile(file).then(
      (content) => response.writeHead(200, headers).end(content),
      () => response.writeHead(404).end(),
    );
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
