import { expect, test } from "vitest";
import { avroEvents, decodeEvent, encodeEvent, eventFrom } from "../src/index.js";
import { faultOf } from "./samples.js";

const limit = (fields) => ({ type: "limit", id: "l", account: "ann", ...fields });
const withdrawal = (claim, more) => ({
  type: "withdrawal",
  id: "w",
  reservations: [{ account: "ann", amount: "5", ...claim }],
  ...more,
});

test.each([
  [limit({}), "a limit needs overdraft, caps, frozen or clear"],
  [limit({ account: undefined, overdraft: "1" }), "account: is missing"],
  [limit({ defaults: true, frozen: true }), "defaults: stands beside an account"],
  [limit({ overdraft: "-1" }), "overdraft: must be from 0"],
  [limit({ caps: [{ windowMs: 5 }] }), "caps[0]: a cap needs amount, count or both"],
  [limit({ caps: [{ count: 1 }] }), "caps[0].windowMs: is missing"],
  [limit({ caps: [{ amount: "1", windowMs: 0 }] }), "caps[0].windowMs: must be from 1"],
  [limit({ caps: Array(9).fill({ amount: "1" }) }), "caps: has 9 entries"],
  [limit({ frozen: true, clear: ["frozen"] }), "clear: names frozen"],
  [limit({ clear: ["cap"] }), "clear[0]: expected overdraft or caps or frozen"],
  [withdrawal({ atLeast: "6" }), "atLeast: must be from 1 to the amount"],
  [withdrawal({ atLeast: "0" }), "atLeast: must be from 1 to the amount"],
  [withdrawal({ amount: "all", atLeast: "1" }), 'not with "all"'],
  [withdrawal({}, { priority: -1 }), "priority: must be from 0"],
])("%j is invalid", (event, message) => {
  expect(faultOf(() => eventFrom(event)).message).toContain(message);
});

test.each([
  limit({
    overdraft: "0",
    caps: [{ amount: "0", count: 0, windowMs: 1 }],
    frozen: false,
    forMs: 1,
  }),
  limit({ account: undefined, defaults: true, caps: [], clear: ["frozen", "overdraft"] }),
  withdrawal({ atLeast: "5" }),
  withdrawal({}, { priority: 3 }),
])("%j is of version 2, and the same in both forms", (json) => {
  const event = eventFrom(json);
  expect(avroEvents.versionOf(encodeEvent(event, "avro"))).toBe(2);
  for (const format of ["avro", "json"])
    expect(decodeEvent(encodeEvent(event, format))).toEqual(event);
});
