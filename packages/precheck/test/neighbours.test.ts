import { expect, test } from "vitest";
import { chargeFrom, checkFrom } from "../src/index.js";
import { createWorld } from "./world.js";

const NOISY = { ledger: "noisy" };

test("a ledger that has filled the limit on calls leaves room for another", async () => {
  const world = await createWorld();
  await world.deposit("ann", 5n);
  let letGo;
  const opened = new Promise((resolve) => {
    letGo = () => resolve({ layout: world.layout, journals: world.journals });
  });
  const gateway = world.gateway({ open: () => opened });
  const check = checkFrom({ account: "ann", amount: 1n, ...NOISY });
  const filling = Array.from({ length: 50_000 }, () => gateway.precheck.check(check));
  const [excess, own] = [gateway.precheck.check(check), gateway.check("ann", 1n)];
  const settled = Promise.allSettled([excess, own, ...filling]);
  letGo();
  expect((await settled).slice(0, 2)).toMatchObject([
    { reason: { code: "unavailable", message: expect.stringContaining("slow down") } },
    { value: { allowed: true } },
  ]);
});

test.each(["check", "charge"])("a %s does not wait behind all of a neighbour's", async (call) => {
  const world = await createWorld();
  for (const ledger of ["main", "noisy"]) await world.deposit("ann", 10_000n, ledger);
  const gateway = world.gateway();
  await gateway.catchUp();
  const ask = (id, more) => {
    const fields = { account: "ann", amount: 1n, sizeBytes: 2 ** 40, ...more };
    return gateway.precheck[call](
      call === "check" ? checkFrom(fields) : chargeFrom({ id, ...fields }),
    );
  };
  let answered = 0;
  const theirs = Array.from({ length: 3000 }, (_, n) => ask(`${n}`, NOISY).then(() => answered++));
  const ahead = await ask("own").then(() => answered);
  await Promise.all(theirs);
  expect(ahead).toBeLessThan(1000);
});
