// The console runs this too, so it must import nothing of Node's.

export interface ServerEvent {
  readonly name: string;
  readonly id: string | null;
  /** Null when the event only moves the position. */
  readonly data: string | null;
}

/** Server-sent events from text in any pieces. `EventSource` cannot send a token in a header. */
export class EventParser {
  private rest = "";
  private name = "message";
  private id: string | null = null;
  private data: string[] = [];

  push(text: string): ServerEvent[] {
    // A CR at the very end may be half of a CRLF.
    const lines = (this.rest + text).split(/\r\n|\n|\r(?!$)/);
    this.rest = lines.pop() ?? "";
    const events: ServerEvent[] = [];
    for (const line of lines) {
      if (line === "") {
        const { name, id, data } = this;
        const joined = data.length > 0 ? data.join("\n") : null;
        if (joined !== null || id !== null) events.push({ name, id, data: joined });
        this.id = null;
        this.name = "message";
        this.data = [];
        continue;
      }
      const [, field, value = ""] = /^([^:]*):? ?(.*)$/s.exec(line) ?? [];
      if (field === "data") this.data.push(value);
      else if (field === "event") this.name = value;
      else if (field === "id") this.id = value;
    }
    return events;
  }
}
