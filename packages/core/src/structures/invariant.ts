/** A value that must be there. If it is not, state is broken and the process must stop. */
export function present<T>(value: T | null | undefined): T {
  if (value === undefined || value === null)
    throw new Error("broken invariant: a value is missing");
  return value;
}
