import { isName, quote } from "@earmark/protocol";
import type { Row } from "./csv/cells.js";
import { ADDRESS_SHEET } from "./csv/columns.js";
import { readInto, withBytes } from "./read.js";
import type { Content } from "./reader.js";
import { Fault, Report } from "./report.js";

export interface AddressFile {
  /** Each address, in small letters, with its account. */
  readonly accounts: ReadonlyMap<string, string>;
  /** What was assumed in reading it, in words for people. */
  readonly notes: string[];
}

/** Reads and checks a whole file. `faultOf` says why a text is no address. A fault is `invalid_input`. */
export function readAddressFile(
  path: string,
  faultOf: (address: string) => string | null,
): Promise<AddressFile> {
  return withBytes(path, {}, async (name, bytes, options) => {
    const report = new Report(name);
    const content = new Addresses(faultOf);
    await readInto(content, bytes, options, report);
    // As a failed export leaves it. Every deposit would be passed over.
    if (content.accounts.size === 0) report.fault(new Fault(null, null, "names no address"));
    report.throwIfFaulty();
    return { accounts: content.accounts, notes: report.notes };
  });
}

class Addresses implements Content {
  readonly noun = "entry";
  readonly sheet = ADDRESS_SHEET;
  readonly accounts = new Map<string, string>();

  constructor(private readonly faultOf: (address: string) => string | null) {}

  addJson({ address, account, ...rest }: Record<string, unknown>, line: number): void {
    for (const field of Object.keys(rest))
      throw new Fault(line, field, "unknown field; an entry has address and account");
    this.add(address, account, line);
  }

  addRow(row: Row): void {
    this.add(row.cells.get("address"), row.name("account"), row.line);
  }

  private add(address: unknown, account: unknown, line: number): void {
    if (typeof address !== "string") throw new Fault(line, "address", "is missing, or is no text");
    const fault = this.faultOf(address);
    if (fault) throw new Fault(line, "address", `${quote(address)} ${fault}`);
    if (typeof account !== "string" || !isName(account))
      throw new Fault(line, "account", "must be text of from 1 to 256 bytes");
    const first = this.accounts.get(address.toLowerCase()) ?? account;
    if (first !== account)
      throw new Fault(line, "address", `${quote(address)} is already that of ${quote(first)}`);
    this.accounts.set(address.toLowerCase(), account);
  }
}
