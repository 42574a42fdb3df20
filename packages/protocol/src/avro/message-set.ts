import avro from "avsc";
import { InvalidEvent, suggest } from "../invalid-event.js";
import { type Codec, compile } from "./compile.js";
import { singleObjectHeader } from "./fingerprint.js";
import { type RecordSchema, toAvsc } from "./schema.js";
import { Sink } from "./sink.js";
import { malformed, Source } from "./source.js";
import { type AvroType, parseSchema, type Readable } from "./types.js";

export const HEADER_BYTES = 10;

interface Known<Name> {
  readonly name: Name;
  readonly header: Buffer;
  read(source: Source): unknown;
  readonly isCurrent: boolean;
}

export function isSingleObject(bytes: Uint8Array): boolean {
  return bytes[0] === 0xc3 && bytes[1] === 0x01;
}

/** Messages in Avro's single-object encoding. The schema's fingerprint stands for their `type`. */
export class MessageSet<Message extends { readonly type: string }> {
  private readonly sink = new Sink();
  private readonly writers = new Map<
    string,
    { header: Buffer; type: AvroType; codec: Codec<Message> }
  >();
  private readonly known: Known<Message["type"]>[] = [];

  constructor(readonly schemas: Readonly<Record<Message["type"], RecordSchema>>) {
    for (const [name, schema] of Object.entries<RecordSchema>(schemas)) {
      const type = parseSchema(toAvsc(schema));
      const header = singleObjectHeader(type);
      const codec = compile<Message>(schema, name);
      this.writers.set(name, { header, type, codec });
      this.known.push({ name, header, read: codec.read, isCurrent: true });
    }
  }

  /** Also reads records written with this other version of one of the schemas, by Avro's resolution. */
  acceptWriter(avsc: unknown): void {
    const writer = parseSchema(avsc);
    const match = [...this.writers].find(([, { type }]) => type.name === writer.name);
    if (!match) {
      const names = [...this.writers.values()].map(({ type }) => type.name ?? "");
      throw new Error(
        `${writer.name} is not one of our records; ${suggest(writer.name ?? "", names)}`,
      );
    }
    const [name, { type }] = match;
    refuseUnknownFields(type, writer, new Set());
    const reader = type.createResolver(writer) as Readable;
    const read = (source: Source): unknown => ({ type: name, ...(reader._read(source) as object) });
    this.known.push({ name, header: singleObjectHeader(writer), read, isCurrent: false });
  }

  encode(message: Message): Buffer {
    const writer = this.writers.get(message.type);
    if (!writer) throw new TypeError(`no schema for a message of type ${message.type}`);
    this.sink.discard();
    this.sink.writeFixed(writer.header);
    writer.codec.write(this.sink, message);
    return this.sink.take();
  }

  decode(bytes: Buffer): Message {
    const { read } = this.identify(bytes);
    const source = new Source(bytes, HEADER_BYTES);
    let message: unknown;
    try {
      message = read(source);
    } catch (error) {
      if (error instanceof InvalidEvent) throw error;
      malformed(`cannot be read: ${(error as Error).message}`);
    }
    if (source.remaining > 0) malformed(`is followed by ${source.remaining} more bytes`);
    return message as Message;
  }

  /** From the header alone. */
  typeOf(bytes: Buffer): Message["type"] {
    return this.identify(bytes).name;
  }

  /** Whether these bytes were written with the schema that `encode` uses. */
  isCurrent(bytes: Buffer): boolean {
    return isSingleObject(bytes) && this.identify(bytes).isCurrent;
  }

  private identify(bytes: Buffer): Known<Message["type"]> {
    for (const known of this.known) {
      let index = HEADER_BYTES - 1;
      while (index >= 0 && bytes[index] === known.header[index]) index--;
      if (index < 0) return known;
    }
    if (bytes.length < HEADER_BYTES || !isSingleObject(bytes))
      malformed("has no single-object header");
    const fingerprint = bytes.toString("hex", 2, HEADER_BYTES);
    const problem = `no known Avro schema has the fingerprint ${fingerprint}; write with the published .avsc files, or give yours to --writer-schema`;
    throw new InvalidEvent("unknown_schema", null, problem);
  }
}

interface Shape {
  name?: string;
  fields?: { name: string; type: avro.Type }[];
  types?: avro.Type[];
  itemsType?: avro.Type;
}

function recordIn(type: avro.Type): Shape | undefined {
  const shape = type as Shape;
  if (avro.Type.isType(type, "record")) return shape;
  if (shape.itemsType) return recordIn(shape.itemsType);
  return shape.types?.map(recordIn).find(Boolean);
}

/** Resolution would drop a field that we do not know, and a mistyped `covers` must not pass. */
function refuseUnknownFields(reader: avro.Type, writer: avro.Type, seen: Set<Shape>): void {
  const ours = recordIn(reader)?.fields ?? [];
  const theirs = recordIn(writer);
  if (!theirs || seen.has(theirs)) return;
  seen.add(theirs);
  for (const { name, type } of theirs.fields ?? []) {
    const own = ours.find((each) => each.name === name);
    if (!own) {
      const hint =
        ours.length > 0
          ? `; ${suggest(
              name,
              ours.map((each) => each.name),
            )}`
          : "";
      throw new Error(`${theirs.name} has the unknown field "${name}"${hint}`);
    }
    refuseUnknownFields(own.type, type, seen);
  }
}
