/** A browser may forbid storage; the console then forgets on reload, and works all the same. */
function stored(area: () => Storage, key: string) {
  return {
    get(): string | null {
      try {
        return area().getItem(key);
      } catch {
        return null;
      }
    },
    set(value: string | null): void {
      try {
        if (value === null) area().removeItem(key);
        else area().setItem(key, value);
      } catch {
        // See above.
      }
    },
  };
}

/** Gone when the tab closes. */
export const storedToken = stored(() => sessionStorage, "earmark.token");
export const storedTheme = stored(() => localStorage, "earmark.theme");
