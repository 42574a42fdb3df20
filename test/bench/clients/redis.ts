import type { Withdrawal } from "@earmark/core";
import { Redis } from "ioredis";
import { APPROVED, REFUSED, REPEATED } from "../work.js";
import { type Client, type Listener, runsOf } from "./client.js";

/** No rewrite of the file, which would run on into the next contender's turn. */
export const DURABLE =
  "--appendonly yes --appendfsync always --auto-aof-rewrite-percentage 0".split(" ");

/** Takes a JSON list of `[id, account, amount, …]`. A stored decision is its verdict, then its content. */
export const WITHDRAW = `
local verdicts = {}
for n, asked in ipairs(cjson.decode(ARGV[1])) do
  local content = table.concat(asked, ':', 2)
  local known = redis.call('HGET', KEYS[1], asked[1])
  if known then
    if string.sub(known, 2) ~= content then return redis.error_reply('id used twice') end
    verdicts[n] = tonumber(string.sub(known, 1, 1)) + ${REPEATED}
  else
    local verdict = '${APPROVED}'
    for i = 2, #asked, 2 do
      local available = tonumber(redis.call('HGET', KEYS[2], asked[i])) or 0
      if available < tonumber(asked[i + 1]) then verdict = '${REFUSED}' end
    end
    if verdict == '${APPROVED}' then
      for i = 2, #asked, 2 do redis.call('HINCRBY', KEYS[2], asked[i], '-' .. asked[i + 1]) end
    end
    redis.call('HSET', KEYS[1], asked[1], verdict .. content)
    verdicts[n] = tonumber(verdict)
  end
end
return verdicts`;

/** Takes the ledger, the version, and a JSON list of `[account, delta]`. */
const SETTLE = `
if tonumber(ARGV[2]) <= (tonumber(redis.call('HGET', KEYS[1], ARGV[1])) or 0) then return 0 end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[2])
for _, change in ipairs(cjson.decode(ARGV[3])) do
  redis.call('HSET', KEYS[2], change[1], redis.call('HINCRBY', KEYS[3], change[1], change[2]))
end
return 1`;

export interface RedisTarget {
  readonly url: string;
  /** Withdrawals in each call of the script. Calls are pipelined either way. */
  readonly batch: number;
}

/** One connection, which keeps the order. With `appendfsync always`, a reply follows its sync. */
export async function redisClient(
  { url, batch }: RedisTarget,
  listener: Listener,
): Promise<Client> {
  const redis = new Redis(url, { retryStrategy: () => null });
  redis.on("error", listener.fail);
  const withdraw = String(await redis.script("LOAD", WITHDRAW));
  const settle = String(await redis.script("LOAD", SETTLE));
  const asList = ({ id, reservations }: Withdrawal): string[] => {
    const list = [id];
    for (const { account, amount } of reservations) list.push(account, String(amount));
    return list;
  };
  return {
    portion: 1000,
    window: 8000,
    // Not `async`, which would keep more of the requests alive than their ids.
    send(events) {
      const ids: string[][] = [];
      const pipeline = redis.pipeline();
      for (const run of runsOf(events, batch)) {
        ids.push(Array.isArray(run) ? run.map(({ id }) => id) : []);
        if (Array.isArray(run)) {
          pipeline.evalsha(withdraw, 2, "decisions", "available", JSON.stringify(run.map(asList)));
          continue;
        }
        const changes = JSON.stringify(run.changes.map((each) => [each.account, `${each.delta}`]));
        const keys = ["versions", "available", "settled"];
        pipeline.evalsha(settle, 3, ...keys, run.ledger, String(run.version), changes);
      }
      return pipeline.exec().then((replies) =>
        replies?.forEach(([error, verdicts], index) => {
          if (error) throw error;
          for (const [at, id] of (ids[index] ?? []).entries())
            listener.answer(id, (verdicts as number[])[at] ?? 0);
        }),
      );
    },
    close: async () => redis.disconnect(),
  };
}
