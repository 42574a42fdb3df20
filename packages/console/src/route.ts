import { useWatched } from "./use-watched.js";

/** Views live in the fragment, so links work behind any proxy path and never reach a server's log. */
export interface Route {
  readonly view: string;
  readonly query: URLSearchParams;
}

export type Query = Readonly<Record<string, string | number | null | undefined>>;

export function queryString(query: Query): string {
  const given = Object.entries(query).filter(([, value]) => value !== null && value !== undefined);
  const text = new URLSearchParams(given.map(([key, value]) => [key, String(value)])).toString();
  return text ? `?${text}` : "";
}

export const href = (view: string, query: Query): string => `#/${view}${queryString(query)}`;

/** The first page of the same view, with some of its query changed. */
export function changed({ view, query }: Route, changes: Query): string {
  return href(view, { ...Object.fromEntries(query), after: null, before: null, ...changes });
}

export function parseRoute(fragment: string): Route {
  const [, view = "", query = ""] = /^#?\/?([^?]*)\??(.*)$/s.exec(fragment) ?? [];
  return { view: view || "live", query: new URLSearchParams(query) };
}

export function numberIn({ query }: Route, name: string): number | null {
  const text = query.get(name) ?? "";
  return /^\d{1,16}$/.test(text) ? Number(text) : null;
}

export const useRoute = (): Route => parseRoute(useWatched("hashchange", () => location.hash));
