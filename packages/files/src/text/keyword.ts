/** A type's or a column's name, whatever its case and spacing. */
export function keyword(text: string): string {
  if (/^[a-z]*$/.test(text)) return text;
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s\u200B._-]/g, "");
}
