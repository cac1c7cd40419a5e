export const $ = (selector) => document.querySelector(selector);

export function showStatus(text) {
  $("#status").textContent = text;
}

export function showProblem(error) {
  Object.assign($("#problem"), { hidden: !error, textContent: error?.message ?? "" });
}

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.filter(Boolean));
  return made;
}

/** @param change runs a function on the library */
export function render({ version, books, wishes, loans }, change) {
  const button = (text, title, work) =>
    element("button", { ariaLabel: `${text}: ${title}`, onclick: () => change(work) }, text);
  const loanOf = ({ id }) => loans?.find(({ book }) => book === id);
  const words = $("#search").value.toLowerCase();
  const found = books.filter(({ title, authors }) => [title, ...authors].join(" ").toLowerCase().includes(words));

  const card = (book) =>
    element(
      "li",
      {},
      element(
        "div",
        { className: `cover cloth-${book.id % 6}` },
        element("h3", {}, book.title),
        loanOf(book) && element("span", {}, "Lent out"),
      ),
      element("p", {}, book.authors.join(", ") || "Author unknown"),
      button("Remove", book.title, (library) => library.removeBook(book.id)),
    );
  const wishRow = (wish) =>
    element(
      "li",
      {},
      element(wish.bought ? "s" : "span", {}, wish.title),
      !wish.bought && button("Bought", wish.title, (library) => library.buy(wish)),
    );
  const loanRow = (book) =>
    element(
      "li",
      {},
      element("span", {}, book.title, element("small", {}, `with ${loanOf(book).to}`)),
      button("Returned", book.title, (library) => library.takeBack(book.id)),
    );
  const option = ({ id, title }) => element("option", { value: id }, title);

  $("#books").replaceChildren(...found.map(card));
  $("#count").textContent = words ? `${found.length} of ${books.length}` : books.length;
  $("#wishes").replaceChildren(...wishes.map(wishRow));
  $("#loans").replaceChildren(...books.filter(loanOf).map(loanRow));
  $("#new-loan select").replaceChildren(...books.filter((book) => !loanOf(book)).map(option));
  $("#empty").hidden = books.length > 0;
  $("#lending").hidden = !loans;
  $("main").hidden = false;
  showStatus(`Version ${version} · works offline`);
}
