import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { chromium, type Browser, type Page } from "playwright-core";
import puppeteer from "puppeteer-core";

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

/** The browser that the environment variable names, else the one on the PATH. */
function executablePath(variable: string, names: string[]): string {
  const folders = (process.env.PATH ?? "").split(path.delimiter);
  const found =
    process.env[variable] ?? names.flatMap((name) => folders.map((it) => path.join(it, name))).find(existsSync);
  if (found === undefined) throw new Error(`Browser tests need ${names[0]} on the PATH, or its path in ${variable}.`);
  return found;
}

/** For `chromium.launchPersistentContext` too, whose storage is on disk. */
export const launchOptions = () => ({
  executablePath: executablePath("CHROMIUM", ["chromium", "chromium-browser", "google-chrome"]),
  args: ["--disable-gpu", "--disable-quic"],
});

/** Headless Chromium. Each `newContext()` has storage of its own, in memory. The caller closes it. */
export function launchBrowser(): Promise<Browser> {
  return chromium.launch(launchOptions());
}

/** No telemetry, updates, lists or probes. Should one be missed, no host name resolves. */
const QUIET_FIREFOX = {
  "app.normandy.enabled": false,
  "app.update.disabledForTesting": true,
  "browser.newtabpage.enabled": false,
  "browser.region.update.enabled": false,
  "browser.safebrowsing.downloads.enabled": false,
  "browser.safebrowsing.malware.enabled": false,
  "browser.safebrowsing.phishing.enabled": false,
  "browser.search.update": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.usage.uploadEnabled": false,
  "dom.push.connection.enabled": false,
  "extensions.blocklist.enabled": false,
  "extensions.systemAddon.update.enabled": false,
  "extensions.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "toolkit.telemetry.enabled": false,
  "toolkit.telemetry.unified": false,
};

/** What a page can do under either driver. */
export type Tab = Pick<Page, "evaluate" | "title" | "close">;

/** Tabs that share storage with each other, and with no others. */
export interface Profile {
  open(url: string): Promise<Tab>;
  close(): Promise<void>;
}

export interface AnyBrowser {
  /** @param onError gets what a page throws and nothing catches */
  profile(onError: (error: Error) => void): Promise<Profile>;
  close(): Promise<void>;
}

interface Context {
  newPage(): Promise<{ on(event: "pageerror", listener: (error: any) => void): unknown; goto(url: string): unknown }>;
  close(): Promise<void>;
}

function anyBrowser(browser: { close(): Promise<void> }, newContext: () => Promise<Context>): AnyBrowser {
  return {
    close: () => browser.close(),
    async profile(onError) {
      const context = await newContext();
      const open = async (url: string) => {
        const page = await context.newPage();
        page.on("pageerror", onError);
        await page.goto(url);
        return page as unknown as Tab;
      };
      return { open, close: () => context.close() };
    },
  };
}

/** Playwright drives only its own build of Firefox, so Puppeteer drives the real one. */
export const BROWSERS: Record<string, () => Promise<AnyBrowser>> = {
  async Chromium() {
    const browser = await launchBrowser();
    return anyBrowser(browser, () => browser.newContext());
  },
  async Firefox() {
    const browser = await puppeteer.launch({
      browser: "firefox",
      executablePath: executablePath("FIREFOX", ["firefox-esr", "firefox"]),
      extraPrefsFirefox: QUIET_FIREFOX,
      env: { ...process.env, MOZ_CRASHREPORTER_DISABLE: "1" },
      timeout: 120_000,
      protocolTimeout: 600_000,
    });
    return anyBrowser(browser, () => browser.createBrowserContext());
  },
};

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
