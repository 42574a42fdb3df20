import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { openEmbeddedTopics } from "@earmark/topic-store";
import { afterAll, describe, expect, test } from "vitest";
import { cleanUp, temporaryDirectory } from "../support/cli.js";
import { AFTER, BEFORE, tell, timeless } from "./story.js";
import { noRelease, released, today } from "./support.js";

afterAll(cleanUp);

const TOPICS = ["withdrawals", "settlements", "decisions", "activity", "rejected"];

/** The header of Avro's single-object encoding: a marker, then the schema's CRC-64-AVRO. */
function headerOf(type) {
  const empty = 0xc15d213aa4d7a795n;
  let crc = empty;
  for (const byte of Buffer.from(JSON.stringify(type.schema()))) {
    crc ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? empty : 0n);
  }
  const header = Buffer.from([0xc3, 0x01, ...Buffer.alloc(8)]);
  header.writeBigUInt64LE(crc, 2);
  return header.toString("hex");
}

/** By header. None of our code reads with them: only the files, and the avsc package. */
function releasedSchemas() {
  const { Type } = createRequire(join(released.root, "package.json"))("avsc");
  const directory = join(released.root, "schemas");
  const types = readdirSync(directory).map((name) =>
    Type.forSchema(JSON.parse(readFileSync(join(directory, name), "utf8"))),
  );
  return new Map(types.map((type) => [headerOf(type), type]));
}

/** Every record that the whole story leaves on the topics. */
async function consumed(product, schemas) {
  const data = temporaryDirectory();
  await tell(
    product,
    [...BEFORE, ...AFTER],
    ["--data", data],
    product === today ? ["--keep-topics"] : [],
  );
  const store = await openEmbeddedTopics(data);
  const decoded = [];
  try {
    for (const topic of TOPICS) {
      const reader = store.reader(`earmark.${topic}`, 0);
      const { records, next, stable } = await reader.fetch(0, 0);
      await reader.close();
      expect(next).toBe(stable);
      for (const { offset, value } of records) {
        const type = schemas.get(value.toString("hex", 0, 10));
        expect(type, `the schema of record ${offset} of ${topic}`).toBeDefined();
        decoded.push({ topic, kind: type.name, fields: type.fromBuffer(value.subarray(10)) });
      }
    }
  } finally {
    await store.close();
  }
  return timeless(decoded);
}

describe.skipIf(noRelease)("a consumer that has only the release's schema files", () => {
  test("reads the same from today's topics, as long as nothing later is used", async () => {
    const schemas = releasedSchemas();
    const [then, now] = await Promise.all([consumed(released, schemas), consumed(today, schemas)]);
    expect(new Set(then.map(({ kind }) => kind)).size).toBe(schemas.size);
    expect(now).toEqual(then);
  });
});
