import { Caller, questionFrom } from "../src/index.js";

export const withdrawal = (id, more = {}) =>
  questionFrom("withdrawal", { id, reservations: [{ account: "alice", amount: 1 }], ...more });

/** A caller whose transport is a stand-in: it keeps each call, and lets `react` answer each question. */
export function standIn(react = (_call) => {}, options = {}) {
  const sent = [];
  const transport = {
    send(call) {
      sent.push(call);
      for (const [index, event] of call.events.entries()) {
        const question = {
          event,
          answer: (answer) => call.answer(index, answer),
          waiting: (notice) => call.waiting(index, notice),
          fail: (error) => call.fail(error, index),
        };
        queueMicrotask(() => react(question));
      }
    },
    forget() {},
    close: async () => {},
  };
  return { sent, caller: new Caller(transport, options) };
}
