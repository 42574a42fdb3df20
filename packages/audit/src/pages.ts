import { MAX_LIMIT } from "./queries.js";

/** Every page of a list, in the largest size. There is always a first. */
export async function* allPages<Page extends { readonly next: string | number | null }>(
  ask: (paging: { after: NonNullable<Page["next"]> | undefined; limit: number }) => Promise<Page>,
): AsyncGenerator<Page> {
  for (let after: Page["next"] | undefined; after !== null; ) {
    const page: Page = await ask({ after, limit: MAX_LIMIT });
    yield page;
    after = page.next;
  }
}
