import { type Child, startChild, waitUntil } from "@earmark/infra";
import { EARMARK } from "../support/cli.js";

/** Only there to catch a hang: other work may load the machine. */
export const PATIENCE_MS = 240_000;

/** An `earmark` process that is killed and started again. One that ends by itself fails the test. */
export class Service {
  child: Child;
  /** What its present process has written. */
  output = "";
  private isMeantToRun = false;

  constructor(
    private readonly args: readonly (string | number)[],
    private readonly env = {},
  ) {}

  start(): this {
    this.output = "";
    this.isMeantToRun = true;
    const inherited = Object.keys(process.env).filter((name) => name.startsWith("EARMARK_"));
    this.child = startChild(process.execPath, [EARMARK, ...this.args.map(String)], {
      env: { ...Object.fromEntries(inherited.map((name) => [name, undefined])), ...this.env },
      onOutput: (text) => {
        this.output += text;
      },
    });
    return this;
  }

  /** Whether the signal found it running. */
  async kill(): Promise<boolean> {
    this.isMeantToRun = false;
    return (await this.child?.kill())?.signal === "SIGKILL";
  }

  /** SIGTERM, after which it must end well. */
  async stop(): Promise<void> {
    this.isMeantToRun = false;
    const { code, signal } = await this.child.stop("SIGTERM", PATIENCE_MS);
    if (code !== 0) throw new Error(`${this.describe()}\nIt stopped with ${signal ?? code}.`);
  }

  get hasDied(): boolean {
    return this.isMeantToRun && !this.child.running;
  }

  /** The partitions that it last said it owns. */
  get partitions(): number[] {
    return JSON.parse([...this.output.matchAll(/"partitions":(\[[\d,]*\])/g)].at(-1)?.[1] ?? "[]");
  }

  logged(text: string | RegExp): Promise<void> {
    return waitUntil(`${text} from ${this.args[0]}`, () => this.output.search(text) >= 0, {
      child: this.child,
      timeoutMs: PATIENCE_MS,
    });
  }

  describe(): string {
    return `--- earmark ${this.args[0]}, process ${this.child?.pid}\n${this.output.slice(-4000)}`;
  }
}

/** Waits for `isDone`, and gives up at once, with the services' last words, if one of them dies. */
export async function until(what: string, services: readonly Service[], isDone): Promise<void> {
  const dead = () => services.filter(({ hasDied }) => hasDied);
  const describe = (some) => some.map((service) => service.describe()).join("\n");
  await waitUntil(what, () => dead().length > 0 || isDone(), { timeoutMs: PATIENCE_MS }).catch(
    (error) => {
      throw new Error(`${error.message}${describe(services)}`);
    },
  );
  if (dead().length > 0) throw new Error(`A service ended by itself.\n${describe(dead())}`);
}
