import { Bookmark, type Head, type Journal } from "@earmark/journal";
import { EarmarkError } from "@earmark/runtime";

/** In a journal: after the commit that ends at `head`, and this many messages of the next. */
export interface Place {
  readonly head: Head;
  readonly delivered: number;
}

/** How far a journal has been delivered, in a stream beside it. */
export class Position extends Bookmark<Place> {
  constructor(private readonly journal: Journal) {
    super(journal.beside("webhooks"));
  }

  override async load(): Promise<Place | null> {
    const place = await super.load();
    if (!place || (await this.journal.contains(place.head))) return place;
    const message = `${this.stream.name} names a place that ${this.journal.name} does not have; delete that stream to go on`;
    throw new EarmarkError("corrupt", message);
  }
}
