import { present } from "@earmark/core";
import avro from "avsc";
import { InvalidEvent, suggest } from "../invalid-event.js";
import { type Codec, compile } from "./compile.js";
import { singleObjectHeader } from "./fingerprint.js";
import { type RecordSchema, toAvsc } from "./schema.js";
import { Sink } from "./sink.js";
import { malformed, Source } from "./source.js";
import { type AvroType, parseSchema, type Readable } from "./types.js";
import { atVersion, versionFinder, versionsOf, withBlanks } from "./versions.js";

export const HEADER_BYTES = 10;

/** One way in which a kind of message can be written. */
interface Form<Name> {
  readonly name: Name;
  readonly header: Buffer;
  read(source: Source): unknown;
  /** Null for a schema that is not ours. */
  readonly version: number | null;
}

interface Kind<Message> {
  readonly newest: AvroType;
  readonly versionOf: (message: Message) => number;
  /** Newest first. */
  readonly writers: readonly {
    version: number;
    avsc: object;
    header: Buffer;
    codec: Codec<Message>;
  }[];
}

/** One version of one of our schemas, as others are told it. */
export interface Published<Type = string> {
  readonly type: Type;
  /** The record's full name. */
  readonly name: string;
  readonly avsc: object;
  /** In hex. */
  readonly fingerprint: string;
  readonly earlier: Published<Type> | undefined;
}

export function isSingleObject(bytes: Uint8Array): boolean {
  return bytes[0] === 0xc3 && bytes[1] === 0x01;
}

/**
 * Messages in Avro's single-object encoding. The schema's fingerprint stands for their `type`. Each is
 * written in the lowest version that holds it, so its bytes never change when its schema grows.
 */
export class MessageSet<Message extends { readonly type: string }> {
  private readonly sink = new Sink();
  private readonly kinds = new Map<string, Kind<Message>>();
  private readonly forms: Form<Message["type"]>[] = [];

  constructor(readonly schemas: Readonly<Record<Message["type"], RecordSchema>>) {
    for (const [name, declared] of Object.entries<RecordSchema>(schemas)) {
      const writers = versionsOf(declared)
        .toReversed()
        .map((version) => {
          const schema = atVersion(declared, version);
          const avsc = toAvsc(schema);
          const type = parseSchema(avsc);
          return {
            version,
            avsc,
            type,
            header: singleObjectHeader(type),
            codec: compile<Message>(schema, name),
          };
        });
      this.kinds.set(name, {
        newest: present(writers[0]).type,
        versionOf: versionFinder(declared),
        writers,
      });
      for (const { header, codec, version } of writers)
        this.forms.push({ name, header, read: codec.read, version });
    }
  }

  /** Each kind's versions, oldest first. */
  get published(): Published<Message["type"]>[] {
    return [...this.kinds].flatMap(([type, { newest, writers }]) => {
      let earlier: Published<Message["type"]> | undefined;
      return writers.toReversed().map(({ avsc, header }) => {
        const fingerprint = header.toString("hex", 2);
        earlier = { type, name: present(newest.name), avsc, fingerprint, earlier };
        return earlier;
      });
    });
  }

  /** Also reads records written with a sender's own form of one of the schemas, by Avro's resolution. */
  acceptWriter(avsc: unknown): void {
    this.forms.push(this.resolve(parseSchema(avsc)));
  }

  /** Turns plain Avro in a sender's form into a single-object record in ours. */
  translatorFrom(writer: AvroType): (body: Buffer) => Buffer {
    const form = this.resolve(writer);
    return this.formOf(form.header)?.version
      ? (body) => Buffer.concat([form.header, body])
      : (body) => this.encode(this.readToEnd(form, new Source(body)));
  }

  private resolve(writer: AvroType): Form<Message["type"]> {
    const match = [...this.kinds].find(([, { newest }]) => newest.name === writer.name);
    if (!match) {
      const names = [...this.kinds.values()].map(({ newest }) => newest.name ?? "");
      throw new Error(
        `${writer.name ?? writer.typeName} is not one of our records; ${suggest(writer.name ?? "", names)}`,
      );
    }
    const [name, { newest }] = match;
    refuseUnknownFields(newest, writer, new Set());
    const reader = newest.createResolver(writer) as Readable;
    // Through our own form, which leaves out the later fields that resolution sets to null.
    const read = (source: Source): unknown =>
      this.decode(this.encode({ type: name, ...(reader._read(source) as object) } as Message));
    return { name, header: singleObjectHeader(writer), read, version: null };
  }

  /** Fields that came after the version `atMost` are left out, and those that it required are filled. */
  encode(message: Message, atMost?: number): Buffer {
    this.sink.discard();
    this.write(this.sink, message, atMost);
    return this.sink.take();
  }

  write(sink: Sink, message: Message, atMost = Number.POSITIVE_INFINITY): void {
    const kind = this.kinds.get(message.type);
    const needed = kind?.versionOf(message) ?? 0;
    const wanted = Math.min(atMost, needed);
    for (const { version, header, codec } of kind?.writers ?? []) {
      if (version > wanted) continue;
      sink.writeFixed(header);
      const schema = this.schemas[message.type as Message["type"]];
      return codec.write(sink, wanted < needed ? withBlanks(schema, message, wanted) : message);
    }
    throw new TypeError(`no schema for a message of type ${message.type}`);
  }

  /** The lowest that holds it whole. */
  versionFor(message: Message): number {
    return present(this.kinds.get(message.type)).versionOf(message);
  }

  /** The next of several that stand one after another. */
  read(source: Source): Message {
    const form = this.identify(source.bytes, source.position);
    source.position += HEADER_BYTES;
    return this.readBody(form, source);
  }

  decode(bytes: Buffer): Message {
    return this.readToEnd(this.identify(bytes), new Source(bytes, HEADER_BYTES));
  }

  private readToEnd(form: Form<Message["type"]>, source: Source): Message {
    const message = this.readBody(form, source);
    if (source.remaining > 0) malformed(`is followed by ${source.remaining} more bytes`);
    return message;
  }

  private readBody({ read }: Form<Message["type"]>, source: Source): Message {
    try {
      return read(source) as Message;
    } catch (error) {
      if (error instanceof InvalidEvent) throw error;
      malformed(`cannot be read: ${(error as Error).message}`);
    }
  }

  /** From the header alone. */
  typeOf(bytes: Buffer): Message["type"] {
    return this.identify(bytes).name;
  }

  /** Which of our versions these bytes were written in; null if in none. */
  versionOf(bytes: Buffer): number | null {
    return isSingleObject(bytes) ? this.identify(bytes).version : null;
  }

  /** Whether the header is of one of these schemas. */
  knows(bytes: Buffer): boolean {
    return this.formOf(bytes) !== undefined;
  }

  private formOf(bytes: Buffer, at = 0): Form<Message["type"]> | undefined {
    for (const form of this.forms) {
      let index = HEADER_BYTES - 1;
      while (index >= 0 && bytes[at + index] === form.header[index]) index--;
      if (index < 0) return form;
    }
  }

  private identify(all: Buffer, at = 0): Form<Message["type"]> {
    const form = this.formOf(all, at);
    if (form) return form;
    const bytes = all.subarray(at);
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
