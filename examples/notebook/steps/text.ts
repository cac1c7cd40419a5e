export type Text = string | string[];

/** Format 4 concatenates a list of lines. In format 3, the lines may lack their line breaks. */
export function withLineBreaks(text: Text): Text {
  if (typeof text === "string" || /[\r\n]$/.test(text[0] ?? "")) return text;
  return text.map((line, index) => (index < text.length - 1 ? `${line}\n` : line));
}

export function joined(text: Text): string {
  return [withLineBreaks(text)].flat().join("");
}

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** The value of a JSON text, with long integers exact. A text that is no JSON stays a text. */
export function parsed(text: string): unknown {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  let tag = "integer:";
  while (JSON.stringify(JSON.parse(text)).includes(tag)) tag += ":";
  const tagged = text.replace(STRING_OR_NUMBER, (token) => (/^-?\d{16,}$/.test(token) ? `"${tag}${token}"` : token));
  return JSON.parse(tagged, (_, value: unknown) =>
    typeof value === "string" && value.startsWith(tag) ? BigInt(value.slice(tag.length)) : value,
  );
}
