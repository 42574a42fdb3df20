import { quote } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import { checksumAddress } from "viem";
import type { EvmChainOptions, Hex } from "./options.js";

/** A token's address, in small letters like every address here, or the chain's own coin. */
export type Asset = Hex | "coin";

export const lower = (hex: string): Hex => hex.toLowerCase() as Hex;

/** Why `text` is no address, if it is none. Letters of one case carry no checksum. */
export function addressFault(text: string): string | null {
  if (!/^0x[0-9a-fA-F]{40}$/.test(text)) return "is not 0x and 40 hexadecimal digits";
  const isMixed = /[a-f]/.test(text) && /[A-F]/.test(text);
  return isMixed && checksumAddress(text as Hex) !== text ? "has a wrong checksum" : null;
}

export function addressOf(what: string, text: string): Hex {
  const fault = addressFault(text);
  return fault ? misconfigured(`${what} ${fault}`) : lower(text);
}

export function assetsOf({ assets }: EvmChainOptions): Map<string, Asset> {
  return new Map(
    Object.entries(assets).map(([ledger, asset]) => [
      ledger,
      asset === "coin"
        ? asset
        : addressOf(`the asset of ${quote(ledger)} is not "coin", and as an address it`, asset),
    ]),
  );
}
