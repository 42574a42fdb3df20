import { readdirSync } from "node:fs";
import { inspect } from "node:util";
import { expect, test, vi } from "vitest";
import { fault, open, tempDir } from "./support.js";

test.each([
  ["mysql://me:pw17@127.0.0.1/db", /must start with esdb:.*not mysql:\/\//],
  ["me:pw17@127.0.0.1", /must start with/],
  ["", /must start with/],
  ["postgres://me:pw17@127.0.0.1:port/db", /not of the form/],
  ["postgres://me:1/pw17@127.0.0.1/db", /%2F/],
  ["postgres://me:1#pw17@127.0.0.1/db", /%23/],
  ["postgres://me:pw17@127.0.0.1:1,127.0.0.1:port/db", /"port" is no port/],
  ["postgres://me:pw17@/db?host=127.0.0.1,127.0.0.1&port=1,1,1", /3 ports for 2 hosts/],
  ["postgres://me:pw17@127.0.0.1:1/db?target_session_attrs=master", /must be one of any/],
  ["esdb://me:a@pw17@127.0.0.1", /%40/],
  ["esdb://me:a:pw17@127.0.0.1", /percent-encoded/],
  ["esdb://me:pw17%@127.0.0.1", /cannot be used/],
  ["esdb://me:pw17@127.0.0.1:port", /not of the form/],
  ["esdb://me:pw17@127.0.0.1?tsl=false", /unknown option "tsl"/],
  ["esdb://me:pw17@127.0.0.1?tls=no", /true or false/],
  ["esdb://me:pw17@127.0.0.1?tlsVerifyCert=false", /tlsCAFile/],
  ["esdb://me:pw17@127.0.0.1?throwOnAppendFailure=false", /throwOnAppendFailure/],
])("%j is refused before connecting, and its password is not shown", async (url, message) => {
  const warn = vi.spyOn(console, "warn");
  const dataDir = tempDir();
  const error = await open({ url, dataDir }).catch((error) => error);
  expect(error).toMatchObject(fault("bad_configuration", message));
  expect(inspect([error, warn.mock.calls], { depth: 9 })).not.toContain("pw17");
  expect(readdirSync(dataDir)).toEqual([]);
});
