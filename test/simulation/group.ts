import type { GroupListener } from "@earmark/topic-store";
import { type Host, SESSION_TIMEOUT_MS, type World } from "./host.js";

interface Member {
  readonly host: Host;
  readonly listener: GroupListener;
  isActive: boolean;
  /** News reaches a member late, but in order. */
  toldAt: number;
  told: number;
  heard: number;
}

/** A consumer group. Members hear of a change each in its own time, so owners overlap. */
export class Group {
  private members: Member[] = [];

  constructor(
    private readonly world: World,
    private readonly partitions: number,
  ) {}

  /** Returns how to leave. */
  join(host: Host, listener: GroupListener): () => void {
    const member = { host, listener, isActive: true, toldAt: 0, told: 0, heard: 0 };
    const leave = (): void => {
      this.members = this.members.filter((each) => each !== member);
      if (member.isActive) this.rebalance();
      member.isActive = false;
    };
    let cancelExpiry = (): void => {};
    const watch = (): void => {
      cancelExpiry();
      if (host.state === "running") return this.readmit(member);
      const expire = host.state === "dead" ? leave : () => this.expel(member);
      cancelExpiry = this.world.timeline.after(SESSION_TIMEOUT_MS, expire);
    };
    this.members.push(member);
    host.watchers.push(watch);
    watch();
    this.rebalance();
    return leave;
  }

  rebalance(): void {
    const active = this.members.filter(({ isActive }) => isActive);
    const shift = this.world.random.between(0, 5);
    const all = Array.from({ length: this.partitions }, (_, partition) => partition);
    for (const [index, member] of active.entries()) {
      const owned = all.filter((partition) => (partition + shift) % active.length === index);
      // Some, so that a take-over finds a book warm, half recovered or absent.
      const standby = all.filter((each) => !owned.includes(each) && (each + shift) % 3 > 0);
      this.tell(member, owned, standby);
    }
  }

  /** One member loses the coordinator but not the stores, and works on beside its successor. */
  cutOff(): void {
    const { random, timeline } = this.world;
    const member = random.pick(this.members);
    if (!member) return;
    this.expel(member);
    timeline.after(random.between(100, 5000), () => this.readmit(member));
  }

  private expel(member: Member): void {
    if (!member.isActive) return;
    this.world.timeline.note(member.host.name, "expelled");
    member.isActive = false;
    this.rebalance();
  }

  private readmit(member: Member): void {
    if (member.isActive || member.host.state !== "running" || !this.members.includes(member))
      return;
    member.isActive = true;
    if (this.world.random.chance(0.7)) this.tell(member, []);
    this.rebalance();
  }

  private tell(member: Member, partitions: number[], standby: number[] = []): void {
    const { random, timeline } = this.world;
    member.toldAt = Math.max(member.toldAt, timeline.now + random.between(0, 80));
    const number = ++member.told;
    const hear = (): void => {
      // As a process wakes, fresh news can pass what was held for it.
      if (number < member.heard) return;
      member.heard = number;
      member.listener.assigned(partitions, standby);
    };
    timeline.after(member.toldAt - timeline.now, () => member.host.deliver(hear));
  }
}
