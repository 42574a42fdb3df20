import type { Payout } from "./events.js";
import type { DestinationKind } from "./settings.js";
import type { Primitives, State } from "./state.js";

/** The checks that need no history, made before any money is reserved. */
export function payoutFault({ settings, primitives }: State, payout: Payout): string | null {
  if (payout.gasLimit === 0) return "payout.gasLimit must be above 0";
  if (payout.feeRate !== null && payout.feeRate < settings.payoutMinFeeRate) {
    return `payout.feeRate ${payout.feeRate} is below the minimum of ${settings.payoutMinFeeRate}`;
  }
  const size = utf8Length(payout.payload);
  if (size > settings.payoutMaxPayloadBytes) {
    return `payout.payload has ${size} bytes, above the limit of ${settings.payoutMaxPayloadBytes}`;
  }
  const fault = DESTINATION_FAULTS[settings.payoutDestinations ?? "any"];
  return fault(payout.destination, primitives);
}

function utf8Length(text: string): number {
  let length = text.length;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    // Each half of a surrogate pair stands for two of its four bytes.
    if (unit >= 0x80) length += unit < 0x800 || (unit & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}

type Fault = (destination: string, primitives: Primitives) => string | null;

const MISTYPED = "payout.destination fails its checksum, so it may be mistyped";

/** By EIP-55, a letter is a capital where the address's hash has a digit of 8 or more. */
const evmFault: Fault = (destination, { keccak }) => {
  if (!/^0x[0-9a-fA-F]{40}$/.test(destination))
    return "payout.destination must be an address: 0x and 40 hexadecimal digits";
  const digits = destination.slice(2);
  const small = digits.toLowerCase();
  if (/^0+$/.test(digits)) return "payout.destination is the zero address, which nobody owns";
  // An address in one case carries no checksum.
  if (digits === small || digits === digits.toUpperCase()) return null;
  const hash = keccak(Uint8Array.from(small, (digit) => digit.charCodeAt(0)));
  const spelled = Array.from(small, (digit, index) =>
    (hash[index >> 1] ?? 0) & (index % 2 ? 0x08 : 0x80) ? digit.toUpperCase() : digit,
  );
  return spelled.join("") === digits ? null : MISTYPED;
};

/** With its first four characters moved to the end, and A to Z as 10 to 35, it is 1 modulo 97. */
const ibanFault: Fault = (destination) => {
  if (!/^[A-Z]{2}\d{2}[A-Z0-9]{11,30}$/.test(destination))
    return "payout.destination must be an IBAN, in capitals and without spaces";
  const turned = destination.slice(4) + destination.slice(0, 4);
  const number = turned.replaceAll(/[A-Z]/g, (letter) => String(Number.parseInt(letter, 36)));
  return BigInt(number) % 97n === 1n ? null : MISTYPED;
};

const DESTINATION_FAULTS: Record<DestinationKind, Fault> = {
  any: () => null,
  evm: evmFault,
  iban: ibanFault,
};
