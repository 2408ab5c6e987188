// The table of tests by machines, and its filters.

const filters = byId("filters").elements;

// What makes a result weaker evidence than it looks.
const caveats = ({ record, run }) =>
  [hasCaveat(record) && record.evidence, run.blind && "blind", !run.current && "old"].filter(
    Boolean,
  );

// Those that hold for all of a column that ran are said once, in its heading.
function sharedCaveats(members) {
  const ran = members
    .filter((cell) => cell.latest.record.iterations)
    .map((cell) => caveats(cell.latest));
  return (ran[0] ?? []).filter((word) => ran.every((words) => words.includes(word)));
}

// Real hardware comes first.
const columns = [...groupBy(cells, (cell) => cell.column)]
  .map(([key, members]) => ({
    key,
    shared: sharedCaveats(members),
    machine: members[0].machine,
    backend: members[0].backend,
    model: members[0].model,
  }))
  .sort(
    (a, b) => a.shared.includes("emulated") - b.shared.includes("emulated") || byName(a.key, b.key),
  );

const severity = (cell) =>
  Math.min(standings.indexOf(cell.latest.standing), standings.indexOf("undefined"));

// The worst come first, and the rest by name.
const rows = [...groupBy(cells, (cell) => cell.test)]
  .map(([test, members]) => ({ test, members, severity: Math.min(...members.map(severity)) }))
  .sort((a, b) => a.severity - b.severity || byName(a.test, b.test));

const severalModels = columns.some(({ model }) => model !== columns[0].model);

let selected = null;

function cellLink(cell, shared) {
  const { record, standing } = cell.latest;
  const weak = standing === "conforms" && countOf(cell.latest, "weak");
  const { symbol, label, tone } = STANDINGS[standing];
  const shown =
    standing === "conforms"
      ? [symbol, weak > 0 && [" ", html("small", {}, share(weak / record.iterations))]]
      : `${symbol} ${standing}`;
  const words = caveats(cell.latest);
  const name = [`${cell.test} on ${cell.machine}: ${label}`, ...words].join(", ");
  const doubtful = standing === "conforms" && words.some((word) => word !== "folded");
  cell.link = html(
    "a",
    { href: addressOf(cell), tabindex: -1, "aria-label": name },
    html("span", { class: `badge ${doubtful ? "quiet" : tone}` }, shown),
    words.filter((word) => !shared.includes(word)).map(tag),
  );
  return cell.link;
}

function matrixRow({ test, members }, shownColumns) {
  const byColumn = new Map(members.map((cell) => [cell.column, cell]));
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, test),
    shownColumns.map(({ key, shared }) =>
      html("td", {}, byColumn.has(key) && cellLink(byColumn.get(key), shared)),
    ),
  );
}

const passes = (name, value) => !filters[name].value || filters[name].value === value;

function showMatrix() {
  const text = filters.text.value.trim().toLowerCase();
  const inColumn = ({ machine, model }) => passes("machine", machine) && passes("model", model);
  const matches = (cell) =>
    inColumn(cell) &&
    passes("verdict", cell.latest.standing) &&
    passes("evidence", cell.latest.record.evidence);
  const shownColumns = columns.filter(inColumn);
  const shownRows = rows.filter(
    ({ test, members }) => test.toLowerCase().includes(text) && members.some(matches),
  );
  byId("matrix").replaceChildren(
    headRow(
      "Test",
      ...shownColumns.map(({ machine, backend, model, shared }) => [
        machine,
        html("small", {}, backend, severalModels && ` · ${model}`),
        shared.map(tag),
      ]),
    ),
    appendSome(
      html("tbody"),
      shownRows,
      Math.ceil(3000 / Math.max(3, shownColumns.length)),
      (row) => matrixRow(row, shownColumns),
    ),
  );
  byId("matches").textContent =
    (shownRows.length < rows.length ? `${number(shownRows.length)} of ` : "") +
    counted(rows.length, "test");
  markSelected(selected);
}

// The table is one stop for the Tab key.
function markSelected(cell) {
  const table = byId("matrix");
  selected?.link?.removeAttribute("aria-current");
  selected = cell;
  cell?.link?.setAttribute("aria-current", "true");
  table.querySelector("a[tabindex='0']")?.setAttribute("tabindex", -1);
  (cell?.link?.isConnected ? cell.link : table.querySelector("a"))?.setAttribute("tabindex", 0);
}

function moveFocus(event) {
  const steps = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  const from = event.target.closest("td");
  if (!steps[event.key] || !from || event.altKey) return;
  event.preventDefault();
  const [down, across] = steps[event.key];
  let row = from.parentNode.rowIndex,
    column = from.cellIndex,
    to;
  do {
    to = byId("matrix").rows[(row += down)]?.cells[(column += across)];
  } while (to && !to.querySelector("a"));
  to?.querySelector("a").focus();
}

function setUpMatrix() {
  const offer = (name, values, labelOf = String) => {
    filters[name].append(...values.map((value) => new Option(labelOf(value), value)));
    filters[name].hidden = values.length < 2;
  };
  const present = new Set(cells.map((cell) => cell.latest.standing));
  offer(
    "verdict",
    standings.filter((name) => present.has(name)),
    (name) => STANDINGS[name].label,
  );
  offer("machine", distinct(columns.map((column) => column.machine)));
  offer("model", distinct(columns.map((column) => column.model)));
  offer("evidence", distinct(cells.map((cell) => String(cell.latest.record.evidence))));
  byId("filters").addEventListener("input", showMatrix);
  byId("filters").addEventListener("submit", (event) => event.preventDefault());
  byId("matrix").addEventListener("keydown", moveFocus);
  showMatrix();
}
