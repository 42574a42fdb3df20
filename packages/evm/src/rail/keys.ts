import { createDecipheriv, pbkdf2Sync } from "node:crypto";
import { readFileSync } from "node:fs";
import { messageOf, misconfigured, registerSecret } from "@earmark/runtime";
import { scrypt } from "@noble/hashes/scrypt";
import { keccak256 } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { addressOf } from "../addresses.js";
import type { EvmRailOptions, EvmSigner } from "../options.js";

// No error here has a cause or quotes its input: a library's message may hold the key.

export function signerOf({ key, keystore, password, signer }: EvmRailOptions): EvmSigner {
  if ([key, keystore, signer].filter((each) => each !== undefined).length !== 1)
    misconfigured("a wallet needs a key, a keystore or a signer, and only one of them");
  if (keystore !== undefined) return accountOf(keyIn(keystore, password));
  if (key !== undefined) return accountOf(String(key));
  if (typeof signer?.signTransaction !== "function")
    misconfigured("a signer needs an address, and signTransaction");
  addressOf("the signer's address", signer.address);
  return signer;
}

function accountOf(key: string): EvmSigner {
  const digits = key.trim().replace(/^0x/i, "");
  for (const form of [digits, digits.toLowerCase()]) registerSecret(form);
  try {
    return privateKeyToAccount(`0x${digits}`);
  } catch {
    return misconfigured("the wallet's key is no private key of 64 hexadecimal digits");
  }
}

/** Web3 Secret Storage, version 3, as geth and cast write it. */
function keyIn(path: string, password: string | undefined): string {
  if (password === undefined) misconfigured("a keystore needs its password");
  registerSecret(password);
  let text: string;
  try {
    text = readFileSync(path, "utf8");
  } catch (error) {
    const isKey = /^(0x)?[0-9a-f]{64}$/i.test(path);
    return misconfigured(
      isKey ? "a keystore is a file, not a key" : `cannot read the keystore: ${messageOf(error)}`,
    );
  }
  let key: string | null;
  try {
    key = decrypt(text, password);
  } catch {
    return misconfigured(`${path} is no keystore of version 3, with scrypt or PBKDF2`);
  }
  return key ?? misconfigured(`the password does not open ${path}`);
}

function decrypt(text: string, password: string): string | null {
  const file = JSON.parse(text.replace(/^\uFEFF/, ""));
  const { cipher, cipherparams, ciphertext, kdf, kdfparams, mac } = file.crypto ?? file.Crypto;
  const bytes = (hex: string): Buffer => Buffer.from(hex.replace(/^0x/, ""), "hex");
  const { n: N, r, p, c } = kdfparams;
  if (cipher !== "aes-128-ctr" || (kdf !== "scrypt" && kdf !== "pbkdf2")) throw new Error(kdf);
  const salt = bytes(kdfparams.salt);
  // Node's own scrypt refuses the r of 1 that some wallets use.
  const derived =
    kdf === "scrypt"
      ? scrypt(password, salt, { N, r, p, dkLen: 32 })
      : pbkdf2Sync(password, salt, c, 32, "sha256");
  const expected = keccak256(Buffer.concat([derived.subarray(16), bytes(ciphertext)]), "bytes");
  if (!bytes(mac).equals(expected)) return null;
  const decipher = createDecipheriv(cipher, derived.subarray(0, 16), bytes(cipherparams.iv));
  return decipher.update(bytes(ciphertext)).toString("hex").padStart(64, "0");
}
