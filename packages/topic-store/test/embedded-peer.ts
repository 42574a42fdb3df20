// Another process on the same directory, for embedded.test.ts.
import { openEmbeddedTopics } from "../src/index.js";

const [directory, task, topic] = process.argv.slice(2);
const topics = await openEmbeddedTopics(directory);
await topics.ensure([{ name: topic, role: "input" }], 1);

if (task === "own") {
  await topics.join("group", [topic], { assigned: () => {}, failed: () => process.exit(1) });
  for (let count = 0; ; count++) {
    const value = Buffer.from(`${count}`);
    await topics.publish(topic, 0, [{ key: "k", value }]);
    console.log(`acknowledged ${count}`);
  }
}

let published = 0;
try {
  for (; published < 1000; published++) {
    await topics.publish(topic, 0, [{ key: "k", value: Buffer.alloc(100_000) }]);
  }
} catch ({ code, message }) {
  console.log(JSON.stringify({ published, code, message }));
}
await topics.close();
