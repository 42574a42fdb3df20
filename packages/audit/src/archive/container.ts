import { randomBytes } from "node:crypto";
import type { FileHandle } from "node:fs/promises";
import { promisify } from "node:util";
import { deflateRaw, inflateRaw } from "node:zlib";
import { parseSchema, Sink, Source } from "@earmark/protocol";
import { messageOf } from "@earmark/runtime";

// Avro's object container file. avsc's own reader takes a file cut short for a whole one, and
// allocates whatever a damaged length claims.

const MAGIC = Buffer.from("Obj\x01", "latin1");
const SYNC_BYTES = 16;
const BLOCK_BYTES = 2 ** 20;
/** What is held of another tool's block, packed or not, and of a header. */
const LARGEST_BLOCK_BYTES = 64 * 2 ** 20;
const LARGEST_HEADER_BYTES = 2 ** 20;
/** Two longs. */
const BLOCK_PREFIX_BYTES = 20;

const metadataType = parseSchema({ type: "map", values: "bytes" });

/** The file is not what was written. */
export class ContainerFault extends Error {}

export class ContainerWriter {
  private readonly sync = randomBytes(SYNC_BYTES);
  private records: Buffer[] = [];
  private bytes = 0;

  constructor(private readonly file: FileHandle) {}

  async begin(metadata: Readonly<Record<string, string>>): Promise<void> {
    const sink = new Sink();
    const entries = Object.entries({ ...metadata, "avro.codec": "deflate" });
    metadataType._write(
      sink,
      Object.fromEntries(entries.map(([key, text]) => [key, Buffer.from(text)])),
    );
    await this.file.writeFile(Buffer.concat([MAGIC, sink.take(), this.sync]));
  }

  async add(record: Buffer): Promise<void> {
    this.records.push(record);
    this.bytes += record.length;
    if (this.bytes >= BLOCK_BYTES) await this.flush();
  }

  async flush(): Promise<void> {
    if (this.records.length === 0) return;
    const packed = await promisify(deflateRaw)(Buffer.concat(this.records), { level: 1 });
    const sink = new Sink();
    sink.writeLong(this.records.length);
    sink.writeLong(packed.length);
    [this.records, this.bytes] = [[], 0];
    await this.file.writeFile(Buffer.concat([sink.take(), packed, this.sync]));
  }
}

export interface Block {
  /** Where it starts in the file. */
  readonly offset: number;
  readonly count: number;
  readonly records: Source;
}

export class ContainerReader {
  private constructor(
    private readonly file: FileHandle,
    readonly metadata: Readonly<Record<string, Buffer>>,
    private readonly sync: Buffer,
    private offset: number,
  ) {}

  /** Null if the file is no Avro container at all. */
  static async open(file: FileHandle): Promise<ContainerReader | null> {
    const bytes = await readAt(file, 0, LARGEST_HEADER_BYTES);
    if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) return null;
    const source = new Source(bytes, MAGIC.length);
    const metadata = orFault(
      "its header",
      () => metadataType._read(source) as Record<string, Buffer>,
    );
    const end = source.position + SYNC_BYTES;
    if (bytes.length < end) throw new ContainerFault("the file is cut off within its header");
    const codec = String(metadata["avro.codec"] ?? "null");
    if (codec !== "deflate" && codec !== "null") {
      throw new ContainerFault(
        `its header names the codec ${JSON.stringify(codec.slice(0, 40))}, not deflate`,
      );
    }
    return new ContainerReader(file, metadata, bytes.subarray(source.position, end), end);
  }

  /** Null at the end of the file. */
  async next(): Promise<Block | null> {
    const { file, offset } = this;
    const block = `the block at byte ${offset}`;
    const prefix = new Source(await readAt(file, offset, BLOCK_PREFIX_BYTES));
    if (prefix.remaining === 0) return null;
    const cutOff = new ContainerFault(`the file is cut off within ${block}`);
    if (prefix.remaining <= SYNC_BYTES) throw cutOff;
    const [count, size] = orFault(block, () => [prefix.readLong(), prefix.readLong()] as const);
    if (count < 0 || size < 0 || size > LARGEST_BLOCK_BYTES) {
      throw new ContainerFault(`${block} claims ${count} records in ${size} bytes`);
    }

    const bytes = await readAt(file, offset + prefix.position, size + SYNC_BYTES);
    if (bytes.length < size + SYNC_BYTES) throw cutOff;
    if (!bytes.subarray(size).equals(this.sync)) {
      throw new ContainerFault(`${block} does not end with the file's marker`);
    }
    this.offset += prefix.position + bytes.length;
    try {
      return { offset, count, records: new Source(await this.unpack(bytes.subarray(0, size))) };
    } catch (error) {
      throw new ContainerFault(`${block} is damaged (${messageOf(error)})`);
    }
  }

  private async unpack(bytes: Buffer): Promise<Buffer> {
    if (String(this.metadata["avro.codec"]) !== "deflate") return bytes;
    const options = { maxOutputLength: LARGEST_BLOCK_BYTES, chunkSize: 256 * 1024 };
    return promisify(inflateRaw)(bytes, options);
  }
}

export function orFault<T>(part: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw new ContainerFault(`${part} is damaged (${messageOf(error)})`);
  }
}

/** Shorter than `length` only at the end of the file. */
async function readAt(file: FileHandle, offset: number, length: number): Promise<Buffer> {
  const buffer = Buffer.allocUnsafe(length);
  for (let filled = 0; filled < length; ) {
    const { bytesRead } = await file.read(buffer, filled, length - filled, offset + filled);
    if (bytesRead === 0) return buffer.subarray(0, filled);
    filled += bytesRead;
  }
  return buffer;
}
