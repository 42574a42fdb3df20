import { backoffMs, isTransient, type Logger, messageOf, systemClock } from "@earmark/runtime";
import type { GroupListener, Membership } from "@earmark/topic-store";
import { commonCount } from "@earmark/topic-store";
import { assignPartitions, type Share } from "./assigner.js";
import type { Cluster } from "./cluster.js";
import type { Coordinator } from "./coordinator.js";
import { checked, isBrokerError, translate } from "./faults.js";
import { decodeClaim, decodeShare, encodeClaim, encodeShare } from "./group-protocol.js";
import type { Link } from "./link.js";
import type { Response } from "./messages.js";

const DEFAULT_SESSION_TIMEOUT_MS = 10_000;
/** Members hear of a rebalance only through a heartbeat, so these are frequent. */
const LONGEST_HEARTBEAT_MS = 500;
const COURTESY_TIMEOUT_MS = 2000;
const MEMBER_ID_REQUIRED = 79;
const NO_SHARE: Share = { owned: [], standby: [], awaited: [] };

export async function partitionsOf(cluster: Cluster, topics: readonly string[]): Promise<number> {
  return commonCount(
    topics,
    await Promise.all(topics.map((topic) => cluster.partitionCount(topic))),
  );
}

/** A member of a consumer group that fetches nothing. It keeps its partitions during a rebalance. */
export class KafkaMembership implements Membership {
  readonly #sessionTimeoutMs: number;
  readonly #logger: Logger;
  readonly #coordinator: Coordinator;
  /** A join can hold its connection for a whole session timeout, so commits have their own. */
  readonly #sideRoute: Coordinator;
  readonly #uncommitted = new Map<string, { topic: string; partition: number; offset: number }>();
  #committing: Promise<void> | undefined;
  #leaving: Promise<void> | undefined;
  #memberId = "";
  /** Absent while we are out of the group. */
  #generation: number | undefined;
  /** The last that we were given. We claim it even after being out. */
  #share = { ...NO_SHARE, generation: -1, gainedIn: {} as Record<number, number> };
  #reported: string | undefined;
  #heardAt = performance.now();

  constructor(
    private readonly cluster: Cluster,
    private readonly groupId: string,
    private readonly topics: readonly string[],
    private readonly listener: GroupListener,
  ) {
    const { options } = cluster;
    this.#sessionTimeoutMs = options.sessionTimeoutMs ?? DEFAULT_SESSION_TIMEOUT_MS;
    this.#logger = options.logger.child({ group: groupId });
    this.#coordinator = cluster.coordinator(cluster.newLinks(), "group", groupId);
    this.#sideRoute = cluster.coordinator(cluster.newLinks(), "group", groupId);
    this.#run().catch((error) => {
      void this.leave();
      listener.failed(error);
    });
  }

  async commit(topic: string, partition: number, next: number): Promise<void> {
    const isOwner = this.#generation !== undefined && this.#share.owned.includes(partition);
    if (this.#leaving || !isOwner) return;
    this.#uncommitted.set(`${topic}/${partition}`, { topic, partition, offset: next });
    this.#committing ??= this.#sendCommits();
    await this.#committing;
  }

  leave(): Promise<void> {
    this.#leaving ??= this.#sayGoodbye();
    return this.#leaving;
  }

  async #run(): Promise<void> {
    const { signal } = this.#coordinator.linkSet;
    const heartbeatMs = Math.min(LONGEST_HEARTBEAT_MS, this.#sessionTimeoutMs / 5);
    let joined = false;
    for (let failures = 0; !signal.aborted; ) {
      try {
        await this.#coordinator.use((link) => (joined ? this.#heartbeat(link) : this.#join(link)));
        joined = true;
        failures = 0;
        this.#heardAt = performance.now();
        await systemClock.sleep(heartbeatMs, signal);
        if (this.#isAwaited()) joined = false;
      } catch (error) {
        if (signal.aborted) return;
        if (this.#mustRejoin(error, failures)) joined = false;
        await systemClock.sleep(backoffMs(failures++, 5, heartbeatMs), signal);
      }
    }
  }

  /** Throws if the failure cannot pass. */
  #mustRejoin(error: unknown, failures: number): boolean {
    if (isBrokerError(error, "REBALANCE_IN_PROGRESS")) {
      this.#heardAt = performance.now();
      return true;
    }
    const fault = translate(error, `take part in group ${this.groupId}`);
    if (!isTransient(fault)) throw fault;
    // Once, and then about every ten seconds. The first few are routine while a coordinator loads.
    this.#logger[failures % 20 === 10 ? "warn" : "debug"]({}, fault.message);
    if (isBrokerError(error, "UNKNOWN_MEMBER_ID")) this.#memberId = "";
    const expelled = isBrokerError(error, "UNKNOWN_MEMBER_ID", "ILLEGAL_GENERATION");
    if (!expelled && performance.now() - this.#heardAt < this.#sessionTimeoutMs) return false;
    const wasIn = this.#generation !== undefined;
    this.#generation = undefined;
    const { owned, standby } = this.#share;
    // What we owned may well come back to us, so its state is worth keeping.
    if (wasIn) this.#report([], [...standby, ...owned]);
    this.#reported = undefined;
    this.listener.cutOff?.(fault.message);
    return true;
  }

  async #heartbeat(link: Link): Promise<void> {
    checked(await link.call("Heartbeat", this.#identity(), this.#sessionTimeoutMs));
  }

  async #join(link: Link): Promise<void> {
    let joined = await this.#requestJoin(link);
    if (joined.errorCode === MEMBER_ID_REQUIRED) {
      this.#memberId = joined.memberId;
      joined = await this.#requestJoin(link);
    }
    const { memberId, leaderId, generationId } = checked(joined);
    this.#memberId = memberId;
    const groupAssignment = memberId === leaderId ? await this.#assign(joined) : [];
    const request = { groupId: this.groupId, memberId, generationId, groupAssignment };
    const synced = checked(await link.call("SyncGroup", request, this.#rebalanceDeadlineMs()));
    this.#accept(decodeShare(synced.memberAssignment), generationId);
  }

  #requestJoin(link: Link): Promise<Response<"JoinGroup">> {
    const { owned, generation, gainedIn, standby: following } = this.#share;
    const warm = this.listener.warm?.();
    const claim = { generation, owned, gainedIn, standby: warm ? { following, warm } : null };
    return link.call(
      "JoinGroup",
      {
        groupId: this.groupId,
        memberId: this.#memberId,
        sessionTimeout: this.#sessionTimeoutMs,
        rebalanceTimeout: this.#sessionTimeoutMs,
        protocolType: "consumer",
        groupProtocols: encodeClaim(this.topics, claim),
      },
      this.#rebalanceDeadlineMs(),
    );
  }

  #rebalanceDeadlineMs(): number {
    return this.#sessionTimeoutMs + 10_000;
  }

  async #assign({ groupProtocol, members }: Response<"JoinGroup">) {
    const claims = members.map(({ memberId, memberMetadata }) =>
      decodeClaim(groupProtocol, memberId, memberMetadata),
    );
    const shares = assignPartitions(claims, await partitionsOf(this.cluster, this.topics));
    return claims.map(({ memberId }, index) => ({
      memberId,
      memberAssignment: encodeShare(this.topics, shares[index] ?? NO_SHARE),
    }));
  }

  #accept(share: Share, generation: number): void {
    const before = this.#share.gainedIn;
    const gainedIn = Object.fromEntries(
      share.owned.map((each) => [each, before[each] ?? generation]),
    );
    this.#share = { ...share, generation, gainedIn };
    this.#generation = generation;
    this.#report(share.owned, share.standby);
  }

  #report(owned: readonly number[], standby: readonly number[]): void {
    const news = `${owned} ${standby}`;
    if (this.#coordinator.linkSet.signal.aborted || news === this.#reported) return;
    this.#reported = news;
    this.listener.assigned(owned, standby);
  }

  /** Whether a partition is waiting for us to say that we are warm for it. */
  #isAwaited(): boolean {
    const { awaited } = this.#share;
    return awaited.length > 0 && awaited.some((each) => this.listener.warm?.().includes(each));
  }

  #identity() {
    const groupGenerationId = this.#generation ?? -1;
    return { groupId: this.groupId, memberId: this.#memberId, groupGenerationId };
  }

  async #sendCommits(): Promise<void> {
    await Promise.resolve();
    while (this.#uncommitted.size > 0) {
      const offsets = [...this.#uncommitted.values()];
      this.#uncommitted.clear();
      const topics = [...new Set(offsets.map(({ topic }) => topic))].map((topic) => ({
        topic,
        partitions: offsets.filter((offset) => offset.topic === topic),
      }));
      await this.#asCourtesy(async (link) => {
        const request = { ...this.#identity(), topics };
        const { responses } = await link.call("OffsetCommit", request, COURTESY_TIMEOUT_MS);
        responses.flatMap(({ partitions }) => partitions).forEach(checked);
      });
    }
    this.#committing = undefined;
  }

  async #sayGoodbye(): Promise<void> {
    this.#coordinator.linkSet.close();
    const farewell = async (): Promise<void> => {
      await this.#committing;
      if (!this.#memberId) return;
      await this.#asCourtesy((link) => link.call("LeaveGroup", this.#identity()));
    };
    // If the broker does not hear it in time, the session's timeout does the same.
    const { linkSet } = this.#sideRoute;
    await Promise.race([farewell(), systemClock.sleep(COURTESY_TIMEOUT_MS, linkSet.signal)]);
    linkSet.close();
  }

  async #asCourtesy(exchange: (link: Link) => Promise<unknown>): Promise<void> {
    try {
      await this.#sideRoute.use(exchange);
    } catch (error) {
      this.#logger.debug({ cause: messageOf(error) }, "The group's coordinator was not told");
    }
  }
}
