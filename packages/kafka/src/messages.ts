// The fields that we use of each request and response, under kafkajs's names unless the codec is
// ours. Its 64-bit numbers are decimal strings.

export interface ProducerIdentity {
  readonly producerId: string;
  readonly producerEpoch: number;
}

interface Coded {
  errorCode: number;
}

interface Transactional extends ProducerIdentity {
  transactionalId: string;
}

interface GroupMember {
  groupId: string;
  memberId: string;
}

/** A broker refuses it unless this is the partition's epoch as it knows it. */
interface ToLeader {
  topic: string;
  partition: number;
  leaderEpoch: number;
}

export interface PartitionState {
  readonly partition: number;
  readonly leader: number;
  readonly epoch: number;
  readonly replicas: readonly number[];
  readonly inSync: readonly number[];
}

export interface Fetched extends Coded {
  stable: number;
  aborted: { producerId: bigint; firstOffset: number }[];
  /** Record batches as stored. The last may be cut short. */
  batches: Buffer;
}

export interface Messages {
  ApiVersions(request: object): Coded & { apiVersions: { apiKey: number; maxVersion: number }[] };
  Metadata(request: { topics: string[] }): {
    brokers: { id: number; host: string; port: number }[];
    clusterId: string;
    controllerId: number;
    topics: (Coded & { name: string; partitions: PartitionState[] })[];
  };
  CreateTopics(request: {
    timeout: number;
    topics: {
      topic: string;
      numPartitions: number;
      replicationFactor: number;
      configEntries: { name: string; value: string }[];
    }[];
  }): { topicErrors: (Coded & { errorMessage: string | null })[] };
  DescribeConfigs(request: {
    resources: { type: number; name: string; configNames: string[] }[];
  }): {
    resources: (Coded & { configEntries: { configName: string; configValue: string }[] })[];
  };
  ListOffsets(
    request: ToLeader & { isolationLevel: number; timestamp: number },
  ): Coded & { offset: number };
  OffsetForLeaderEpoch(
    request: ToLeader & { epoch: number },
  ): Coded & { epoch: number; end: number };
  Fetch(
    request: ToLeader & {
      isolationLevel: number;
      offset: number;
      waitMs: number;
      mostBytes: number;
    },
  ): Fetched;
  Produce(request: {
    transactionalId: string | null;
    timeout: number;
    topic: string;
    partition: number;
    batch: Buffer;
  }): { topics: { partitions: (Coded & { baseOffset: string })[] }[] };
  GroupCoordinator(request: {
    groupId: string;
    coordinatorType: number;
  }): Coded & { coordinator: { nodeId: number; host: string; port: number } };
  InitProducerId(request: {
    transactionalId: string | null;
    transactionTimeout: number;
  }): Coded & ProducerIdentity;
  AddPartitionsToTxn(
    request: Transactional & { topics: { topic: string; partitions: number[] }[] },
  ): {
    errors: { topic: string; partitionErrors: Coded[] }[];
  };
  EndTxn(request: Transactional & { transactionResult: boolean }): Coded;
  JoinGroup(
    request: GroupMember & {
      sessionTimeout: number;
      rebalanceTimeout: number;
      protocolType: "consumer";
      groupProtocols: { name: string; metadata: Buffer }[];
    },
  ): Coded & {
    generationId: number;
    groupProtocol: string;
    leaderId: string;
    memberId: string;
    members: { memberId: string; memberMetadata: Buffer }[];
  };
  SyncGroup(
    request: GroupMember & {
      generationId: number;
      groupAssignment: { memberId: string; memberAssignment: Buffer }[];
    },
  ): Coded & { memberAssignment: Buffer };
  Heartbeat(request: GroupMember & { groupGenerationId: number }): Coded;
  OffsetCommit(
    request: GroupMember & {
      groupGenerationId: number;
      topics: { topic: string; partitions: { partition: number; offset: number }[] }[];
    },
  ): { responses: { partitions: Coded[] }[] };
  LeaveGroup(request: GroupMember): Coded;
}

export type Api = keyof Messages;
export type Request<Name extends Api> = Parameters<Messages[Name]>[0];
export type Response<Name extends Api> = ReturnType<Messages[Name]>;

export const TOPIC_RESOURCE = 2;
export const READ_UNCOMMITTED = 0;
export const READ_COMMITTED = 1;
