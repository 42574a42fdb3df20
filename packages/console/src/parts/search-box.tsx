import { useContext, useEffect, useRef } from "preact/hooks";
import { GatewayContext } from "../gateway.js";
import { href, type Route } from "../route.js";
import type { SearchResult } from "../shapes.js";
import { Icon } from "./icon.js";

const TYPING_MS = 200;

/** Shows matches while one types. Enter goes straight to the one name that matches in full. */
export function SearchBox({ route, ledger }: { route: Route; ledger: string }) {
  const gateway = useContext(GatewayContext);
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  /** The last text that this box put in the address, which must not come back over newer typing. */
  const sent = useRef("");
  const shown = route.view === "search" ? (route.query.get("q") ?? "") : "";

  useEffect(() => {
    if (shown === sent.current || !input.current) return;
    input.current.value = shown;
    sent.current = shown;
  }, [shown]);
  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      if (event.key !== "/" || event.ctrlKey || event.metaKey) return;
      if (event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      input.current?.focus();
      input.current?.select();
    };
    addEventListener("keydown", onKeyDown);
    return () => {
      removeEventListener("keydown", onKeyDown);
      clearTimeout(timer.current);
    };
  }, []);

  const show = (): string => {
    clearTimeout(timer.current);
    const q = input.current?.value ?? "";
    const isSearching = location.hash.startsWith("#/search");
    sent.current = q;
    // One search is one step for the back button, however many keys it took.
    if (isSearching) location.replace(href(q ? "search" : "accounts", { ledger, q: q || null }));
    else if (q) location.assign(href("search", { ledger, q }));
    return q;
  };
  const onSubmit = async (event: Event): Promise<void> => {
    event.preventDefault();
    const prefix = show();
    const at = location.hash;
    // If this fails, the results fail too, and say why.
    const found = await gateway
      .json<SearchResult>(
        "audit/search",
        { ledger, prefix, limit: 1 },
        new AbortController().signal,
      )
      .catch(() => null);
    const isAccount = found?.accounts[0]?.account === prefix;
    const isId = found?.withdrawals[0]?.id === prefix;
    if (isAccount === isId || location.hash !== at) return;
    location.replace(
      isId
        ? href("withdrawal", { ledger, id: prefix })
        : href("account", { ledger, account: prefix }),
    );
  };
  const onInput = (): void => {
    clearTimeout(timer.current);
    timer.current = setTimeout(show, TYPING_MS);
  };

  return (
    <search class="search">
      <form onSubmit={onSubmit}>
        <Icon name="search" />
        <input
          ref={input}
          type="search"
          aria-label="Find a withdrawal or an account"
          placeholder="Find an id or an account"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          onInput={onInput}
        />
        <kbd>/</kbd>
      </form>
    </search>
  );
}
