import { storedTheme } from "./storage.js";

const { dataset } = document.documentElement;

export function applyTheme(theme = storedTheme.get()): void {
  if (theme) dataset.theme = theme;
  else delete dataset.theme;
}

/** Back at the system's own choice, the console follows the system again. */
export function switchTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const wanted = (dataset.theme ?? system) === "dark" ? "light" : "dark";
  const theme = wanted === system ? null : wanted;
  storedTheme.set(theme);
  applyTheme(theme);
}
