import { stat } from "node:fs/promises";
import { addressFault } from "@earmark/evm/chain";
import { readAddressFile } from "@earmark/files";
import { EarmarkError, hasCode, type Logger } from "@earmark/runtime";

export type Watched = ReadonlyMap<string, string>;

/** The file of watched addresses, read again whenever it changes. */
export class WatchList {
  private watched: Watched | null = null;
  private stamp = "";

  constructor(
    private readonly path: string,
    private readonly logger: Logger,
  ) {}

  /** After the first time a fault is `unavailable`: going on with the old list would miss deposits for good. */
  async current(): Promise<Watched> {
    const found = await stat(this.path, { bigint: true }).catch(() => null);
    const stamp = `${found?.ino} ${found?.size} ${found?.ctimeNs}`;
    if (this.watched && stamp === this.stamp) return this.watched;
    const { accounts, notes } = await readAddressFile(this.path, addressFault).catch(
      (error: unknown) => {
        if (!this.watched || !hasCode(error, "invalid_input")) throw error;
        throw new EarmarkError("unavailable", error.message);
      },
    );
    // It may be half written.
    for (const address of this.watched?.keys() ?? []) {
      if (accounts.has(address)) continue;
      const message = `${this.path} no longer has ${address}; put it back, or restart the follower to drop it`;
      throw new EarmarkError("unavailable", message);
    }
    for (const note of notes) this.logger.warn({}, note);
    this.logger.info({ addresses: accounts.size }, "read the watched addresses");
    [this.watched, this.stamp] = [accounts, stamp];
    return accounts;
  }
}
