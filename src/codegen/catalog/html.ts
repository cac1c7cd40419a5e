/** Markup that is safe to put into a page. Only `html` makes it. */
class Html {
  constructor(readonly text: string) {}
}

export type { Html };
export type Content = Html | string | number | false | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (content === false || content === undefined) return "";
  if (typeof content === "object") return content.map(render).join("");
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template in which every string stays text. The template's own indentation is left out. */
export function html(markup: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(markup.map((piece, index) => piece.replace(/\n\s+/g, "\n") + render(contents[index])).join(""));
}
