import { present } from "@earmark/core";
import { type Failure, PostgresPool, storedFormat } from "@earmark/postgres";
import { EarmarkError } from "@earmark/runtime";
import type { Block } from "../messages.js";
import type { LimitNotes } from "./limits.js";
import {
  type Changes,
  type EndedCharge,
  type Figures,
  type KnownId,
  laterFormat,
  MODEL_FORMAT,
  type PendingCharge,
  type Place,
  type ReadModel,
  type Recalled,
  type Recorded,
  type Shard,
  stored,
  type Verdict,
  type Wanted,
} from "./port.js";
import { arrayOf } from "./postgres-arrays.js";
import { FROM_FORMAT_1, SCHEMA, SETTINGS, STATEMENTS } from "./postgres-sql.js";

const DEADLINE_MS = 5000;
const RESET_DEADLINE_MS = 600_000;
/** One commit may hold a settlement of millions of accounts. */
const applyDeadlineMs = (rows: number): number => 15_000 + Math.ceil(rows / 5);

interface FiguresRow {
  readonly account: string;
  readonly rollup: string;
  readonly difference: string;
  readonly block: Block | null;
  readonly limits: LimitNotes | null;
  readonly revision: string | number;
  readonly stamp: string | number;
}

const keys = (all: readonly (string | null)[]): Buffer => arrayOf("bytea", all);
const texts = (all: readonly (string | null)[]): Buffer => arrayOf("text", all);
const fromHex = (hex: string): string => Buffer.from(hex, "hex").toString();

function figuresOf(row: FiguresRow, account = fromHex(row.account)): Figures {
  return {
    account,
    rollup: BigInt(row.rollup),
    difference: BigInt(row.difference),
    block: row.block,
    position: Number(row.revision),
    stamp: Number(row.stamp),
    ...(row.limits && { limits: row.limits }),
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
      if (format === 1) await pool.query("write", { text: FROM_FORMAT_1 }, RESET_DEADLINE_MS);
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
    const { place } = await this.row<{ place: string | null }>("head", []);
    return place === null ? null : JSON.parse(place);
  }

  async recall(wanted: Wanted): Promise<Recalled> {
    type Row = {
      place: string | null;
      notes: [string, string][] | null;
      ids: [string, string | null, KnownId["verdict"]][] | null;
    };
    const values = [keys([...wanted.notes]), keys([...wanted.ids])];
    const deadlineMs = applyDeadlineMs(wanted.notes.size + wanted.ids.size);
    const { place, notes, ids } = await this.row<Row>("recall", values, deadlineMs);
    return {
      place,
      notes: new Map(notes?.map(([key, note]) => [fromHex(key), note])),
      ids: new Map(ids?.map(([id, digest, verdict]) => [fromHex(id), { digest, verdict }])),
    };
  }

  async apply(from: Place | null, to: Place, changes: Changes): Promise<EndedCharge[] | null> {
    const { rejected, halted, notes } = changes;
    const accounts = [...changes.accounts.values()];
    const ids = [...changes.ids.values()];
    const ledgers = (are: boolean): Buffer =>
      keys([...halted.keys()].filter((ledger) => halted.get(ledger) === are));
    const values = [
      stored(from),
      stored(to),
      keys([...changes.accounts.keys()]),
      accounts.map(({ settled }) => settled),
      accounts.map(({ reserved }) => reserved),
      accounts.map(({ waiting }) => waiting),
      accounts.map(({ entire }) => entire),
      keys([...changes.ids.keys()]),
      texts(ids.map(({ digest }) => digest)),
      texts(ids.map(({ verdict }) => verdict)),
      keys(rejected.map(({ id }) => id)),
      rejected.map(({ digest }) => digest),
      rejected.map(({ position }) => position),
      ledgers(true),
      ledgers(false),
      keys([...notes.keys()]),
      [...notes.values()],
    ];
    type Row = { result: [string, string, string, string][] | null };
    const deadlineMs = applyDeadlineMs(accounts.length + ids.length + notes.size + halted.size);
    const { result } = await this.row<Row>("apply", values, deadlineMs);
    if (!result) return null;
    return result.map(([id, account, amount, digest]) => ({
      id: fromHex(id),
      account: fromHex(account),
      amount: BigInt(amount),
      digest,
    }));
  }

  async halted(): ReturnType<Shard["halted"]> {
    const row = await this.row<{ revision: string; ledgers: string[] }>("halted", []);
    return { ledgers: row.ledgers.map(fromHex), position: Number(row.revision) };
  }

  async figures(accounts: readonly string[]): Promise<Figures[]> {
    const rows = await this.rows<FiguresRow>("figures", [keys(accounts)]);
    return accounts.map((account, index) => figuresOf(this.found(rows[index]), account));
  }

  async record(
    charges: readonly PendingCharge[],
    leastPosition: number,
    flush: boolean,
    now: number,
  ): Promise<Recorded | null> {
    type Row = { result: { verdicts: string[]; figures: FiguresRow[] } | null };
    const { result } = await this.row<Row>("record", [
      leastPosition,
      flush,
      now,
      keys(charges.map(({ id }) => id)),
      keys(charges.map(({ account }) => account)),
      `{${charges.map(({ amount }) => amount).join()}}`,
      texts(charges.map(({ digest }) => digest)),
      keys(charges.map(({ ownId }) => ownId)),
      texts(charges.map(({ untimely }) => untimely)),
    ]);
    if (!result) return null;
    const verdicts = result.verdicts.map((text) => {
      const [verdict, available] = text.split(" ");
      return { verdict: verdict as Verdict, available: BigInt(present(available)) };
    });
    return { verdicts, figures: result.figures.map((row) => figuresOf(row)) };
  }

  async abandon(ids: readonly string[]): Promise<string[]> {
    return (await this.row<{ result: string[] }>("abandon", [keys(ids)])).result.map(fromHex);
  }

  async stamp(): Promise<number> {
    return Number((await this.row<{ stamp: string }>("head", [])).stamp);
  }

  async lapse(throughStamp: number): Promise<string[]> {
    return (await this.row<{ result: string[] }>("lapse", [throughStamp])).result.map(fromHex);
  }

  async reset(at?: Place): Promise<void> {
    await this.rows("reset", [stored(at ?? null)], RESET_DEADLINE_MS);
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
    return this.found((await this.rows<Row>(name, values, deadlineMs))[0]);
  }

  private found<Row>(row: Row | undefined): Row {
    if (row) return row;
    throw new EarmarkError("unavailable", `the read model at ${this.pool.place} was replaced`);
  }
}
