import { randomUUID } from "node:crypto";
import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { LedgerEvent } from "@earmark/core";
import { avroEvents, Sink, Source } from "@earmark/protocol";
import { EarmarkError, messageOf, misconfigured } from "@earmark/runtime";

const BLOCK_EVENTS = 1000;
const BLOCK_BYTES = 256 * 1024;
/** Beyond this the blocks go to a temporary file. */
const MEMORY_BYTES = 4 * 1024 * 1024;

/**
 * Checked events, kept in Avro until the whole input is known to be good. What is published is
 * then what was checked, even if the input was a pipe or has changed since.
 */
export class Spool {
  count = 0;
  private readonly sink = new Sink();
  private held: Buffer[] = [];
  private heldBytes = 0;
  private file: FileHandle | null = null;
  private readonly writtenSizes: number[] = [];
  private isClosed = false;

  add(event: LedgerEvent): void {
    avroEvents.write(this.sink, event);
    if (++this.count % BLOCK_EVENTS === 0 || this.sink.length >= BLOCK_BYTES) this.endBlock();
  }

  /** Call between additions, to keep memory bounded. */
  async spill(): Promise<void> {
    if (this.heldBytes < MEMORY_BYTES) return;
    try {
      this.file ??= await openNameless();
      await this.file.writeFile(Buffer.concat(this.held));
    } catch (cause) {
      const message = `cannot keep the checked events in ${tmpdir()} (${messageOf(cause)}); set TMPDIR to a directory with room`;
      misconfigured(message, cause);
    }
    for (const block of this.held) this.writtenSizes.push(block.length);
    this.held = [];
    this.heldBytes = 0;
  }

  async *batches(): AsyncGenerator<LedgerEvent[]> {
    this.checkOpen();
    this.endBlock();
    let position = 0;
    for (const size of this.writtenSizes) {
      const block = Buffer.allocUnsafe(size);
      const read = await this.file?.read(block, 0, size, position);
      if (read?.bytesRead !== size)
        throw new EarmarkError("corrupt", "the temporary copy of the events is cut short");
      position += size;
      yield eventsIn(block);
      this.checkOpen();
    }
    for (const block of this.held) {
      yield eventsIn(block);
      this.checkOpen();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.held = [];
    await this.file?.close();
  }

  private checkOpen(): void {
    if (this.isClosed) throw new Error("the event file is closed");
  }

  private endBlock(): void {
    if (this.sink.length === 0) return;
    this.heldBytes += this.sink.length;
    this.held.push(this.sink.take());
  }
}

/** Unlinked at once, so that not even a killed process leaves people's payments on the disk. */
async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `earmark-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await unlink(path);
  return file;
}

function eventsIn(block: Buffer): LedgerEvent[] {
  const source = new Source(block);
  const events: LedgerEvent[] = [];
  while (source.remaining > 0) events.push(avroEvents.read(source));
  return events;
}
