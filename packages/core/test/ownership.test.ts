import { describe, test } from "vitest";
import {
  abort,
  amend,
  block,
  commit,
  given,
  hold,
  release,
  sent,
  settle,
  voidOf,
  withdraw,
  withSettings,
} from "./support.js";

const confined = (name) => (event) => sent({ name, ownOnly: true }, event);
const [shop, kiosk] = ["shop", "kiosk"].map(confined);
const free = (name, event) => sent({ name, ownOnly: false }, event);
const funds = settle("deposit", { ann: 100n });
const payout = {
  destination: "d",
  sender: "s",
  nonce: null,
  feeRate: 10n ** 10n,
  gasLimit: 1,
  payload: "",
  footprint: null,
};
const aHold = hold("w", { ann: 10n });
const aPayout = { ...aHold, payout };

describe.each([
  ["release a hold", aHold, release("w")],
  ["commit a hold", aHold, commit("w")],
  ["amend a hold", aHold, amend("w", "a", { ann: 5n })],
  ["abort a hold", aHold, abort("w")],
  ["void an approval", withdraw("w", null, { ann: 10n }), voidOf("w")],
  ["release a payout", aPayout, release("w")],
  ["commit a payout", aPayout, commit("w", { payout: true })],
  ["abort a payout", aPayout, abort("w", { payout: true })],
])("to %s", (_, withdrawal, action) => {
  const done = `w ${action.type} done`;

  test("a confined token must have made it", () => {
    for (const made of [shop(withdrawal), free("office", withdrawal), withdrawal]) {
      given(funds, made)
        .when(kiosk(action))
        .expect("rejected not_owner")
        .expectBalance("ann", 100n, 10n);
    }
    for (const made of [shop(withdrawal), free("shop", withdrawal)])
      given(funds, made).when(shop(action)).expect(done);
  });

  test("any other sender may", () => {
    for (const asked of [free("office", action), action])
      given(funds, shop(withdrawal)).when(asked).expect(done);
  });
});

test("a withdrawal is its sender's while it waits, and once it is approved", () => {
  given(shop(withdraw("w", 1, { ann: 10n }, { holdMs: 1000 })))
    .when(kiosk(release("w")), kiosk(abort("w")), kiosk(voidOf("w")))
    .expect("rejected not_owner", "rejected not_owner", "rejected not_owner")
    .given(block(1, { ann: 10n }))
    .when(kiosk(commit("w")), shop(commit("w")))
    .expect("rejected not_owner", "w commit done");
});

test("sending another's withdrawal again is a repeat, and does not make it one's own", () => {
  given(funds, shop(aHold))
    .when(kiosk(aHold), kiosk(release("w")), shop(release("w")))
    .expect("w duplicate", "rejected not_owner", "w release done");
});

test("each withdrawal of a batch is the sender's", () => {
  const { type: _, ledger, version, ...item } = aHold;
  given(funds, shop({ type: "batch", ledger, version, withdrawals: [item] }))
    .when(kiosk(release("w")), shop(release("w")))
    .expect("rejected not_owner", "w release done");
});

test("an owner outlasts the window of ids", () => {
  withSettings({ idWindow: 1 })
    .given(funds, shop(aHold), ...["a", "b", "c"].map((id) => withdraw(id, null, { bob: 1n })))
    .when(kiosk(release("w")), shop(release("w")))
    .expect("rejected not_owner", "w release done");
});

describe.each([release, abort, voidOf].map((make) => make("w")))(
  "a confined token's $type of an id that has not come",
  (early) => {
    test("refuses its own withdrawal, and no one else's", () => {
      given(funds, kiosk(early)).when(kiosk(aHold)).expect("w released");
      for (const other of [shop(aHold), free("office", aHold), aHold]) {
        given(funds, kiosk(early))
          .when(other, other, kiosk(early))
          .expect("w approved", "w duplicate", "rejected not_owner");
      }
    });

    test("does not refuse another's withdrawal that has to wait", () => {
      const waiting = shop(withdraw("w", 1, { ann: 10n }));
      given(kiosk(early), waiting, block(1, { ann: 10n }))
        .when(waiting, shop(voidOf("w")))
        .expect("w duplicate", "w void done");
    });

    test("neither hides nor undoes another's, or the news that it was paid", () => {
      const paid = settle("paid", {}, { covers: { ids: ["w"] } });
      for (const [other, line] of [
        [shop(early), "w released"],
        [early, "w released"],
        [paid, "w covered"],
      ]) {
        given(funds, kiosk(early), other).when(shop(aHold)).expect(line);
        given(funds, other, kiosk(early)).when(shop(aHold)).expect(line);
      }
    });

    test("outlasts another's withdrawal that is rejected", () => {
      given(funds, kiosk(early))
        .when(shop({ ...aPayout, payout: { ...payout, gasLimit: 0 } }), kiosk(aHold))
        .expect("rejected payout_invalid", "w released");
    });
  },
);
