export interface FileOptions {
  /** Such as `windows-1251`. Needed only where the file does not tell. */
  readonly encoding?: string | undefined;
  /** CSV has its amounts in major units, with at most this many decimals. */
  readonly decimals?: number | undefined;
  /** Needed only where an amount is like 1,000, and no other tells. */
  readonly decimalMark?: "point" | "comma" | undefined;
  /** Told how many bytes have been read. A pipe has no total. */
  readonly progress?: ((activity: string, done: number, total?: number) => void) | undefined;
}
