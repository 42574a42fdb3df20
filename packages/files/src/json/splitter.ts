import { quote } from "@earmark/protocol";
import { Fault, type Report } from "../report.js";

/** Half of the longest string that V8 can hold. */
const LONGEST_EVENT = 256 * 1024 * 1024;

const LINE_END = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_LIST = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/** What came last around the events: nothing open, or a part of the array that holds them. */
type Place = "outside" | "bracket" | "event" | "comma";

/**
 * Cuts the text of each event out of JSON Lines, an array, or objects printed over many lines,
 * holding one at a time. It only finds their ends: the parser judges what is inside.
 */
export class JsonSplitter {
  private line = 1;
  private place: Place = "outside";
  private arrayLine = 0;
  private isSkippingLine = false;
  /** Each event so far was a line, so the next need not be searched for its end. */
  private isByLine = true;

  private event = "";
  private eventLine = 0;
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  private isLineStart = false;
  private lastMark = 0;

  constructor(
    private readonly report: Report,
    private readonly noun: string,
    private readonly onEvent: (text: string, line: number) => void,
    /** Takes a line if it is one valid JSON value, and says whether it did. */
    private readonly onLine: (text: string, line: number) => boolean,
  ) {}

  write(text: string): void {
    for (let at = 0; at < text.length; ) {
      at = this.depth > 0 ? this.passEvent(text, at) : this.passGap(text, at);
    }
  }

  end(): void {
    if (this.depth > 0) {
      throw new Fault(
        this.eventLine,
        null,
        `not valid JSON: the file ends within this ${this.noun}`,
      );
    }
    if (this.place !== "outside") {
      throw new Fault(this.arrayLine, null, 'the array has no closing "]"; is the file cut short?');
    }
  }

  private passGap(text: string, at: number): number {
    const char = text.charAt(at);
    if (char === "\n") {
      this.line++;
      this.isSkippingLine = false;
    } else if (this.isSkippingLine) {
      return at + 1;
    } else if (char === "{") {
      if (this.place === "event") this.fault(`a comma is missing before this ${this.noun}`);
      if (this.place !== "outside") this.place = "event";
      this.eventLine = this.line;
      return this.passLine(text, at) ?? this.passEvent(text, at);
    } else if (char === "[" && this.place === "outside") {
      this.place = "bracket";
      this.arrayLine = this.line;
    } else if (char === "]" && this.place !== "outside") {
      if (this.place === "comma") this.fault(`a comma follows the last ${this.noun}`);
      this.place = "outside";
    } else if (char === "," && this.place === "event") {
      this.place = "comma";
    } else if (char.trim() !== "") {
      const [found] = text.slice(at, at + 30).split("\n");
      const problem = `expected an ${this.noun}, which starts with "{", but found ${quote(found)}`;
      // Within an array there is no telling where the next event starts.
      if (this.place !== "outside") throw new Fault(this.line, null, `not valid JSON: ${problem}`);
      this.fault(problem);
      this.isSkippingLine = true;
    }
    return at + 1;
  }

  private passLine(text: string, start: number): number | null {
    const end = this.isByLine ? text.indexOf("\n", start) : -1;
    if (end < 0) return null;
    this.isByLine = this.onLine(text.slice(start, end), this.line);
    return this.isByLine ? end : null;
  }

  private passEvent(text: string, start: number): number {
    let { depth, isInString, isEscaped, isLineStart, lastMark } = this;
    let at = start;
    do {
      const code = text.charCodeAt(at);
      if (code === LINE_END) {
        // No string spans lines, so the event is broken, and the next line is a fresh start.
        if (isInString) return this.endBroken(text, start, at);
        this.line++;
        isLineStart = true;
      } else if (isInString) {
        if (isEscaped) isEscaped = false;
        else if (code === BACKSLASH) isEscaped = true;
        else if (code === QUOTE) isInString = false;
      } else {
        if (code === QUOTE) isInString = true;
        else if (code === CLOSE_OBJECT || code === CLOSE_LIST) depth--;
        else if (code === OPEN_LIST) depth++;
        else if (code === OPEN_OBJECT) {
          // A line that lacks a closing brace must not swallow those after it.
          const isExpected = lastMark === COMMA || lastMark === COLON || lastMark === OPEN_LIST;
          if (isLineStart && !isExpected) return this.endBroken(text, start, at);
          depth++;
        }
        if (code > SPACE) lastMark = code;
        isLineStart = false;
      }
      at++;
    } while (depth > 0 && at < text.length);

    if (depth === 0) return this.endEvent(text, start, at);
    Object.assign(this, { depth, isInString, isEscaped, isLineStart, lastMark });
    this.event += text.slice(start);
    if (this.event.length > LONGEST_EVENT) {
      throw new Fault(
        this.eventLine,
        null,
        `the ${this.noun} is longer than 256 MiB; is it closed?`,
      );
    }
    return at;
  }

  private endBroken(text: string, start: number, end: number): number {
    const event = (this.event + text.slice(start, end)).trimEnd();
    if (this.place === "outside" && !/^\{\s*\n/.test(event)) return this.endEvent(text, start, end);
    // What follows is the rest of this event, and would only give faults that are not there.
    const problem = "not valid JSON: a quote, a comma or a closing brace is missing";
    throw new Fault(this.line - (text[end] === "\n" ? 0 : 1), null, problem);
  }

  private endEvent(text: string, start: number, end: number): number {
    const event = this.event + text.slice(start, end);
    this.event = "";
    this.depth = 0;
    this.isInString = false;
    this.isEscaped = false;
    this.isLineStart = false;
    this.onEvent(event.trimEnd(), this.eventLine);
    return end;
  }

  private fault(problem: string): void {
    this.report.fault(new Fault(this.line, null, `not valid JSON: ${problem}`));
  }
}
