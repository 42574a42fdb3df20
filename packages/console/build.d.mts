export type ConsoleFile = "index.html" | "icon.svg" | "app.js" | "app.css";

/** The text of each file of the console. */
export function buildConsole(): Promise<Record<ConsoleFile, string>>;
