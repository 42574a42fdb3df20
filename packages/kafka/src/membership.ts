import { backoffMs, isTransient, type Logger, messageOf, systemClock } from "@earmark/runtime";
import type { GroupListener, Membership } from "@earmark/topic-store";
import { commonCount } from "@earmark/topic-store";
import { assignPartitions } from "./assigner.js";
import type { Cluster } from "./cluster.js";
import { checked, isBrokerError, translate } from "./faults.js";
import { groupProtocol } from "./kafkajs.js";
import type { Link } from "./link.js";
import { LinkSet, type Route } from "./link-set.js";
import type { Response } from "./messages.js";

const { MemberAssignment, MemberMetadata } = groupProtocol;

/** A member's user data is the partitions that it owns, as 32-bit big-endian numbers. */
const PROTOCOL = "earmark-copartitioned-1";
const DEFAULT_SESSION_TIMEOUT_MS = 10_000;
/** Members hear of a rebalance only through a heartbeat, so these are frequent. */
const LONGEST_HEARTBEAT_MS = 500;
const COURTESY_TIMEOUT_MS = 2000;
const MEMBER_ID_REQUIRED = 79;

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
  readonly #coordinator: Route;
  /** A join can hold its connection for a whole session timeout, so commits have their own. */
  readonly #sideRoute: Route;
  readonly #uncommitted = new Map<string, { topic: string; partition: number; offset: number }>();
  #committing: Promise<void> | undefined;
  #leaving: Promise<void> | undefined;
  #memberId = "";
  #generation: number | undefined;
  #owned: readonly number[] | undefined;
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
    this.#coordinator = cluster.coordinator(new LinkSet(options), "group", groupId);
    this.#sideRoute = cluster.coordinator(new LinkSet(options), "group", groupId);
    this.#run().catch((error) => {
      void this.leave();
      listener.failed(error);
    });
  }

  async commit(topic: string, partition: number, next: number): Promise<void> {
    if (this.#leaving || !this.#owned?.includes(partition)) return;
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
    this.#generation = undefined;
    if (this.#owned) this.#report([]);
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
    const { memberId, leaderId, generationId, members } = checked(joined);
    this.#memberId = memberId;
    const groupAssignment = memberId === leaderId ? await this.#assign(members) : [];
    const request = { groupId: this.groupId, memberId, generationId, groupAssignment };
    const synced = checked(await link.call("SyncGroup", request, this.#rebalanceDeadlineMs()));
    this.#generation = generationId;
    const assignment = MemberAssignment.decode(synced.memberAssignment)?.assignment ?? {};
    this.#report(Object.values(assignment)[0] ?? []);
  }

  #requestJoin(link: Link): Promise<Response<"JoinGroup">> {
    const userData = encodeOwned(this.#owned ?? []);
    const metadata = MemberMetadata.encode({ version: 0, topics: this.topics, userData });
    return link.call(
      "JoinGroup",
      {
        groupId: this.groupId,
        memberId: this.#memberId,
        sessionTimeout: this.#sessionTimeoutMs,
        rebalanceTimeout: this.#sessionTimeoutMs,
        protocolType: "consumer",
        groupProtocols: [{ name: PROTOCOL, metadata }],
      },
      this.#rebalanceDeadlineMs(),
    );
  }

  #rebalanceDeadlineMs(): number {
    return this.#sessionTimeoutMs + 10_000;
  }

  async #assign(members: Response<"JoinGroup">["members"]) {
    const claims = members.map(({ memberId, memberMetadata }) => ({
      memberId,
      owned: decodeOwned(MemberMetadata.decode(memberMetadata).userData),
    }));
    const shares = assignPartitions(claims, await partitionsOf(this.cluster, this.topics));
    return claims.map(({ memberId }, index) => {
      const assignment = Object.fromEntries(
        this.topics.map((topic) => [topic, shares[index] ?? []]),
      );
      return { memberId, memberAssignment: MemberAssignment.encode({ version: 0, assignment }) };
    });
  }

  #report(partitions: readonly number[]): void {
    if (this.#coordinator.linkSet.signal.aborted || this.#owned?.join() === partitions.join())
      return;
    this.#owned = partitions;
    this.listener.assigned(partitions);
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

function encodeOwned(partitions: readonly number[]): Buffer {
  const bytes = Buffer.alloc(partitions.length * 4);
  for (const [index, partition] of partitions.entries()) bytes.writeInt32BE(partition, index * 4);
  return bytes;
}

function decodeOwned(bytes: Buffer | null): number[] {
  if (!bytes) return [];
  return Array.from({ length: bytes.length >> 2 }, (_, index) => bytes.readInt32BE(index * 4));
}
