import { setTimeout as sleep } from "node:timers/promises";
import { skips } from "@earmark/infra";
import { connect } from "@earmark/library";
import { afterAll, expect, test } from "vitest";
import { cleanUp, earmark, earmarkJson } from "../support/cli.js";
import { createDisk, diskMissing } from "./disk.js";
import { Service, until } from "./service.js";

const FUNDS = 2500;

afterAll(cleanUp);

test.skipIf(skips("the full-disk test", diskMissing()))(
  "calls through the door are decided once when the disk fills, and no answer is taken back",
  async () => {
    const disk = createDisk();
    const data = ["--data", disk.directory];
    const server = new Service(["serve", ...data], { EARMARK_PORT: "0" });
    let client;
    try {
      await server.start().logged('"listening"');
      await server.logged('"publishing"');
      client = await connect({ url: /"url":"([^"]+)"/.exec(server.output)[1], timeoutMs: 1500 });
      const changes = [{ account: "ann", delta: FUNDS }];
      await client.settle({ id: "funds", changes, covers: {} }, { timeoutMs: 60_000 });
      const requests = Array.from({ length: 4000 }, (_, n) => ({
        id: `w${n}`,
        reservations: [{ account: "ann", amount: 1 }],
      }));
      const answers = new Map();
      const ask = async (some) => {
        for (const result of await client.withdrawMany(some))
          if (!(result instanceof Error)) answers.set(result.id, result);
      };
      const unanswered = () => requests.filter(({ id }) => !answers.has(id));

      await ask(requests.slice(0, 1000));
      disk.fill(20_000, server.child.pid);
      await ask(requests.slice(1000));
      await until("the disk to fill", [server], () => server.output.includes("the disk is full"));
      expect(unanswered().length).toBeGreaterThan(0);
      disk.free(server.child.pid);
      for (; unanswered().length > 0; await sleep(50)) await ask(unanswered());
      await server.stop();

      const firsts = (await earmarkJson(["decisions", ...data])).filter(
        ({ original }) => !original,
      );
      const told = ({ id, sequence, outcome }) => `${id} ${sequence} ${outcome}`;
      expect(firsts.map(told).sort()).toEqual([...answers.values()].map(told).sort());
      expect(firsts.filter(({ outcome }) => outcome === "SufficientBalance")).toHaveLength(FUNDS);
      expect(await earmark(["verify", ...data])).toMatchObject({ status: 0 });
    } finally {
      await client?.close();
      await server.kill();
      disk.close();
    }
  },
);
