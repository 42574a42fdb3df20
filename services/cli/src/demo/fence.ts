import type { Topics } from "@earmark/topic-store";
import type { Layout } from "@earmark/topics";
import { requireDemoLedger } from "./scenery.js";

/** The same topics, but a record for a real ledger is refused. All of the demo publishes through it. */
export function demoLedgersOnly(layout: Layout): Layout {
  const real = layout.topics;
  const publish: Topics["publish"] = async (topic, partition, records) => {
    for (const { key } of records) requireDemoLedger(key);
    return real.publish(topic, partition, records);
  };
  const topics = new Proxy(real, {
    get: (_, name: keyof Topics) => (name === "publish" ? publish : real[name]?.bind(real)),
  });
  return { ...layout, topics };
}
