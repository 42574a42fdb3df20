// The ceiling: copies one topic to another and decides nothing. Both kinds fetch the next records
// while the last are being acknowledged.
import { connect } from "node:net";
import { openKafkaTopics } from "@earmark/kafka";
import { createLogger } from "@earmark/runtime";
import kafkajs, { type ISocketFactory, type Message } from "kafkajs";
import { die, serve } from "./serve.js";

/** kafkajs never splits a send, and a broker takes about a megabyte. */
const SEND_BYTES = 900_000;
const RECORD_OVERHEAD_BYTES = 32;
const COMMIT_EVERY_MS = 1000;

interface Route {
  readonly broker: string;
  readonly from: string;
  readonly to: string;
}

async function onKafkajs({ broker, from, to }: Route): Promise<void> {
  const socketFactory: ISocketFactory = ({ host, port, onConnect }) =>
    connect({ host, port, noDelay: true, keepAlive: true }, onConnect);
  const kafka = new kafkajs.Kafka({
    brokers: [broker],
    socketFactory,
    logLevel: kafkajs.logLevel.NOTHING,
    retry: { retries: 10 },
  });
  const producer = kafka.producer({
    idempotent: true,
    createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
  });
  const consumer = kafka.consumer({ groupId: to });
  consumer.on("consumer.crash", ({ payload }) => payload.restart || die(payload.error));
  await Promise.all([producer.connect(), consumer.connect()]);
  await consumer.subscribe({ topic: from, fromBeginning: true });

  let sending: Promise<unknown> = Promise.resolve();
  let committedAt = 0;
  const send = async (messages: Message[], next: number): Promise<void> => {
    await producer.send({ topic: to, acks: -1, messages });
    if (Date.now() < committedAt + COMMIT_EVERY_MS) return;
    committedAt = Date.now();
    consumer.commitOffsets([{ topic: from, partition: 0, offset: String(next) }]).catch(die);
  };
  await consumer.run({
    // Its own commits would cost a round trip after every batch.
    autoCommit: false,
    async eachBatch({ batch }) {
      let messages: Message[] = [];
      let bytes = 0;
      for (const message of batch.messages) {
        messages.push({ key: message.key, value: message.value, partition: 0 });
        bytes += (message.value?.length ?? 0) + RECORD_OVERHEAD_BYTES;
        if (bytes < SEND_BYTES && message !== batch.messages.at(-1)) continue;
        await sending;
        sending = send(messages, Number(message.offset) + 1).catch(die);
        messages = [];
        bytes = 0;
      }
    },
  });
}

async function onOurPort({ broker, from, to }: Route): Promise<void> {
  const topics = await openKafkaTopics({ brokers: [broker], logger: createLogger("warn") });
  const reader = topics.reader(from, 0);
  let sending: Promise<unknown> = Promise.resolve();
  for (let offset = 0; ; ) {
    const { records, next } = await reader.fetch(offset, 5000);
    offset = next;
    if (records.length === 0) continue;
    // The port gives no keys, so this one stands in for the ledger's name.
    const copies = records.map(({ value }) => ({ key: "main", value: value ?? Buffer.alloc(0) }));
    await sending;
    sending = topics.publish(to, 0, copies).catch(die);
  }
}

serve({ kafkajs: onKafkajs, port: (route: Route) => void onOurPort(route).catch(die) });
