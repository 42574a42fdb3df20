import { render } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Gateway, GatewayContext } from "./gateway.js";
import { Shell } from "./shell.js";
import { storedToken } from "./storage.js";
import { applyTheme } from "./theme.js";
import { Unlock } from "./views/unlock.js";

type Session =
  | { readonly state: "open"; readonly token: string | null }
  | { readonly state: "locked"; readonly wasRefused: boolean };

function App() {
  const [session, setSession] = useState<Session>({ state: "open", token: storedToken.get() });
  const change = (next: Session): void => {
    storedToken.set(next.state === "open" ? next.token : null);
    setSession(next);
  };
  const token = session.state === "open" ? session.token : null;
  const gateway = useMemo(
    () => new Gateway(token, () => change({ state: "locked", wasRefused: token !== null })),
    [token],
  );
  if (session.state === "locked") {
    const open = (given: string): void => change({ state: "open", token: given });
    return <Unlock wasRefused={session.wasRefused} onToken={open} />;
  }
  const forget = (): void => change({ state: "locked", wasRefused: false });
  return (
    <GatewayContext.Provider value={gateway}>
      <Shell onForgetToken={token === null ? null : forget} />
    </GatewayContext.Provider>
  );
}

applyTheme();
render(<App />, document.getElementById("app") ?? document.body);
