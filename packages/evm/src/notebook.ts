import { Chain, type ChainedStream, type Commit, type Head, openEntry } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";

const FORMAT = 3;
const START: Head = { revision: 0, hash: "0".repeat(64) };

/** Notes in JSON, on a stream of the log that keeps them all. A rival's note fences ours, until we have read it. */
export class Notebook<Note extends object> {
  private end = START;

  constructor(private readonly stream: ChainedStream) {}

  /** Those that we have yet to read, each with its revision. */
  async *unread(): AsyncGenerator<[Note, number]> {
    const chain = new Chain(this.stream.name, this.end);
    for await (const commit of this.stream.commits(chain)) {
      const note = this.noteIn(commit);
      this.end = commit.head;
      yield [note, commit.revision];
    }
    this.end = chain.head;
  }

  /** From the newest back. It counts as having read them all. */
  async *backwards(): AsyncGenerator<Note> {
    const length = await this.stream.length();
    if (length === 0) this.end = START;
    for (let end = length; end > 0; ) {
      const [bytes = Buffer.alloc(0)] = await this.stream.entries(end - 1, 1);
      const { isLast, part, after } = openEntry(this.stream.name, end - 1, bytes);
      if (end === length) this.end = after;
      end -= part + 1;
      if (isLast) yield await this.at(end);
    }
  }

  async at(revision: number): Promise<Note> {
    return this.noteIn(await this.stream.commitAt(revision));
  }

  /** Durable when it resolves, with the note's revision. */
  async add(note: Note): Promise<number> {
    const { revision } = this.end;
    const payload = Buffer.from(JSON.stringify({ format: FORMAT, ...note }));
    this.end = await this.stream.append(this.end, payload);
    return revision;
  }

  private noteIn({ payload }: Commit): Note {
    const { format, ...note } = JSON.parse(String(payload));
    if (format === FORMAT) return note;
    const message = `${this.stream.name} is from a later release; upgrade Earmark`;
    throw new EarmarkError("unsupported_format", message);
  }
}
