import type { Socket } from "node:net";
import { Readable } from "node:stream";
import { EarmarkError } from "@earmark/runtime";
import type pg from "pg";
import type { Pgoutput } from "pg-logical-replication";
import type { Source } from "./source.js";

const REPORT_EVERY_MS = 500;
const SILENCE_MS = 60_000;
const MESSAGES_AHEAD = 256;
/** PostgreSQL's clock counts microseconds from 2000. */
const EPOCH_MS = Date.UTC(2000, 0);
const [DATA, KEEPALIVE, STATUS] = Buffer.from("wkr");

export interface Received {
  parse(): Pgoutput.Message;
  /** By the source's clock. */
  readonly sentAtMs: number;
}

type Wire = pg.Connection & { stream: Socket; sendCopyFromChunk(chunk: Buffer): void };

/**
 * The slot's messages, read no faster than they are taken. The library parses them. Its own service
 * would move the slot to wherever the server's log ends, and ours must only ever rest on a version.
 */
export class Wal {
  readonly messages: Readable & AsyncIterable<Received>;
  private readonly wire: Wire;
  private received = 0n;
  private unreported = 0;
  private heardAt = performance.now();

  constructor(private readonly source: Source) {
    this.wire = (source.replication as pg.Client & { connection: Wire }).connection;
    const read = (): void => void this.wire.stream.resume();
    this.messages = new Readable({ objectMode: true, highWaterMark: MESSAGES_AHEAD, read });
    // Whoever iterates hears of a failure, even of one that came first.
    this.messages.on("error", () => {});
  }

  async start(): Promise<void> {
    const { source, wire, messages } = this;
    const plugin = await pluginFor([source.name, source.paidPublication]);
    wire.on("copyData", ({ chunk }: { chunk: Buffer }) => {
      this.heardAt = performance.now();
      const at = chunk.readBigUInt64BE(1);
      if (at > this.received) this.received = at;
      if (chunk[0] === KEEPALIVE && chunk[17]) this.report(false);
      if (chunk[0] !== DATA) return;
      const sentAtMs = EPOCH_MS + Number(chunk.readBigInt64BE(17)) / 1000;
      // Parsed only when it is taken, because a relation's message says how to read the next.
      const bytes = Buffer.from(chunk.subarray(25));
      if (!messages.push({ parse: () => plugin.parse(bytes), sentAtMs })) wire.stream.pause();
    });
    wire.once("replicationStart", () => {
      const timer = setInterval(() => this.report(true), REPORT_EVERY_MS);
      if (messages.destroyed) clearInterval(timer);
      messages.once("close", () => clearInterval(timer));
    });
    source.guard(plugin.start(source.replication, source.name, "0/0")).then(
      () => messages.destroy(new EarmarkError("unavailable", "the source is shutting down")),
      (error: Error) => messages.destroy(error),
    );
  }

  /** The server may forget all up to here, and the slot goes on from exactly here. */
  confirm(version: number): void {
    this.unreported = version;
  }

  private report(wantsReply: boolean): void {
    const { stream } = this.wire;
    if (stream.isPaused()) this.heardAt = performance.now();
    if (performance.now() - this.heardAt > SILENCE_MS)
      this.messages.destroy(new EarmarkError("unavailable", "the source has fallen silent"));
    const status = Buffer.alloc(34, 0);
    status[0] = STATUS ?? 0;
    status.writeBigUInt64BE(this.received, 1);
    // With 0 here the slot stays, and a server that is shutting down goes by what we have received.
    status.writeBigUInt64BE(BigInt(this.unreported), 9);
    status[33] = Number(wantsReply);
    this.unreported = 0;
    if (stream.writable) this.wire.sendCopyFromChunk(status);
  }
}

async function pluginFor(publicationNames: string[]) {
  const { PgoutputPlugin } = (await import("pg-logical-replication")).default;
  const reading = "pg-logical-replication/dist/output-plugins/pgoutput/binary-reader.js";
  const { BinaryReader } = (await import(reading)).default;
  // Its own drops a byte order mark at the start of a value, which would make two accounts one.
  BinaryReader.prototype.decodeText = (bytes: Buffer): string => bytes.toString();
  return new PgoutputPlugin({ protoVersion: 1, publicationNames, messages: true });
}
