import type { LedgerEvent } from "@earmark/core";

/** Turns text, in pieces cut anywhere and with "\n" for every line end, into checked events. */
export interface Reader {
  write(text: string): void | Promise<void>;
  end(): void | Promise<void>;
}

export type Emit = (event: LedgerEvent) => void;

/** A type's or a column's name, whatever its case and spacing. */
export function keyword(text: string): string {
  if (/^[a-z]*$/.test(text)) return text;
  return text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s\u200B._-]/g, "");
}
