/** The token that sent an event, as its gateway vouches. It is no part of the event. */
export interface Principal {
  readonly name: string;
  /** It may act only on withdrawals that were sent under its name. */
  readonly ownOnly: boolean;
}
