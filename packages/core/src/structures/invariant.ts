/** State is not what the rules keep it as. Nothing more may be decided from it, or written. */
export function broken(problem: string): never {
  throw new Error(`broken invariant: ${problem}`);
}

/** A value that must be there. */
export function present<T>(value: T | null | undefined): T {
  return value ?? broken("a value is missing");
}

/** Ends a switch: the compiler names a kind that has no case. */
export function unreachable(value: never): never {
  return broken(`nothing handles ${Object(value).type ?? Object(value).kind}`);
}
