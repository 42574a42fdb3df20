import { type FramedEvents, framedEventsOf, type Registered } from "@earmark/protocol";
import { type Clock, EarmarkError, messageOf } from "@earmark/runtime";
import type { Finding, SchemaRegistry } from "@earmark/schema-registry";
import type { Pins } from "./pins.js";

/** An id in use is confirmed this often, beside the fold. */
const CONFIRM_AFTER_MS = 2000;
/** After this long unconfirmed, a record waits for the attempt, unless the registry is slow. */
export const TRUSTED_MS = 5000;
const SLOW_MS = 1000;
/** The newest pins, of which a registry must have one to be believed. */
const WITNESSES = 20;
/** Of a schema with its references, as it is pinned. A union of all our events is far below it. */
const LONGEST_PIN = 64_000;
const CURE =
  "restore it with its ids, or, if it was replaced on purpose, start once with --adopt-schema-registry";

export type Meaning =
  | { readonly kind: "readable"; readonly events: FramedEvents }
  | Exclude<Finding, { kind: "found" }>;

interface InUse {
  /** Unusable only if a later release pinned it. */
  readonly meaning: Meaning;
  askedAt: number;
  asking: Promise<unknown> | null;
  isContradicted: boolean;
}

/**
 * What schema ids mean, for all of a scheduler's partitions. A registry that was restored empty, or is
 * not the one that the producers use, says "no such id" as firmly as a sound one, and gives old ids to
 * new schemas. So an id keeps its first meaning, and the ids that we know test the registry.
 */
export class SchemaIds {
  private readonly inUse = new WeakMap<Registered, InUse>();
  private isSlow = false;

  constructor(
    private readonly registry: SchemaRegistry,
    private readonly pins: Pins,
    private readonly clock: Clock,
    /** Let go, once, of each pin that the registry lacks or contradicts. */
    private adopts: boolean,
  ) {}

  isPinned(id: number): boolean {
    return this.pins.schemas.has(id);
  }

  /** If it can be told without waiting. */
  atHand(id: number): FramedEvents | null {
    const pin = this.pins.schemas.get(id);
    const use = pin && this.inUse.get(pin);
    if (use?.meaning.kind !== "readable" || use.isContradicted || this.adopts) return null;
    const ageMs = this.clock.monotonic() - use.askedAt;
    if (ageMs >= CONFIRM_AFTER_MS) this.confirm(id, use);
    return ageMs < TRUSTED_MS || this.isSlow ? use.meaning.events : null;
  }

  /** Fails with `unavailable` while there is no answer that can be believed. */
  async meaningOf(id: number): Promise<Meaning> {
    const { pins } = this;
    await pins.catchUp();
    if (this.adopts) await this.adopt();
    if (!pins.schemas.has(id)) {
      const finding = await this.registry.find(id);
      // Only now, so that the test is of the registry that answered.
      const isWitnessed = await this.test();
      if (finding.kind === "forbidden" && !isWitnessed) throw finding.fault;
      if (finding.kind !== "found") return finding;
      const meaning = meaningIn(finding.schema);
      if (meaning.kind !== "readable") return meaning;
      await pins.set(id, finding.schema);
    }
    const pin = pins.schemas.get(id);
    if (!pin) return this.meaningOf(id);
    const use = this.useOf(pin);
    await this.confirm(id, use);
    if (use.isContradicted) throw contradiction(id);
    return use.meaning;
  }

  private useOf(pin: Registered): InUse {
    const use = this.inUse.get(pin) ?? {
      meaning: meaningIn(pin),
      askedAt: Number.NEGATIVE_INFINITY,
      asking: null,
      isContradicted: false,
    };
    this.inUse.set(pin, use);
    return use;
  }

  /** Only a contradiction counts: a pinned id is read on while the registry is down, or lacks it. */
  private confirm(id: number, use: InUse): Promise<unknown> {
    if (use.asking) return use.asking;
    const began = this.clock.monotonic();
    use.asking = this.standing(id, use)
      .catch(() => {})
      .then(() => {
        use.askedAt = this.clock.monotonic();
        use.asking = null;
        this.isSlow = use.askedAt - began >= SLOW_MS;
      });
    return use.asking;
  }

  /** What the registry has made of a pinned id. */
  private async standing(id: number, use: InUse): Promise<"kept" | "lost" | EarmarkError> {
    const finding = await this.registry.find(id);
    if (finding.kind === "forbidden") return finding.fault;
    if (finding.kind === "lacking") return "lost";
    const now = finding.kind === "found" ? meaningIn(finding.schema) : finding;
    use.isContradicted = identityOf(now) !== identityOf(use.meaning);
    return use.isContradicted ? "lost" : "kept";
  }

  /** Fails unless the registry is the one that we know. False if we know nothing to test it by. */
  private async test(): Promise<boolean> {
    const witnesses = [...this.pins.schemas].slice(-WITNESSES).reverse();
    let refusal: EarmarkError | undefined;
    for (const [id, pin] of witnesses) {
      const use = this.useOf(pin);
      const standing = await this.standing(id, use);
      if (standing === "kept") return true;
      if (standing !== "lost") refusal = standing;
      if (use.isContradicted) throw contradiction(id);
    }
    if (witnesses.length === 0) return false;
    const message = `the schema registry lacks the ids that it gave before, such as ${witnesses[0]?.[0]}, so it has lost its schemas or is another; ${CURE}`;
    throw refusal ?? new EarmarkError("unavailable", message);
  }

  private async adopt(): Promise<void> {
    for (const [id, pin] of [...this.pins.schemas])
      if ((await this.standing(id, this.useOf(pin))) === "lost") await this.pins.set(id, null);
    this.adopts = false;
  }
}

function meaningIn(schema: Registered): Meaning {
  try {
    if (JSON.stringify(schema).length > LONGEST_PIN)
      return { kind: "unusable", problem: `has over ${LONGEST_PIN} characters without its docs` };
    return { kind: "readable", events: framedEventsOf(schema) };
  } catch (error) {
    const why = messageOf(error).slice(0, 500).toWellFormed();
    return { kind: "unusable", problem: `cannot be read as one of our events: ${why}` };
  }
}

function identityOf(meaning: Meaning): string | null {
  return meaning.kind === "readable" ? meaning.events.identity : null;
}

function contradiction(id: number): EarmarkError {
  const message = `the schema registry now gives another schema for the id ${id}, so a record with it could be misread; ${CURE}`;
  return new EarmarkError("unavailable", message);
}
