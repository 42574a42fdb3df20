/** A plain decimal, such as -12.50, in units of its `decimals`-th place. Null if that is not exact. */
export function minorUnits(text: string, decimals: number): bigint | null {
  const [, whole, fraction = ""] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || /[^0]/.test(fraction.slice(decimals))) return null;
  return BigInt(whole + fraction.slice(0, decimals).padEnd(decimals, "0"));
}

/** The way back, with all its decimals. */
export function majorUnits(amount: bigint | string, decimals = 0): string {
  const text = String(amount);
  if (decimals === 0) return text;
  const digits = text.replace("-", "").padStart(decimals + 1, "0");
  return `${text.startsWith("-") ? "-" : ""}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}
