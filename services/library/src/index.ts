export type {
  AbortRequest,
  Amendment,
  AmendRequest,
  Amount,
  AmountRequest,
  BalanceChecker,
  BalanceRequest,
  CallOptions,
  ChangeRequest,
  ClientErrorCode,
  CommitOptions,
  CommitRequest,
  CoversRequest,
  Decided,
  Hold,
  HoldResult,
  NoteOptions,
  PayoutRequest,
  Positioned,
  Refusal,
  ReleaseRequest,
  ReserveRequest,
  ResyncRequest,
  SettleRequest,
  StreamOptions,
  WithdrawRequest,
} from "@earmark/client";
export { ClientError } from "@earmark/client";
export type {
  AccountAmount,
  Activity,
  Alarm,
  AlarmCode,
  Balance,
  BalanceReported,
  BalancesChanged,
  Decision,
  DoubtCause,
  HoldChanged,
  HoldState,
  LedgerEvent,
  Outcome,
  Reason,
  ReservationState,
  Settings,
  SettlementRecorded,
  Shortfall,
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
