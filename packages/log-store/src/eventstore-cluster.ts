import { backoffMs, EarmarkError, systemClock, within } from "@earmark/runtime";
import {
  AccessDeniedError,
  type EndPoint,
  isCommandError,
  NotLeaderError,
  StreamDeletedError,
} from "@eventstore/db-client";
import { status } from "@grpc/grpc-js";
import { HungUp, hostOf, type Member, ServerNode } from "./eventstore-node.js";
import { Search, type Verdict } from "./eventstore-search.js";
import type { EventStoreUrl } from "./eventstore-url.js";
import { closed, type StoreOptions } from "./store.js";

/** A call or a wait that has heard nothing for this long looks for another leader, and goes on waiting. */
const SILENCE_MS = 1000;
/** Between a replica's reader's looks for the leader. */
const REPLICA_MS = 5000;
/** A read from here finds nothing, and so costs nothing. */
const PAST_ANY_END = 2n ** 40n;

const ignore = (): void => {};

export interface Route {
  readonly node: ServerNode;
  readonly isReplica: boolean;
}

export function lacksRight(error: unknown): boolean {
  return error instanceof AccessDeniedError && error.code === status.PERMISSION_DENIED;
}

/**
 * Picks the server for each call. The client's own discovery asks one server at a time, cannot be
 * stopped, and starts only once a connection has failed, which a silent one takes 20 s to do.
 */
export class Cluster {
  /** Whether any server has been reached yet. */
  hasConnected = false;
  private readonly nodes = new Map<string, ServerNode>();
  private members: Member[] = [];
  /** As followers last named it. */
  private leader: EndPoint | undefined;
  private last: EndPoint | undefined;
  private route: Route | undefined;
  private search: { search: Search; route: Promise<Route>; expiry: NodeJS.Timeout } | undefined;
  private searchedAt = 0;
  private isClosed = false;

  constructor(
    private readonly url: EventStoreUrl,
    private readonly options: StoreOptions,
  ) {}

  /** Runs `action` on the right server, and again if that changes under it. It must bear repeating. */
  async call<T>(
    stream: string,
    leftMs: () => number,
    action: (route: Route) => Promise<T>,
  ): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      const route = this.route ?? (await this.awaitRoute(stream, leftMs()));
      if (route.isReplica) this.look(stream, REPLICA_MS);
      try {
        const result = await this.watching(stream, action(route));
        if (route.isReplica) this.options.onReplica?.(route.node.host);
        return result;
      } catch (error) {
        if (!(error instanceof EarmarkError) && this.route === route) this.route = undefined;
        const hasMoved = error instanceof NotLeaderError || error instanceof HungUp;
        if (!hasMoved || leftMs() <= 1) throw error;
        if (attempt > 0) await systemClock.sleep(backoffMs(attempt, 5, 200));
      }
    }
  }

  /** Settles as `work` does. While that takes long, it makes sure that the server is still the one to wait for. */
  watching<T>(stream: string, work: Promise<T>): Promise<T> {
    const alarm = setInterval(() => this.look(stream, SILENCE_MS / 2), SILENCE_MS);
    return work.finally(() => clearInterval(alarm));
  }

  close(): void {
    this.isClosed = true;
    this.search?.search.giveUp();
    this.keepOnly(undefined);
  }

  private look(stream: string, unlessWithinMs: number): void {
    if (!this.isClosed && performance.now() - this.searchedAt > unlessWithinMs) this.seek(stream);
  }

  private async awaitRoute(stream: string, ms: number): Promise<Route> {
    if (this.isClosed) throw closed();
    const { search, route } = this.seek(stream);
    const ended = route.then(ignore, ignore);
    await within(ms, ended).catch(() => Promise.reject(search.failure()));
    return route;
  }

  /** Starts a search, or gives the one under way another deadline's time. */
  private seek(stream: string): { search: Search; route: Promise<Route> } {
    this.search?.expiry.refresh();
    if (this.search) return this.search;
    const { url, options } = this;
    const isAlone = url.hosts.length === 1 && !url.dnsDiscover && this.members.length === 0;
    const search = new Search({
      last: this.last,
      known: () => [...url.hosts, ...this.members, ...(this.leader ? [this.leader] : [])],
      ask: (endpoint) => this.ask(endpoint, stream),
      isWanted: (verdict) => this.isWanted(verdict),
      patienceMs: options.readOnly ? options.deadlineMs / 3 : undefined,
      pauseMs: url.discoveryInterval ?? 100,
      attempts: isAlone ? 1 : Math.max(1, url.maxDiscoverAttempts ?? 10),
    });
    const expiry = setTimeout(() => search.giveUp(), options.deadlineMs);
    const route = search.found
      .then((verdict) => this.adopt(verdict))
      .finally(() => {
        clearTimeout(expiry);
        this.search = undefined;
        this.searchedAt = performance.now();
      });
    route.catch(ignore);
    this.search = { search, route, expiry };
    return this.search;
  }

  private isWanted({ node, role }: Verdict): boolean {
    const { nodePreference = "leader", hosts, dnsDiscover } = this.url;
    if (role === "unsure") return true;
    if (!this.options.readOnly || nodePreference === "leader") return role === "leader";
    if (role !== "leader" && role !== "replica") return false;
    if (nodePreference === "random" || (hosts.length === 1 && !dnsDiscover)) return true;
    const isReadOnly = this.members.some((each) => hostOf(each) === node.host && each.isReadOnly);
    return role === "replica" && isReadOnly === (nodePreference !== "follower");
  }

  private adopt({ node, role }: Verdict): Route {
    if (this.isClosed) throw closed();
    const route = { node, isReplica: role === "replica" };
    this.hasConnected = true;
    this.keepOnly(node);
    if (this.last !== node.endpoint) void this.learnFrom(node);
    this.last = node.endpoint;
    // Otherwise the next call searches again, with a stream that it may read.
    if (role !== "unsure") this.route = route;
    return route;
  }

  private async ask(endpoint: EndPoint, stream: string): Promise<Verdict> {
    if (this.isClosed) throw closed();
    const node = this.nodes.get(hostOf(endpoint)) ?? new ServerNode(endpoint, this.url);
    this.nodes.set(node.host, node);
    const read = { fromRevision: PAST_ANY_END, maxCount: 1, requiresLeader: true };
    try {
      await node.scan(stream, read, this.gossipMs, () => false);
      return { node, role: "leader" };
    } catch (cause) {
      if (cause instanceof StreamDeletedError) return { node, role: "leader" };
      if (lacksRight(cause)) return { node, role: "unsure" };
      if (cause instanceof AccessDeniedError) throw cause;
      if (cause instanceof NotLeaderError) this.leader = cause.leader;
      if (isCommandError(cause as Error) && node.isConnected) {
        await this.learnFrom(node);
        return { node, role: "replica", cause };
      }
      // The next try gets a new connection, which has no pause to sit out and no unanswered bytes.
      this.drop(node);
      return { node, role: isCommandError(cause as Error) ? "unreachable" : "silent", cause };
    }
  }

  private async learnFrom(node: ServerNode): Promise<void> {
    const members = await node.gossip(this.gossipMs).catch(() => []);
    // What a lone server calls itself may, from here, be some other server's address.
    if (members.length > 1) this.members = members;
  }

  private get gossipMs(): number {
    return (this.url.gossipTimeout ?? 5) * 1000;
  }

  private keepOnly(kept: ServerNode | undefined): void {
    for (const node of this.nodes.values()) if (node !== kept) this.drop(node);
  }

  private drop(node: ServerNode): void {
    if (this.route?.node === node) this.route = undefined;
    if (this.nodes.get(node.host) === node) this.nodes.delete(node.host);
    node.close();
  }
}
