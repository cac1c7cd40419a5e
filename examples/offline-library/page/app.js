import { openDatabase } from "schemachain/indexeddb";
import firstDump from "../schemas/library/1/examples/dump.json" with { type: "json" };

const CHECK_INTERVAL = 3000;

const status = document.querySelector("#status");
const form = document.querySelector("form");
const report = (error) => (status.textContent = error.message);

/** The release in use: the name of its bundle, the repository in that, and the open database. */
let current;

async function switchTo(bundle) {
  if (bundle === current?.bundle) return;
  const { default: repository } = await import(new URL(bundle, import.meta.url).href);
  // The connection of the release before closes by itself, and comes back if this upgrade fails.
  const database = await openDatabase(repository, {
    onBlocked: () => (status.textContent = "Waiting for another tab…"),
    onProgress: ({ store, done, total }) => (status.textContent = `Upgrading ${store}: ${done} of ${total}`),
  });
  current = { bundle, repository, database };
  if ((await database.count("books")) === 0) await database.restore(firstDump);
  await render();
}

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

/** Shows whichever stores the release has, so the page needs no reload for a new one. */
async function render() {
  const stores = Object.entries(await current.database.dump()).filter(([, records]) => Array.isArray(records));
  const inWords = ({ schemaVersion, ...record }) =>
    Object.entries(record)
      .map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
      .join(" · ");
  const sections = stores.map(([name, records]) =>
    element("section", element("h2", name), element("ul", ...records.map((it) => element("li", inWords(it))))),
  );
  document.querySelector("main").replaceChildren(...sections);
  status.textContent = `Version ${current.database.version}`;
}

async function addBook() {
  const written = { schemaVersion: "1", ...Object.fromEntries(new FormData(form)) };
  // This form was made for version 1. The bundle knows the way from there to whatever the store holds now.
  const book = current.repository.upgrade(written, { type: "book" });
  await current.database.add("books", { ...book, added: new Date() });
  form.reset();
  await render();
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  addBook().catch(report);
});

let switching = Promise.resolve();
navigator.serviceWorker.onmessage = ({ data }) =>
  (switching = switching.then(() => switchTo(data.bundle)).catch(report));

await navigator.serviceWorker.register("service-worker.js");
const registration = await navigator.serviceWorker.ready;
const ask = () => registration.active.postMessage("Which release?");
ask();
setInterval(ask, CHECK_INTERVAL);
