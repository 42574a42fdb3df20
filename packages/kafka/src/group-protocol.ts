// What the members of a group tell each other through the coordinator, in Kafka's consumer protocol,
// so that its tools show who owns what.

import type { Claim, Share } from "./assigner.js";
import { groupProtocol } from "./kafkajs.js";

const { MemberAssignment, MemberMetadata } = groupProtocol;

/** The user data of a claim and of a share is JSON. */
const PROTOCOL = "earmark-copartitioned-2";
/**
 * The first release's, which the coordinator picks while one such member is left. A claim is the
 * partitions owned, as 32-bit big-endian numbers, and there are no standbys.
 */
const FIRST_PROTOCOL = "earmark-copartitioned-1";

export function encodeClaim(topics: readonly string[], claim: Omit<Claim, "memberId">) {
  const numbers = Buffer.alloc(claim.owned.length * 4);
  for (const [at, partition] of claim.owned.entries()) numbers.writeInt32BE(partition, at * 4);
  const offer = (name: string, userData: Buffer) => ({
    name,
    metadata: MemberMetadata.encode({ version: 0, topics, userData }),
  });
  return [offer(PROTOCOL, Buffer.from(JSON.stringify(claim))), offer(FIRST_PROTOCOL, numbers)];
}

export function decodeClaim(protocol: string, memberId: string, metadata: Buffer): Claim {
  const bytes = MemberMetadata.decode(metadata).userData ?? Buffer.alloc(0);
  if (protocol === PROTOCOL) return { ...JSON.parse(bytes.toString()), memberId };
  const owned = Array.from({ length: bytes.length >> 2 }, (_, at) => bytes.readInt32BE(at * 4));
  return { memberId, generation: 0, owned, standby: null };
}

export function encodeShare(topics: readonly string[], { owned, ...rest }: Share): Buffer {
  const assignment = Object.fromEntries(topics.map((topic) => [topic, owned]));
  const userData = Buffer.from(JSON.stringify(rest));
  return MemberAssignment.encode({ version: 0, assignment, userData });
}

export function decodeShare(bytes: Buffer): Share {
  const { assignment = {}, userData } = MemberAssignment.decode(bytes) ?? {};
  const rest = userData?.length ? JSON.parse(userData.toString()) : {};
  return { standby: [], awaited: [], ...rest, owned: Object.values(assignment)[0] ?? [] };
}
