export type {
  AbortRequest,
  AccountBalance,
  Amendment,
  AmendRequest,
  Amount,
  AmountRequest,
  BalanceChecker,
  BalanceRequest,
  CallOptions,
  CapRequest,
  ChangeRequest,
  ClaimRequest,
  ClientErrorCode,
  CommitOptions,
  CommitRequest,
  CoversRequest,
  Decided,
  Hold,
  HoldResult,
  LimitRequest,
  NoteOptions,
  PayoutRequest,
  Positioned,
  Refusal,
  ReleaseRequest,
  ReserveRequest,
  ResyncRequest,
  ReturnRequest,
  SettleRequest,
  StreamOptions,
  WithdrawRequest,
} from "@earmark/client";
export { ClientError } from "@earmark/client";
export type {
  AccountAmount,
  AccountLimits,
  Activity,
  Alarm,
  AlarmCode,
  Balance,
  BalanceReported,
  BalancesChanged,
  CapsAdjusted,
  Decision,
  DoubtCause,
  HoldChanged,
  HoldState,
  LedgerEvent,
  LimitChanged,
  LimitReached,
  Outcome,
  PayoutReturned,
  Reason,
  ReservationState,
  Settings,
  SettlementRecorded,
  Shortfall,
  Terms,
  WithdrawalWaiting,
} from "@earmark/core";
export type { KafkaOAuth, KafkaSasl, OAuthToken, TokenProvider } from "@earmark/kafka";
export { type Output, outputToJson as toJson, type Rejection } from "@earmark/protocol";
export { EarmarkError, type Logger } from "@earmark/runtime";
export type { SchemaRegistryOptions } from "@earmark/schema-registry";
export type * from "./audit.js";
export { type ConnectOptions, connect, type Earmark } from "./connect.js";
export type {
  EmbeddedConnectOptions,
  GatewayConnectOptions,
  KafkaConnectOptions,
} from "./options.js";
export * from "./payouts.js";
export type * from "./precheck.js";
