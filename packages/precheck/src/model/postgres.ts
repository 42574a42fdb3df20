import { present } from "@earmark/core";
import { type Failure, PostgresPool, storedFormat } from "@earmark/postgres";
import { EarmarkError } from "@earmark/runtime";
import type { Block } from "../messages.js";
import {
  type Applied,
  type Changes,
  type Figures,
  laterFormat,
  MODEL_FORMAT,
  type PendingCharge,
  type Place,
  type ReadModel,
  type Recorded,
  type Shard,
  type Verdict,
} from "./port.js";
import { SCHEMA, SETTINGS, STATEMENTS } from "./postgres-sql.js";

const DEADLINE_MS = 5000;
const RESET_DEADLINE_MS = 600_000;
/** One commit may hold a settlement of millions of accounts. */
const applyDeadlineMs = (rows: number): number => 15_000 + Math.ceil(rows / 5);

interface FiguresRow {
  readonly account: string;
  readonly rollup: string;
  readonly difference: string;
  readonly block: Block | null;
  readonly revision: string | number;
  readonly stamp: string | number;
}

const bytes = (key: string): Buffer => Buffer.from(key);
const fromHex = (hex: string): string => Buffer.from(hex, "hex").toString();

function figuresOf(row: FiguresRow, account = fromHex(row.account)): Figures {
  return {
    account,
    rollup: BigInt(row.rollup),
    difference: BigInt(row.difference),
    block: row.block,
    position: Number(row.revision),
    stamp: Number(row.stamp),
  };
}

/** A write that fails may have landed. Each of ours is safe to repeat or to leave. */
function fault(failure: Failure, cause: string, place: string): EarmarkError {
  if (failure === "malformed_url") {
    const message =
      "the read model's URL is not of the form postgres://USER:PASSWORD@HOST:PORT/DATABASE";
    return new EarmarkError("bad_configuration", message);
  }
  return failure === "refused" || failure === "unusable_url"
    ? new EarmarkError("bad_configuration", `the read model at ${place} refused us: ${cause}`)
    : new EarmarkError("unavailable", `the read model at ${place} is unavailable: ${cause}`);
}

export function openPostgresModel(url: string): ReadModel {
  const pool = new PostgresPool(url, {
    applicationName: "earmark precheck",
    deadlineMs: DEADLINE_MS,
    settings: SETTINGS,
    fault,
  });
  return {
    async shard(log, partition) {
      const format = present(await storedFormat(pool, SCHEMA));
      if (format > MODEL_FORMAT) throw laterFormat(pool.place, format);
      const [row] = await pool.query<{ result: number }>("write", {
        text: STATEMENTS.open,
        values: [log, partition],
      });
      return new PostgresShard(pool, present(row).result);
    },
    close: () => pool.close(),
  };
}

class PostgresShard implements Shard {
  constructor(
    private readonly pool: PostgresPool,
    private readonly shard: number,
  ) {}

  async place(): Promise<Place | null> {
    const { place } = await this.row<{ place: string | null }>("place", []);
    return place === null ? null : JSON.parse(place);
  }

  async apply(from: Place | null, to: Place, changes: Changes): Promise<Applied | null> {
    const accounts = [...changes.accounts.values()];
    const seen = [...changes.seen.values()];
    const began = [...changes.beganWaiting];
    const values = [
      from?.hash ?? "",
      JSON.stringify(to),
      [...changes.accounts.keys()].map(bytes),
      accounts.map(({ settled }) => settled),
      accounts.map(({ reserved }) => reserved),
      accounts.map(({ entire }) => entire),
      [...changes.seen.keys()].map(bytes),
      seen.map(({ digest }) => digest),
      seen.map(({ approved }) => approved),
      changes.rejected.map(({ id }) => bytes(id)),
      changes.rejected.map(({ digest }) => digest),
      changes.stoppedWaiting.map(bytes),
      began.flatMap(([id, keys]) => keys.map(() => bytes(id))),
      began.flatMap(([, keys]) => keys.map(bytes)),
    ];
    type Row = { result: { touched: string[]; refused: string[] } | null };
    const deadlineMs = applyDeadlineMs(accounts.length + seen.length);
    const { result } = await this.row<Row>("apply", values, deadlineMs);
    return result && { touched: result.touched.map(fromHex), refused: result.refused.map(BigInt) };
  }

  async check(account: string, amount: bigint): Promise<Figures & { fits: boolean }> {
    const row = await this.row<FiguresRow & { fits: boolean }>("check", [bytes(account), amount]);
    return { ...figuresOf(row, account), fits: row.fits };
  }

  async figures(accounts: readonly string[]): Promise<Figures[]> {
    const rows = await this.rows<FiguresRow>("figures", [accounts.map(bytes)]);
    return rows.map((row) => figuresOf(row));
  }

  async record(
    charges: readonly PendingCharge[],
    leastPosition: number,
    flush: boolean,
  ): Promise<Recorded | null> {
    type Row = { result: { verdicts: string[]; figures: FiguresRow[] } | null };
    const { result } = await this.row<Row>("record", [
      leastPosition,
      flush,
      charges.map(({ id }) => bytes(id)),
      charges.map(({ account }) => bytes(account)),
      charges.map(({ amount }) => amount),
      charges.map(({ digest }) => digest),
      charges.map(({ isOld }) => isOld),
    ]);
    if (!result) return null;
    const verdicts = result.verdicts.map((text) => {
      const [verdict, available] = text.split(" ");
      return { verdict: verdict as Verdict, available: BigInt(present(available)) };
    });
    return { verdicts, figures: result.figures.map((row) => figuresOf(row)) };
  }

  async abandon(ids: readonly string[]): Promise<string[]> {
    return (await this.row<{ result: string[] }>("abandon", [ids.map(bytes)])).result.map(fromHex);
  }

  async lapse(beforeMs: number): Promise<string[]> {
    return (await this.row<{ result: string[] }>("lapse", [beforeMs])).result.map(fromHex);
  }

  async now(): Promise<number> {
    const [row] = await this.pool.query<{ now: string }>("read", { text: STATEMENTS.now });
    return Number(present(row).now);
  }

  async reset(): Promise<void> {
    await this.rows("reset", [], RESET_DEADLINE_MS);
  }

  private rows<Row extends object>(
    name: keyof typeof STATEMENTS,
    values: unknown[],
    deadlineMs = DEADLINE_MS,
  ): Promise<Row[]> {
    const query = { name, text: STATEMENTS[name], values: [this.shard, ...values] };
    return this.pool.query<Row>("write", query, deadlineMs);
  }

  private async row<Row extends object>(
    name: keyof typeof STATEMENTS,
    values: unknown[],
    deadlineMs?: number,
  ): Promise<Row> {
    const [row] = await this.rows<Row>(name, values, deadlineMs);
    if (row) return row;
    throw new EarmarkError("unavailable", `the read model at ${this.pool.place} was replaced`);
  }
}
