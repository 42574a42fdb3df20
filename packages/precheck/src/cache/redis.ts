import { randomBytes } from "node:crypto";
import {
  Batcher,
  backoffMs,
  EarmarkError,
  hideSecrets,
  type Logger,
  messageOf,
  within,
} from "@earmark/runtime";
import { Redis } from "ioredis";
import type { Figures } from "../model/port.js";
import type { Asked, Cache } from "./port.js";

/*
 * An entry is one line: EPOCH LEASE READY STAMP POSITION ROLLUP DIFFERENCE BLOCK.
 * It counts only while its epoch is the one under the epoch key. Lua's numbers are floats, so the
 * scripts compare only stamps, which are below 2^53, and treat amounts as text.
 */
const FORMAT = 2;
const ENTRY = /^(\w+) \w+ 1 \d+ \d+ -?\d+ -?\d+ [a-z_-]+$/;

const LEASE = `
  redis.call('SET', KEYS[1], ARGV[1], 'NX')
  local epoch, leases = redis.call('GET', KEYS[1]), {}
  for i = 2, #KEYS do
    local own, lease = string.match(redis.call('GET', KEYS[i]) or '', '^(%w+) (%w+) [01] %d+ .')
    if own ~= epoch then
      lease = ARGV[1]
      redis.call('SET', KEYS[i], epoch .. ' ' .. lease .. ' 0 0 -', 'PX', ARGV[2])
    end
    leases[i - 1] = lease
  end
  return leases`;

const PUT = `
  local replaced = {}
  for i, key in ipairs(KEYS) do
    local entry = redis.call('GET', key) or ''
    local epoch, lease, ready, stamp, rest = string.match(entry, '^(%w+) (%w+) ([01]) (%d+) (.+)')
    replaced[i] = ''
    if epoch then
      if lease == ARGV[3 * i - 1] then ready = '1' end
      local head = epoch .. ' ' .. lease .. ' ' .. ready .. ' '
      if tonumber(ARGV[3 * i]) >= tonumber(stamp) then
        redis.call('SET', key, head .. ARGV[3 * i] .. ' ' .. ARGV[3 * i + 1], 'PX', ARGV[1])
        replaced[i] = entry
      else
        redis.call('SET', key, head .. stamp .. ' ' .. rest, 'KEEPTTL')
      end
    end
  end
  return replaced`;

/** For KEEPTTL. */
const LEAST_VERSION = 6;
const DEADLINE_MS = 1000;
const KEYS_PER_READ = 1000;

const token = (): string => randomBytes(8).toString("hex");

function figuresIn(account: string, entry: string): Figures {
  const [, , , stamp, position, rollup = "", difference = "", block] = entry.split(" ");
  return {
    account,
    rollup: BigInt(rollup),
    difference: BigInt(difference),
    block: block === "-" ? null : (block as Figures["block"]),
    position: Number(position),
    stamp: Number(stamp),
  };
}

/**
 * Each connection starts a new epoch before it reads, and any failure ends the connection. So nothing
 * is believed that was loaded from a dump, came from a lagging replica, or missed one of our writes.
 */
export class RedisCache implements Cache {
  refusal: EarmarkError | null = null;
  private readonly redis: Redis;
  private readonly epochKey: string;
  private readonly prefix: string;
  private readonly reads = new Batcher<Asked, Figures | null>(
    KEYS_PER_READ,
    (all) => this.read(all.map(({ account }) => account)),
    ({ holder }) => holder,
  );
  private isUp = false;
  private hasWarned = false;
  private failures = 0;
  private greeted = Promise.resolve();

  /** Resolves once connected, or once the first try has failed. */
  static async open(...args: ConstructorParameters<typeof RedisCache>): Promise<RedisCache> {
    const cache = new RedisCache(...args);
    await within(DEADLINE_MS, cache.redis.connect()).catch(() => {});
    await cache.greeted;
    return cache;
  }

  constructor(
    url: string,
    /** Keeps systems apart that share a server. */
    system: string,
    private readonly lifeMs: number,
    private readonly logger: Logger,
  ) {
    this.epochKey = `earmark:precheck:${FORMAT}:${system}`;
    this.prefix = `${this.epochKey}:`;
    this.redis = new Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: DEADLINE_MS,
      connectTimeout: 5 * DEADLINE_MS,
      disconnectTimeout: 100,
      retryStrategy: () => backoffMs(this.failures++),
    })
      .on("error", (error) => this.warn(error))
      .on("close", () => {
        this.isUp = false;
      })
      .on("ready", () => {
        this.greeted = this.greet();
      });
  }

  get(asked: Asked): Promise<Figures | null> {
    return this.isUp ? this.reads.add(asked) : Promise.resolve(null);
  }

  async lease(accounts: readonly string[]): Promise<Map<string, string> | null> {
    const keys = [this.epochKey, ...accounts.map((account) => this.prefix + account)];
    const leases = await this.script(LEASE, keys, [token(), String(this.lifeMs)]);
    return leases && new Map(accounts.map((account, index) => [account, leases[index] ?? ""]));
  }

  async put(all: readonly Figures[], leases?: ReadonlyMap<string, string>): Promise<Figures[]> {
    const values = all.flatMap(({ account, stamp, position, rollup, difference, block }) => [
      leases?.get(account) ?? "",
      String(stamp),
      `${position} ${rollup} ${difference} ${block ?? "-"}`,
    ]);
    const keys = all.map(({ account }) => this.prefix + account);
    const replaced = await this.script(PUT, keys, [String(this.lifeMs), ...values]);
    return all.flatMap(({ account }, index) => {
      const entry = replaced?.[index] ?? "";
      return ENTRY.test(entry) ? [figuresIn(account, entry)] : [];
    });
  }

  async clear(): Promise<void> {
    await this.attempt(() => this.redis.set(this.epochKey, token()));
  }

  async close(): Promise<void> {
    this.isUp = false;
    this.redis.disconnect();
  }

  /** A server that may not be asked for its version is taken to be new enough. */
  private async greet(): Promise<void> {
    const info = await this.redis.info("server").catch(() => "");
    const version = /^redis_version:(\S+)/m.exec(info)?.[1] ?? "";
    if (Number.parseInt(version, 10) < LEAST_VERSION) {
      const message = `precheck needs Redis ${LEAST_VERSION} or later, and this server is ${version}; upgrade it, or leave it out`;
      this.logger.error({ cause: message }, "precheck cannot use this Redis");
      this.refusal = new EarmarkError("bad_configuration", message);
      return;
    }
    this.refusal = null;
    // Commands keep their order, so none of ours can come before the new epoch.
    this.isUp = this.redis.status === "ready";
    await this.clear();
  }

  private async read(asked: string[]): Promise<(Figures | null)[]> {
    const accounts = [...new Set(asked)];
    const keys = [this.epochKey, ...accounts.map((account) => this.prefix + account)];
    const values = await this.attempt(() => this.redis.mget(keys));
    const found = new Map<string, Figures>();
    for (const [index, account] of accounts.entries()) {
      const entry = values?.[index + 1];
      if (entry && ENTRY.exec(entry)?.[1] === values?.[0])
        found.set(account, figuresIn(account, entry));
    }
    return asked.map((account) => found.get(account) ?? null);
  }

  private async script(text: string, keys: string[], values: string[]): Promise<string[] | null> {
    const result = await this.attempt(() =>
      this.redis.eval(text, keys.length, keys.concat(values)),
    );
    if (!result) return null;
    if (this.hasWarned) this.logger.info({}, "Redis is back");
    this.hasWarned = false;
    this.failures = 0;
    return result as string[];
  }

  private async attempt<T>(command: () => Promise<T>): Promise<T | null> {
    if (!this.isUp) return null;
    try {
      return await command();
    } catch (error) {
      if (!this.isUp) return null;
      this.warn(error);
      this.isUp = false;
      this.redis.disconnect(true);
      return null;
    }
  }

  private warn(error: unknown): void {
    if (this.hasWarned) return;
    this.hasWarned = true;
    const cause = hideSecrets(messageOf(error));
    this.logger.warn({ cause }, "Redis is unavailable, so precheck answers exactly");
  }
}
