import { misconfigured } from "@earmark/runtime";
import { Endpoint, runWebhooks } from "@earmark/webhooks";
import { commaSeparated, flag, grouped } from "../flags.js";
import { awaitStores, type Service } from "./service.js";

interface WebhookFlags {
  readonly webhookUrl?: string;
  readonly webhookSecret?: string;
  readonly webhookFrom: "start" | "now";
}

export const webhooks: Service<WebhookFlags> = {
  name: "webhooks",
  summary: "post decisions, hold changes and alarms to a URL",
  examples: ["earmark webhooks --webhook-url https://shop.example/earmark"],
  usual: "--webhook-url --webhook-secret --webhook-from",
  details: "They are signed as Standard Webhooks, and each is sent until it is taken.",
  flags: () =>
    grouped("Webhooks", [
      flag("--webhook-url <url>", "the receiver; serve sends none without one"),
      flag("--webhook-secret <secrets>", "whsec_…, or two with a comma; prefer the variable"),
      flag("--webhook-from <place>", "where in the log to begin, the first time")
        .choices(["now", "start"])
        .default("now"),
    ]),
  isWanted: (flags) => flags.webhookUrl !== undefined,
  async run(context, signal) {
    const { webhookUrl, webhookSecret = "", webhookFrom: from } = context.flags;
    const url = webhookUrl ?? misconfigured("webhooks need --webhook-url URL");
    const endpoint = new Endpoint(url, commaSeparated(webhookSecret));
    const stores = await awaitStores(context, "webhooks", signal);
    if (stores)
      await runWebhooks(
        context.environment,
        stores.layout,
        stores.journals,
        { endpoint, from },
        signal,
      );
  },
};
