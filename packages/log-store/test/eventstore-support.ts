import { BACKWARDS, END, EventStoreDBClient } from "@eventstore/db-client";
import { onTestFinished } from "vitest";

/** The bare client, as an operator would use it. It keeps to plain Append. */
export function operator(url) {
  const client = EventStoreDBClient.connectionString(url.replace(/^kurrentdb/, "esdb"));
  client.supports = async () => false;
  onTestFinished(() => client.dispose());
  return client;
}

/** The revisions that a read gives, or the type of its error. */
export async function revisionsOf(client, stream, isBackwards = false) {
  const revisions = [];
  const options = isBackwards ? { direction: BACKWARDS, fromRevision: END } : {};
  try {
    for await (const { event } of client.readStream(stream, { ...options, requiresLeader: true }))
      revisions.push(Number(event.revision));
    return revisions.sort();
  } catch (error) {
    return error.type;
  }
}

const expire = async (client, stream) => {
  await client.setStreamMetadata(stream, { maxAge: 1 });
  while ((await revisionsOf(client, stream)).length > 0)
    await new Promise((resolve) => setTimeout(resolve, 100));
};

/** The ways in which a stream loses all its events. */
export const LOSSES = {
  "soft-deleted": (client, stream) => client.deleteStream(stream),
  expired: expire,
  "truncated past its end": (client, stream) =>
    client.setStreamMetadata(stream, { truncateBefore: 1000 }),
  tombstoned: (client, stream) => client.tombstoneStream(stream),
};
