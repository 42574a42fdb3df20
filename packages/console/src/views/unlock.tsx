import { useEffect, useRef } from "preact/hooks";
import { Heading } from "../parts/layout.js";

export function Unlock(props: { wasRefused: boolean; onToken(token: string): void }) {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), []);
  const onSubmit = (event: Event): void => {
    event.preventDefault();
    props.onToken(input.current?.value.trim() ?? "");
  };
  return (
    <main class="unlock">
      <form class="card" onSubmit={onSubmit}>
        <img src="console/icon.svg" alt="" width="40" height="40" />
        <Heading title="This gateway needs a token">
          <p>
            One with the <code>read</code> scope is enough. This tab keeps it until it is closed.
          </p>
        </Heading>
        <label for="token">Token</label>
        {/* It has no name, so that not even a submission by the browser could put it in a URL. */}
        <input
          ref={input}
          id="token"
          type="password"
          autocomplete="off"
          required
          pattern="\s*[!-~]+\s*"
          title="A token has no spaces or accents."
        />
        {props.wasRefused && (
          <p class="negative" role="alert">
            The gateway did not accept that token.
          </p>
        )}
        <button type="submit" class="primary">
          Open the console
        </button>
      </form>
    </main>
  );
}
