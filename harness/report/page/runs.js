// Every run, newest first, with the shards of one suite on one line.

const nights = [...groupBy(runs, (run) => run.leader).values()];
const noticesByLeader = groupBy(notices, (notice) => runs[notice.run]?.leader);

function nightRow(members) {
  const first = runs[members[0].leader];
  const tallies = standings
    .map((standing, i) => ({
      ...STANDINGS[standing],
      count: members.reduce((sum, run) => sum + run.tally[i], 0),
    }))
    .filter(({ count }) => count > 0);
  const shards =
    first.shard &&
    `${new Set(members.map((run) => run.shard.index)).size} of ${first.shard.count} shards`;
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, moment(first)),
    html("td", {}, distinct(members.map((run) => run.machine)).join(", ")),
    html("td", {}, shards || html("code", {}, first.id)),
    html(
      "td",
      {},
      tallies.map((tally) => [
        badge({ ...tally, label: `${number(tally.count)} ${tally.label}` }),
        " ",
      ]),
    ),
    html(
      "td",
      {},
      (noticesByLeader.get(first.leader) ?? []).map(({ kind, text }) =>
        html("p", {}, kind === "blind" ? tag(kind) : text),
      ),
    ),
  );
}

function showRuns() {
  byId("runs").append(
    html(
      "div",
      { class: "scroller" },
      html(
        "table",
        {},
        headRow("Started", "Machine", "Run", "Results", "Notes"),
        appendSome(html("tbody"), nights, 100, nightRow),
      ),
    ),
  );
}
