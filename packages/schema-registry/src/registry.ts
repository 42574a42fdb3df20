import { quote, type Registered } from "@earmark/protocol";
import type { EarmarkError } from "@earmark/runtime";
import { type Answer, Link, LONGEST_ANSWER_BYTES, type SchemaRegistryOptions } from "./link.js";

/** Of one schema, with theirs. It also ends a circle. */
const MOST_REFERENCES = 30;
/** The API's own codes for a subject, a version and a schema that are not there. Any other 404 is a wrong URL. */
const NOT_THERE: readonly unknown[] = [40401, 40402, 40403];

/** What a registry says of an id. A `problem` goes on from "the schema with the id N". */
export type Finding =
  | { readonly kind: "found"; readonly schema: Registered }
  | { readonly kind: "lacking" | "unusable"; readonly problem: string }
  | { readonly kind: "forbidden"; readonly problem: string; readonly fault: EarmarkError };

/** Confluent's REST API. Whatever is not the registry's own, clear word fails with `unavailable`. */
export class SchemaRegistry {
  private readonly link: Link;

  constructor(options: SchemaRegistryOptions) {
    this.link = new Link(options);
  }

  get closed(): AbortSignal {
    return this.link.closed;
  }

  async find(id: number): Promise<Finding> {
    return this.findingIn(await this.link.ask(`/schemas/ids/${id}`), { left: MOST_REFERENCES });
  }

  /** Null if the subject does not have it. This needs no right to write. */
  async idOf(subject: string, avsc: object): Promise<number | null> {
    const answer = await this.link.ask(pathOf(subject), { schema: JSON.stringify(avsc) });
    return isNotThere(answer) ? null : idIn(answer);
  }

  async register(subject: string, avsc: object): Promise<number> {
    const content = { schema: JSON.stringify(avsc) };
    return idIn(await this.link.ask(`${pathOf(subject)}/versions`, content));
  }

  async close(): Promise<void> {
    this.link.close();
  }

  private async findingIn(answer: Answer, allowance: { left: number }): Promise<Finding> {
    const { status, body } = answer;
    if (isNotThere(answer)) return { kind: "lacking", problem: "is not in the schema registry" };
    if (status === 403) {
      const problem = "is one that the schema registry does not let Earmark read";
      return { kind: "forbidden", problem, fault: answer.fault() };
    }
    if (status === 200 && answer.isTooLong)
      return unusable(`has over ${LONGEST_ANSWER_BYTES} bytes`);
    if (status !== 200 || typeof body.schema !== "string") throw answer.fault();
    const type = body.schemaType ?? "AVRO";
    if (type !== "AVRO") return unusable(`is of the type ${quote(type)}, and only Avro is read`);
    const avsc = essenceOf(body.schema);
    if (avsc === undefined) return unusable("is not Avro");

    const references: Registered[] = [];
    for (const reference of Array.isArray(body.references) ? body.references : []) {
      if (--allowance.left < 0) return unusable(`has over ${MOST_REFERENCES} references`);
      const finding = await this.follow(Object(reference), allowance);
      if (finding.kind !== "found") return finding;
      references.push(finding.schema);
    }
    return { kind: "found", schema: { avsc, references } };
  }

  private async follow(
    { subject, version }: { subject: unknown; version: unknown },
    allowance: { left: number },
  ): Promise<Finding> {
    const path = `${pathOf(String(subject))}/versions/${Number(version)}?deleted=true`;
    const answer = await this.link.ask(path);
    // The URL has just proved right, so here the fault is in the reference, which a producer wrote.
    const finding: Finding = [400, 404, 414, 422].includes(answer.status)
      ? { kind: "lacking", problem: "is not in the schema registry" }
      : await this.findingIn(answer, allowance);
    if (finding.kind === "found" || finding.problem.startsWith("refers")) return finding;
    return { ...finding, problem: `refers to ${quote(subject)}, which ${finding.problem}` };
  }
}

const unusable = (problem: string): Finding => ({ kind: "unusable", problem });

function pathOf(subject: string): string {
  return `/subjects/${encodeURIComponent(subject.toWellFormed())}`;
}

function isNotThere({ status, body }: Answer): boolean {
  return status === 404 && NOT_THERE.includes(body.error_code);
}

function idIn(answer: Answer): number {
  const { id } = answer.body;
  if (answer.status === 200 && typeof id === "number" && id === (id & 0x7fffffff)) return id;
  throw answer.fault();
}

/** Without what no reader needs. Nested defaults could take the parser exponential time. */
function essenceOf(text: string): unknown {
  try {
    return JSON.parse(text, (key, value) =>
      key === "default" || key === "doc" ? undefined : value,
    );
  } catch {
    return undefined;
  }
}
