import {
  atVersion,
  avro,
  EVENT_SCHEMAS,
  type JsonObject,
  jsonSchemaOf,
  LATER_HEADER,
  OUTPUT_SCHEMAS,
  type Output,
  versionsOf,
} from "@earmark/protocol";
import { OUTPUT_TOPICS, topicOfOutput } from "../src/names.js";
import { AFTER_HEADER } from "../src/publisher.js";

const AVRO = "application/vnd.apache.avro+json;version=1.9.0";
const SETTLEMENTS_ONLY = ["settlement", "resync", "limit"];

const ref = (path: string): JsonObject => ({ $ref: `#/${path}` });
const schemaRef = (name: string): JsonObject => ref(`components/schemas/${name}`);

/** A kind as it is on a topic: in JSON, and in each version of its Avro schema that is written. */
function messagesOf(
  type: string,
  schema: avro.RecordSchema,
  isInput: boolean,
): [string, JsonObject][] {
  const { name, doc = "" } = schema;
  const [header, description] = isInput
    ? [
        AFTER_HEADER,
        "The offset of the other input topic below which every record is to be folded first.",
      ]
    : [LATER_HEADER, "The fields that came after this kind's first version, as a JSON object."];
  const common = {
    title: name,
    summary: doc,
    headers: { type: "object", properties: { [header]: { type: "string", description } } },
    bindings: { kafka: { key: { type: "string", description: "The ledger's name." } } },
  };
  const versions = versionsOf(schema).slice(0, isInput ? undefined : 1);
  const inAvro = versions.map((version): [string, JsonObject] => {
    const payload = {
      schemaFormat: AVRO,
      schema: avro.toAvsc(atVersion(schema, version)) as JsonObject,
    };
    const about = "In Avro's single-object encoding, or in Confluent's framing.";
    return [
      `${name}.avro.${version}`,
      { ...common, description: about, contentType: "application/avro", payload },
    ];
  });
  const inJson = {
    ...common,
    name: type,
    contentType: "application/json",
    payload: schemaRef(name),
  };
  return [[`${name}.json`, inJson], ...inAvro];
}

/** The topics, as an AsyncAPI document for those who publish and consume. */
export function asyncApi(version: string): JsonObject {
  const schemas: JsonObject = {};
  const messages: JsonObject = {};
  const add =
    (isInput: boolean) =>
    ([type, schema]: [string, avro.RecordSchema]) => {
      const written = isInput ? schema : atVersion(schema, versionsOf(schema)[0] ?? 1);
      const described = jsonSchemaOf(written, isInput ? "in" : "out", type, schemaRef);
      schemas[schema.name] = {
        ...described,
        required: [...new Set(["type", ...(described.required as string[])])],
      };
      const own = messagesOf(type, schema, isInput);
      Object.assign(messages, Object.fromEntries(own));
      return { type, names: own.map(([name]) => name) };
    };
  const inputs = Object.entries(EVENT_SCHEMAS).map(add(true));
  const outputs = Object.entries(OUTPUT_SCHEMAS).map(add(false));
  const topics = [
    {
      topic: "withdrawals",
      action: "receive",
      kinds: inputs.filter(({ type }) => !SETTLEMENTS_ONLY.includes(type)),
    },
    { topic: "settlements", action: "receive", kinds: inputs },
    ...OUTPUT_TOPICS.map((topic) => ({
      topic,
      action: "send",
      kinds: outputs.filter(({ type }) => topicOfOutput(type as Output["type"]) === topic),
    })),
  ];
  const channels = topics.map(({ topic, kinds }) => [
    topic,
    {
      address: `{prefix}.${topic}`,
      parameters: { prefix: { default: "earmark", description: "As --topic-prefix." } },
      messages: Object.fromEntries(
        kinds
          .flatMap(({ names }) => names)
          .map((name) => [name, ref(`components/messages/${name}`)]),
      ),
    },
  ]);
  return {
    asyncapi: "3.0.0",
    info: {
      title: "Earmark's topics",
      version,
      description:
        "Produce with the ledger as the key and Java's partitioner. Consume with isolation.level=read_committed, and skip kinds that you do not know.",
    },
    servers: { kafka: { host: "localhost:9092", protocol: "kafka" } },
    channels: Object.fromEntries(channels),
    operations: Object.fromEntries(
      topics.map(({ topic, action }) => [topic, { action, channel: ref(`channels/${topic}`) }]),
    ),
    components: { messages, schemas },
  };
}
