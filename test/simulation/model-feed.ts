const NEVER = Number.POSITIVE_INFINITY;

const show = JSON.stringify;
const amountsOf = ({ changes }): string =>
  show(changes.map(({ account, delta, balance, revision }) => [account, delta, balance, revision]));
/** What must agree under one id. */
const effectOf = (event): string =>
  show([
    amountsOf(event),
    event.covers?.ids ?? [],
    event.type === "resync" && [event.whole, event.version, event.covers?.through],
  ]);
/** What must agree under one version. */
const contentOf = (event): string =>
  show([effectOf(event), event.id, event.previous, !event.covers, event.covers?.through]);
const wholeOf = ({ type, whole, id, version, previous, covers, part }): string =>
  show([type, whole, id, version, previous, !covers, covers?.through, part.count]);
const placeOf = (event): string =>
  event.part ? `${event.part.index} ${wholeOf(event)}` : `${event.version}`;

/** Which of a ledger's settlements apply, and whether its feed can be trusted. */
export class FeedModel {
  version: number | null = null;
  private trust: "trusted" | "doubted" | "halted" = "trusted";
  private haltedAt = 0;
  private heardAt = NEVER;
  /** Each has a `cause`, and names the settlement that would end it, if any would. */
  private doubts = [];
  private parked = [];
  /** By place: every version that was applied, and every part of a settlement that came whole. */
  private readonly seen = new Map();
  private readonly byId = new Map();
  /** By `wholeOf`, oldest first: the parts that have come. */
  private readonly incomplete = new Map();

  constructor(
    private readonly ledger,
    private readonly model,
  ) {}

  get isHalted(): boolean {
    return this.trust === "halted";
  }

  take(event): void {
    const isResync = event.type === "resync";
    const hasVersion = event.version !== undefined;
    if (hasVersion || isResync || this.version === null) this.heardAt = this.model.now;
    if (hasVersion && !isResync) this.takeByVersion(event);
    else this.takeById(event);
    this.review();
  }

  doubt(cause: string, awaited = {}): void {
    this.doubts.push({ cause, ...awaited });
    this.model.reached.add(cause);
    this.become(this.isHalted || this.model.settings.failClosed ? "halted" : "doubted");
  }

  deadlines(): number[] {
    return ["gap", "silence"].filter((cause) => !this.has(cause)).map((cause) => this.dueAt(cause));
  }

  /** Raises the doubts that come without a record. */
  watch(news): void {
    if (news?.hasLostInput) this.doubt("input lost");
    if (this.trust === "doubted" && this.model.settings.failClosed) {
      this.model.reached.add("halted by a start");
      this.become("halted");
    }
    for (const cause of ["gap", "silence"])
      if (!this.has(cause) && this.dueAt(cause) <= this.model.now) this.doubt(cause);
  }

  /** Ends the doubts whose cause is gone, and judges the waiting. */
  review(): void {
    const { now, settings, reached } = this.model;
    this.end(({ cause }) => ["gap", "silence"].includes(cause) && this.dueAt(cause) > now);
    if (this.doubts.length === 0) this.become("trusted");
    if (this.isHalted && !settings.failClosed) {
      reached.add("let go by a start");
      this.become("doubted");
    }
    this.ledger.retry();
  }

  private takeByVersion(event): void {
    const { failClosed, strictSettlements } = this.model.settings;
    const isStrict = failClosed || strictSettlements;
    const isBehind = event.version <= (this.version ?? -1);
    if (isBehind && this.wasSeen(event)) return this.mend(event, "repeat");
    const lacksPrevious = !isBehind && event.previous === undefined && this.version !== null;
    if (isStrict && (!event.covers || lacksPrevious)) return this.reject(event, "not_strict");
    if (isBehind && this.seen.has(placeOf(event)))
      return this.doubt(event.part ? "replaced part" : "replaced");

    const whole = this.assemble(event, isBehind);
    if (!whole) return;
    if (isBehind && this.wasSeen(whole)) return this.mend(whole, "repeat in another cut");
    if (isBehind) return this.doubt("stale and unknown");
    if (this.likeness(whole) === "other") return this.reject(whole, "id_conflict");
    if (whole.previous === undefined || whole.previous === this.version) this.advance(whole);
    else this.park(whole);
  }

  private takeById(event): void {
    const whole = this.assemble(event, false);
    if (!whole) return;
    const likeness = this.likeness(whole);
    if (likeness === "other") return this.reject(whole, "id_conflict");
    if (likeness === "same") return this.mend(whole, `repeat of a ${whole.type} by id`);
    this.byId.set(whole.id, { effect: effectOf(whole) });
    this.ledger.apply(whole);
    if (whole.type === "resync") this.resync(whole);
    else this.mend(whole, "applied by id");
  }

  private resync({ version = this.version }): void {
    this.model.reached.add(version < this.version ? "resync to a lower version" : "resync");
    if (this.parked.length > 0) this.model.reached.add("resync drops the parked");
    this.version = version;
    this.parked = [];
    this.incomplete.clear();
    for (const known of this.byId.values()) known.isUndone ||= known.version > version;
    for (const [place, event] of this.seen)
      if (event.part && event.type !== "resync" && event.version > version) this.seen.delete(place);
    this.end(() => true);
  }

  private advance(event): void {
    const { id, version, covers } = event;
    const likeness = this.likeness(event);
    if (likeness === "other") this.doubt("id taken while parked");
    else if (id) this.byId.set(id, { effect: effectOf(event), version });
    this.seen.set(placeOf(event), event);
    this.version = version;
    const versionOnly = { ...event, changes: [], covers: covers && { through: covers.through } };
    this.ledger.apply(likeness === "new" ? event : versionOnly);

    if (this.parked.some((each) => each.event.version <= version)) this.doubt("overtaken");
    this.parked = this.parked.filter((each) => each.event.version > version);
    if (this.parked.some((each) => each.event.previous < version)) this.doubt("turn skipped");
    this.mend(event, likeness === "new" ? "applied by version" : "version after its id");
    this.review();
    const next = this.parked.find((each) => each.event.previous === version);
    this.parked = this.parked.filter((each) => each !== next);
    if (next) this.advance(next.event);
  }

  private park(event): void {
    const rivals = this.parked
      .map((each) => each.event)
      .filter((each) => each.previous === event.previous);
    if (
      rivals.some((each) => each.version !== event.version || contentOf(each) !== contentOf(event))
    )
      this.doubt("parked rivals");
    if (rivals.some(({ version }) => version === event.version)) return;
    if (this.parked.length >= this.model.settings.maxParked)
      return this.reject(event, "too_many_parked");
    this.parked.push({ event, since: this.model.now });
    if (event.previous < (this.version ?? -1)) this.doubt("another history");
  }

  /** The whole settlement, once all its parts have come. */
  private assemble(event, isBehind: boolean) {
    if (!event.part) return event;
    const [key, { index, count }] = [wholeOf(event), event.part];
    const parts = this.incomplete.get(key) ?? [];
    if (parts[index] && contentOf(parts[index]) !== contentOf(event)) this.doubt("part changed");
    parts[index] = event;
    this.incomplete.set(key, parts);
    if (parts.flat().length < count) return void this.makeRoom(key);
    this.incomplete.delete(key);
    if (!isBehind) for (const part of parts) this.seen.set(placeOf(part), part);
    const ids = parts.flatMap(({ covers }) => covers?.ids ?? []);
    const changes = parts.flatMap((part) => part.changes);
    return { ...event, part: null, changes, covers: event.covers && { ...event.covers, ids } };
  }

  private makeRoom(newest: string): void {
    for (const [key, parts] of this.incomplete) {
      if (key === newest || this.incomplete.size <= this.model.settings.maxParked) continue;
      this.incomplete.delete(key);
      const [{ type, id, version }] = parts.flat();
      if (!parts.every((part) => this.wasSeen(part)))
        this.doubt("parts dropped", type === "resync" ? {} : { id, version });
    }
  }

  private wasSeen(event): boolean {
    const seen = this.seen.get(placeOf(event));
    return seen !== undefined && contentOf(seen) === contentOf(event);
  }

  private likeness(event): "new" | "same" | "other" {
    const known = this.byId.get(event.id);
    if (!known) return "new";
    const isSame = known.effect === effectOf(event);
    const areBothVersioned = known.version !== undefined && event.version !== undefined;
    if (!areBothVersioned) return isSame ? "same" : "other";
    if (known.isUndone) this.model.reached.add("id taken back by a resync");
    return isSame && !known.isUndone ? "same" : "new";
  }

  private reject(event, code: string): void {
    const { id, version, part } = event;
    this.ledger.reject(id ?? null, code);
    const amounts = part ? undefined : amountsOf(event);
    this.doubt(code, code === "id_conflict" ? {} : { id, version, amounts });
  }

  /** The settlement is in the book, so it is awaited no more. */
  private mend(event, rule: string): void {
    this.model.reached.add(rule);
    if (event.type === "resync") return;
    this.end(
      ({ id, version, amounts = amountsOf(event) }) =>
        (version ? version === event.version : id && id === event.id) &&
        amounts === amountsOf(event),
    );
  }

  private end(isOver): void {
    for (const { cause } of this.doubts.filter(isOver)) this.model.reached.add(`end of ${cause}`);
    this.doubts = this.doubts.filter((doubt) => !isOver(doubt));
  }

  private become(trust: FeedModel["trust"]): void {
    if (trust === this.trust) return;
    if (this.isHalted) this.ledger.resume(this.model.now - this.haltedAt);
    this.haltedAt = this.model.now;
    this.trust = trust;
    this.ledger.note("trust", { trust });
  }

  private has(cause: string): boolean {
    return this.doubts.some((doubt) => doubt.cause === cause);
  }

  private dueAt(cause: string): number {
    const { maxGapMs, maxSilenceMs } = this.model.settings;
    if (cause === "silence") return this.heardAt + (maxSilenceMs || NEVER);
    return Math.min(...this.parked.map(({ since }) => since)) + (maxGapMs || NEVER);
  }
}
