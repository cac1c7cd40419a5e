import { Library } from "./library.js";
import { $, render, showProblem, showStatus } from "./view.js";

const CHECK_INTERVAL = 3000;

const CLASSICS = [
  ["Middlemarch", "George Eliot"],
  ["The Gilded Age", "Mark Twain & Charles Dudley Warner"],
  ["Frankenstein", "Mary Shelley"],
  ["The Voyage of the Beagle", "Charles Darwin"],
  ["Persuasion", "Jane Austen"],
  ["The Diary of a Nobody", "George Grossmith & Weedon Grossmith"],
  ["Moby-Dick", "Herman Melville"],
];

/** The release in use: the name of its bundle, and the library opened with that. */
let current;

async function switchTo(bundle) {
  if (bundle === current?.bundle) return;
  const { default: repository } = await import(new URL(bundle, import.meta.url).href);
  // The connection of the release before closes by itself, and comes back if this upgrade fails.
  const library = await Library.open(repository, {
    onBlocked: () => showStatus("Waiting for another tab…"),
    onProgress: ({ store, done, total }) => showStatus(`Upgrading ${store}: ${done} of ${total}`),
  });
  current = { bundle, library };
  await refresh();
}

async function refresh() {
  render(await current.library.read(), change);
}

/** Makes a change to the library, and shows its result or its error. */
function change(work) {
  showProblem(undefined);
  work(current.library).then(refresh).catch(showProblem);
}

function onSubmit(selector, work) {
  const form = $(selector);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    change((library) => work(library, Object.fromEntries(new FormData(form))).then(() => form.reset()));
  });
}

onSubmit("#new-book", (library, book) => library.addBook(book));
onSubmit("#new-wish", (library, { title }) => library.addWish(title));
onSubmit("#new-loan", (library, { book, to }) => library.lend(Number(book), to));
$("#search").addEventListener("input", () => current && refresh().catch(showProblem));
$("#samples").addEventListener("click", () =>
  change((library) => Promise.all(CLASSICS.map(([title, author]) => library.addBook({ title, author })))),
);

let switching = Promise.resolve();
navigator.serviceWorker.onmessage = ({ data }) =>
  (switching = switching.then(() => switchTo(data.bundle)).catch(showProblem));

await navigator.serviceWorker.register("service-worker.js");
const registration = await navigator.serviceWorker.ready;
const ask = () => registration.active.postMessage("Which release?");
ask();
setInterval(ask, CHECK_INTERVAL);
