import { Caller, questionFrom } from "../src/index.js";

export const withdrawal = (id, more = {}) =>
  questionFrom("withdrawal", { id, reservations: [{ account: "alice", amount: 1 }], ...more });

/** A caller whose transport is a stand-in: it keeps each call, and lets `react` answer it. */
export function standIn(react = (_call) => {}, options = {}) {
  const sent = [];
  const transport = {
    send(call) {
      sent.push(call);
      queueMicrotask(() => react(call));
    },
    forget() {},
    close: async () => {},
  };
  return { sent, caller: new Caller(transport, options) };
}
