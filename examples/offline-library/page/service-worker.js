const CACHE = "offline-library";
const PAGE = ["./", "app.js", "style.css"];
const RELEASE = "release.json";

/** Keeps the newest bundle. The release that names it is kept last, so that it never names one that is missing. */
async function fetchRelease() {
  const cache = await caches.open(CACHE);
  const response = await fetch(RELEASE, { cache: "no-store" });
  const { bundle } = await response.clone().json();
  if (!(await cache.match(bundle))) await cache.add(bundle);
  await cache.put(RELEASE, response);
}

async function answer(page) {
  const tell = async () => page.postMessage(await (await caches.match(RELEASE)).json());
  await tell();
  // While offline, the release that is kept will do.
  await fetchRelease().then(tell, () => undefined);
}

self.addEventListener("install", (event) => {
  event.waitUntil(Promise.all([caches.open(CACHE).then((cache) => cache.addAll(PAGE)), fetchRelease()]));
});

self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("message", (event) => event.waitUntil(answer(event.source)));

self.addEventListener("fetch", (event) => {
  event.respondWith(caches.match(event.request).then((kept) => kept ?? fetch(event.request)));
});
