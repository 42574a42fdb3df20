import { BundleQueue, Dispatch, PayoutPool } from "@earmark/dispatcher-core";
import { expect, vi } from "vitest";

/** Has `change` alter the arguments of a method. */
export function tamper(Class, method, change) {
  const original = Class.prototype[method];
  vi.spyOn(Class.prototype, method).mockImplementation(function (...args) {
    return original.apply(this, change.call(this, ...args) ?? args);
  });
}

/** Fails unless some seed shows the bug to its check. `first` only saves time. */
export async function expectCaught(simulate, first, fault) {
  for (const seed of new Set([first, ...Array(30).keys()])) {
    const failure = await simulate(seed).then(
      () => "",
      ({ message }) => message,
    );
    if (failure.includes(fault)) return;
  }
  expect.fail(`no seed fails with "${fault}"`);
}

/** Each is a bug, the check that must see it, a seed to try first, and how it is planted. */
export const PLANTED = [
  [
    "a bundle is split or failed before its key is barred",
    "to include",
    2,
    () =>
      tamper(Dispatch, "fold", function (input, time) {
        const isBarring = input.type === "Signal" && this.bundle(input.key)?.version > 1;
        return [isBarring && input.state === "pending" ? { ...input, state: "dead" } : input, time];
      }),
  ],
  [
    "the halves of a bundle do not wait for each other",
    "in conflict",
    3,
    () =>
      tamper(BundleQueue, "enqueuePart", function (whole, ...rest) {
        return [{ ...whole, partOf: this.nextNumber }, ...rest];
      }),
  ],
  [
    "a gap of any width is given up on",
    "paid a typo",
    1,
    () =>
      tamper(PayoutPool, "closeGaps", function () {
        this.settings = { ...this.settings, maxNonceGap: Infinity };
      }),
  ],
  [
    "timeouts run in a pause",
    "moved in a pause",
    1,
    () =>
      tamper(BundleQueue, "timeOut", function () {
        this.isHeld = () => false;
      }),
  ],
];
