import { useContext, useEffect, useState } from "preact/hooks";
import { localTime, sentence } from "../format.js";
import { GatewayContext, problemOf } from "../gateway.js";
import { changed, type Query, type Route } from "../route.js";
import { Icon } from "./icon.js";

/** `choices` leads from a value to its label. `until` takes in the whole of its last second. */
export interface Filter {
  readonly name: string;
  readonly label: string;
  readonly kind?: "version" | "since" | "until";
  readonly choices?: Readonly<Record<string, string>>;
}

/** What the address says of these filters. */
export const queryOf = (route: Route, filters: readonly Filter[]): Query =>
  Object.fromEntries(filters.map(({ name }) => [name, route.query.get(name) || null]));

function Field({ route, filter }: { route: Route; filter: Filter }) {
  const { name, label, kind, choices } = filter;
  const isTime = kind === "since" || kind === "until";
  const given = route.query.get(name) ?? "";
  const shown = isTime && given ? localTime(given) : given;
  // The page redraws while someone types.
  const [typed, type] = useState(shown);
  useEffect(() => type(shown), [shown]);
  const apply = (text: string): void => {
    const time = isTime ? Date.parse(text) + (kind === "until" ? 999 : 0) : Number.NaN;
    const value = Number.isNaN(time) ? text : new Date(time).toISOString();
    location.assign(changed(route, { [name]: value || null }));
  };
  if (choices)
    return (
      <label>
        {label}
        <select name={name} value={given} onChange={(event) => apply(event.currentTarget.value)}>
          {Object.entries({ "": "Any", ...choices }).map(([value, text]) => (
            <option key={value} value={value}>
              {text}
            </option>
          ))}
        </select>
      </label>
    );
  return (
    <label>
      {label}
      <input
        {...(isTime ? ({ type: "datetime-local", step: 1 } as const) : ({ type: "text" } as const))}
        name={name}
        inputMode={kind === "version" ? "numeric" : undefined}
        autoComplete="off"
        autoCapitalize="off"
        spellcheck={false}
        value={typed}
        onInput={(event) => type(event.currentTarget.value)}
        onChange={(event) => apply(event.currentTarget.value)}
      />
    </label>
  );
}

export function Filters({ route, filters }: { route: Route; filters: readonly Filter[] }) {
  if (filters.length === 0) return null;
  const none = Object.fromEntries(filters.map(({ name }) => [name, null]));
  return (
    <div class="filters">
      {filters.map((filter) => (
        <Field key={filter.name} route={route} filter={filter} />
      ))}
      {filters.some(({ name }) => route.query.get(name)) && (
        <a href={changed(route, none)}>Clear the filters</a>
      )}
    </div>
  );
}

/** Every page of a list, under its filters. A link could not carry the token. */
export function Download({ name, query }: { name: string; query: Query }) {
  const gateway = useContext(GatewayContext);
  const [running, setRunning] = useState<AbortController | null>(null);
  const [fault, setFault] = useState<string | null>(null);
  const download = async (): Promise<void> => {
    const stop = new AbortController();
    setRunning(stop);
    setFault(null);
    try {
      const response = await gateway.open(
        `audit/${name}`,
        { ...query, format: "csv" },
        stop.signal,
      );
      const link = document.createElement("a");
      link.href = URL.createObjectURL(await response.blob());
      link.download = `${name}.csv`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    } catch (error) {
      if (!stop.signal.aborted) setFault(sentence(problemOf(error).message));
    }
    setRunning(null);
  };
  return (
    <>
      {fault && (
        <span class="negative" role="alert">
          {fault}
        </span>
      )}
      <button type="button" onClick={running ? () => running.abort() : download}>
        <Icon name={running ? "cross" : "inbox"} />
        {running ? "Stop the download" : "Download CSV"}
      </button>
    </>
  );
}
