export type Mark = "." | ",";

/** An amount as a plain decimal, such as -1234.50. */
export interface Reading {
  readonly plain: string;
  /** The decimal mark of whoever wrote it so, if that shows. */
  readonly mark: Mark | null;
}

const SIGNED = /^(?:\+?([\d.,].*)(?<![-)])|-([\d.,].*)(?<![-)])|\(\s*(.*?)\s*\)|([\d.,].*?)\s?-)$/;
const IN_THREES = /^[1-9]\d{0,2}([.,'’ \u00A0\u2009\u202F])\d{3}(?:\1\d{3})*$/;
const IN_LAKHS = /^[1-9]\d?(,)(?:\d\d,)+\d{3}$/;
const LONGEST = 200;

/** Every meaning that a cell can have as a number: none, one, or for the like of 1,000 two. */
export function readingsOf(cell: string): Reading[] {
  if (cell.length > LONGEST) return [];
  // Only the full-width forms: normalizing all would also make a digit of a footnote's ².
  const text = cell
    .replace(/[！-～]/g, (char) => char.normalize("NFKC"))
    .replaceAll("−", "-")
    .trim()
    .replace(/^'/, "");
  const [, positive, ...negative] = SIGNED.exec(text) ?? [];
  const body = positive ?? negative.find(Boolean) ?? "";
  const sign = positive ? "" : "-";
  const [, whole = "", mark, fraction] = /^(.*)([.,])(\d+)$/.exec(body) ?? [];
  const readings: Reading[] = [];
  const integer = integerIn(body);
  if (integer) readings.push({ ...integer, plain: sign + integer.plain });
  const before = mark && integerIn(whole || "0");
  if (before && (before.mark ?? mark) === mark)
    readings.push({ plain: `${sign}${before.plain}.${fraction}`, mark: mark as Mark });
  return readings;
}

function integerIn(text: string): Reading | null {
  if (/^\d+$/.test(text)) return { plain: text, mark: null };
  const [, separator] = IN_THREES.exec(text) ?? IN_LAKHS.exec(text) ?? [];
  if (!separator) return null;
  const mark = separator === "," ? "." : separator === "." ? "," : null;
  return { plain: text.replaceAll(separator, ""), mark };
}
