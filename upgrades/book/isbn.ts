function weightedSum(digits: string, weight: (index: number) => number): number {
  return [...digits].reduce((sum, digit, index) => sum + Number(digit) * weight(index), 0);
}

export function toIsbn13(isbn10: string): string {
  const body = `978${isbn10.slice(0, 9)}`;
  const sum = weightedSum(body, (index) => (index % 2 === 0 ? 1 : 3));
  return `${body}${(10 - (sum % 10)) % 10}`;
}

/** Only the 978 range has a ten-digit form. */
export function toIsbn10(isbn13: string): string | undefined {
  if (!isbn13.startsWith("978")) return undefined;
  const body = isbn13.slice(3, 12);
  const check = weightedSum(body, (index) => index + 1) % 11;
  return `${body}${check === 10 ? "X" : check}`;
}
