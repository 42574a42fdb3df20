import { expect, test } from "vitest";
import { newBook, settle, withdraw } from "./support.js";

const BARE = {
  sender: null,
  nonce: null,
  feeRate: null,
  gasLimit: null,
  payload: "",
  footprint: null,
};
const ask = (book, payout) =>
  book.fold(
    withdraw("w", null, { a: 1n }, { payout: { ...BARE, destination: "x", ...payout } }),
    1,
  )[0];

function funded(settings) {
  const book = newBook(settings);
  book.fold(settle("funds", { a: 9n }), 1);
  return book;
}

test.each([
  ["any", "whatever", null],
  ["evm", "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92266", null],
  ["evm", "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266", null],
  ["evm", "0xF39FD6E51AAD88F6F4CE6AB8827279CFFFB92266", null],
  ["evm", "0xf39Fd6e51aad88F6F4ce6aB8827279cffFb92267", "checksum"],
  ["evm", "0xF39Fd6e51aad88F6F4ce6aB8827279cffFb92266", "checksum"],
  ["evm", "0xf39fd6e51aad88f6f4ce6ab8827279cfffb9226", "40 hexadecimal"],
  ["evm", `0x${"0".repeat(40)}`, "zero address"],
  ["iban", "DE89370400440532013000", null],
  ["iban", "GB29NWBK60161331926819", null],
  ["iban", "DE89370400440532031000", "checksum"],
  ["iban", "DE89 3704 0044 0532 0130 00", "without spaces"],
])("with %s destinations, %s", (payoutDestinations, destination, fault) => {
  expect(ask(funded({ payoutDestinations }), { destination })).toMatchObject(
    fault
      ? { code: "payout_invalid", message: expect.stringContaining(fault) }
      : { outcome: "SufficientBalance" },
  );
});

test.each([{ feeRate: 0n }, { gasLimit: 0 }, { sender: "s" }])(
  "a repeat that gives what was left out conflicts: %o",
  (given) => {
    const book = funded({ payoutMinFeeRate: 0n });
    ask(book, {});
    expect([ask(book, {}).outcome, ask(book, given).code]).toEqual([
      "AlreadyExecuted",
      "id_conflict",
    ]);
  },
);
