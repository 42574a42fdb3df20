import { messageOf } from "@earmark/runtime";
import type { TopicRecord } from "@earmark/topic-store";
import { BrokenFeed } from "../feed.js";

export type Fields = Readonly<Record<string, unknown>>;

/** Kafka Connect's description of a value. */
export interface Schema {
  readonly type?: string;
  readonly name?: string;
  readonly field?: string;
  readonly fields?: readonly Schema[];
  readonly parameters?: Readonly<Record<string, string>>;
}

export interface Envelope {
  readonly payload: Fields;
  readonly schema: Schema | null;
}

/** The only field of what stands for a number that a double would round. It holds the number's text. */
export const EXACT = "#";

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
const SAFE = /^(?:"|-?\d{1,15}$)/;
const JSON_CURE = "set value.converter=org.apache.kafka.connect.json.JsonConverter";

export const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {});

/** Of a string or a number, with every digit. */
export function textOf(value: unknown): string | null {
  if (typeof value === "string" || typeof value === "number") return String(value);
  const exact = fieldsOf(value)[EXACT];
  return typeof exact === "string" ? exact : null;
}

/** Reads the records of one partition, as Kafka Connect's JSON converter writes them. */
export class Envelopes {
  /** Most of a record is its schema, which seldom changes. */
  private last: { start: string; schema: Schema } | null = null;

  /** Null for a tombstone. */
  open({ value, unreadable }: TopicRecord): Envelope | null {
    if (unreadable) throw new BrokenFeed(`it cannot be read (${unreadable.cause})`);
    if (!value) return null;
    if (value[0] === 0)
      throw new BrokenFeed(`it is framed for a schema registry, as Avro is; ${JSON_CURE}`);
    const text = value.toString();
    const { last } = this;
    const isKnown = last !== null && text.startsWith(last.start);
    const whole = parse(
      isKnown ? `{"schema":null,"payload":${text.slice(last.start.length)}` : text,
    );
    const hasSchema = isFields(whole) && "schema" in whole && "payload" in whole;
    const payload = hasSchema ? whole.payload : whole;
    if (payload === null) return null;
    if (!isFields(payload)) throw new BrokenFeed("it is no event of Debezium's");
    if (isKnown) return { payload, schema: last.schema };
    if (!hasSchema || !isFields(whole.schema)) return { payload, schema: null };
    const { schema } = whole;
    this.last = { start: `{"schema":${JSON.stringify(schema)},"payload":`, schema };
    return { payload, schema };
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(
      text.replace(TOKEN, (token) => (SAFE.test(token) ? token : `{"${EXACT}":"${token}"}`)),
    );
  } catch (error) {
    throw new BrokenFeed(`it is not JSON (${messageOf(error).toWellFormed()}); ${JSON_CURE}`);
  }
}
