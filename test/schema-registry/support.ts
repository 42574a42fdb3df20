import { once } from "node:events";
import { readFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { join } from "node:path";
import { encodeEvent, eventFrom } from "@earmark/protocol";
import { onTestFinished } from "vitest";
import { ROOT } from "../support/cli.js";

export const avsc = (name) =>
  JSON.parse(readFileSync(join(ROOT, "schemas", `${name}.avsc`), "utf8"));

export function frame(id, ...bodies) {
  const start = Buffer.alloc(5);
  start.writeUInt32BE(id, 1);
  return Buffer.concat([start, ...bodies]);
}

/** Plain Avro, in the lowest version of our schema that holds it. */
export const bodyOf = (event) => encodeEvent(eventFrom(event), "avro").subarray(10);

/**
 * A stand-in for a registry, for the faults that a real one cannot be told to have. `schemas` maps ids to
 * answers, and `fault` may answer a request with `[status, body]`, or with "hang" or "drop".
 */
export async function standIn(tls) {
  const subjects = new Map();
  const registry = {
    schemas: new Map(),
    subjects,
    requests: [],
    fault: () => null,
    add(id, schema, more) {
      registry.schemas.set(id, { schema: JSON.stringify(schema), ...more });
    },
  };
  const answer = (path, content) => {
    const [, id] = /^\/schemas\/ids\/(\d+)$/.exec(path) ?? [];
    if (id) return registry.schemas.get(Number(id)) ?? { error_code: 40403 };
    const [, subject, versions, version] =
      /^\/subjects\/([^/]+)(\/versions)?\/?(\d+)?/.exec(path) ?? [];
    if (!subject) return { error_code: 404 };
    const ids = subjects.get(subject) ?? [];
    if (version) return registry.schemas.get(ids[version - 1]) ?? { error_code: 40402 };
    const known = ids.find((each) => registry.schemas.get(each).schema === content.schema);
    if (known || !versions) return known ? { id: known } : { error_code: 40401 };
    const next = 500 + registry.schemas.size;
    registry.schemas.set(next, content);
    subjects.set(subject, [...ids, next]);
    return { id: next };
  };
  const server = (tls ? https : http).createServer(tls ?? {}, async (request, response) => {
    const content = JSON.parse(String(Buffer.concat(await request.toArray())) || "{}");
    registry.requests.push(request.url);
    const fault = registry.fault(request);
    if (fault === "hang") return;
    if (fault === "drop") return request.socket.destroy();
    const sound = fault ? null : answer(request.url, content);
    const [status, body] = fault || [sound.error_code ? 404 : 200, sound];
    const isText = typeof body === "string";
    response.writeHead(status, { "content-type": isText ? "text/html" : "application/json" });
    response.end(isText ? body : JSON.stringify(body));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  registry.url = `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}`;
  return registry;
}
