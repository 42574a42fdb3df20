import { buildBundles } from "./bundling.js";
import { tendLane } from "./lanes.js";
import type { Tick } from "./messages.js";
import { enactResolution } from "./outcomes.js";
import type { PayoutBundle, State } from "./state.js";
import { chooseToSend } from "./turns.js";
import { reconcile } from "./unsure.js";

/** Does all that is due. */
export function tick(state: State, { rail, head }: Tick): void {
  const { queue, now } = state;
  for (const bundle of queue.openBundles()) {
    const { resolution } = bundle.contents;
    if (resolution) enactResolution(state, bundle, resolution);
  }
  reconcile(state);
  // A pause that the rail asked for is not held against its bundles.
  if (rail !== "throttled")
    for (const bundle of queue.timeOut(now, rail === "down")) reportTimeout(state, bundle);
  for (const { key, state: stage, contents } of queue.openBundles())
    if (stage === "queued" && contents.isOutdated)
      state.reportBundle(queue.cancel(key, now), "it was sent before this log was restored");
  for (const ledger of [...state.active]) tendLane(state, state.lane(ledger));
  // With no rail to take them, payouts stay where their users can still release them.
  if (rail !== "up") return;
  buildBundles(state, head);
  const sent = queue.submit(now, head, (queued, most) => chooseToSend(state, queued, most));
  for (const bundle of sent) state.reportBundle(bundle);
}

function reportTimeout(state: State, bundle: PayoutBundle): void {
  if (bundle.state !== "unknown")
    return state.reportBundle(bundle, "the rail did not guarantee it in time");
  const problem = bundle.wasGuaranteed
    ? "the rail guaranteed it, but has not accumulated it in time"
    : "no retries are left, and the rail cannot say that it is dead";
  state.reportBundle(state.queue.annotate(bundle.key, { problem }), problem);
  state.alarm(bundle, "bundle_unknown", problem);
}
