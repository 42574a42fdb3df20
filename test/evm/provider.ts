import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

/**
 * A stand-in for a provider, in front of a real node. `meddle(method, params, forward)` may answer in the node's
 * place: with `{ result }`, `{ error }`, `{ status, headers }`, or `"drop"`, which cuts the connection.
 */
export async function startProvider(nodeUrl) {
  const server = createServer(async (request, response) => {
    try {
      const { id, method, params } = JSON.parse(await text(request));
      provider.calls.push({ method, params });
      const forward = async (changed = params) => {
        const body = JSON.stringify({ jsonrpc: "2.0", id, method, params: changed });
        const headers = { "content-type": "application/json" };
        return (await fetch(nodeUrl, { method: "POST", headers, body })).json();
      };
      const answer = (await provider.meddle(method, params, forward)) || (await forward());
      if (answer === "drop") return void response.destroy();
      const { status = 200, headers = {}, ...body } = answer;
      response.writeHead(status, { "content-type": "application/json", ...headers });
      response.end(status === 200 ? JSON.stringify({ jsonrpc: "2.0", id, ...body }) : "{}");
    } catch {
      response.destroy();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const provider = {
    url: `http://127.0.0.1:${server.address().port}/v3/the-key-of-our-provider`,
    calls: [],
    meddle: (..._call): unknown => undefined,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
  return provider;
}

export const refusal = (message, code = -32000) => ({ error: { code, message } });
