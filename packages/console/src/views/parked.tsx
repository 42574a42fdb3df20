import { grouped } from "../format.js";
import { Heading } from "../parts/layout.js";
import { Sheet } from "../parts/sheet.js";
import { Time } from "../parts/text.js";
import type { ViewProps } from "./view.js";

export function ParkedView({ route, ledger, summary }: ViewProps) {
  const version = summary?.settledVersion ?? null;
  return (
    <>
      <Heading title="Parked settlements">
        <p>Each came before the one that it follows, and is applied as soon as that has been.</p>
      </Heading>
      <Sheet
        {...{ route, ledger }}
        name="parked"
        title={version === null ? "No version has settled" : `The ledger is at ${grouped(version)}`}
        icon="check"
        ifEmpty="Nothing is parked"
        filters={[
          { name: "fromVersion", label: "From version", kind: "version" },
          { name: "toVersion", label: "To version", kind: "version" },
        ]}
        columns={[
          { label: "Version", sort: ["version", "asc"], cell: (row) => grouped(row.version) },
          { label: "Follows", cell: ({ previous }) => grouped(previous) },
          { label: "Parked", sort: ["since", "asc"], cell: ({ since }) => <Time at={since} /> },
          { label: "Id", class: "clip", cell: ({ id }) => id && <bdi title={id}>{id}</bdi> },
          { label: "Sent by", class: "clip", cell: ({ sentBy }) => sentBy && <bdi>{sentBy}</bdi> },
        ]}
      />
    </>
  );
}
