// The survey that page.c wrote, with its numbers turned into references.

const STANDINGS = {
  violation: { symbol: "✕", label: "violation", tone: "bad" },
  error: { symbol: "!", label: "error", tone: "warn" },
  undecided: { symbol: "?", label: "undecided", tone: "warn" },
  known: { symbol: "⚑", label: "known violation", tone: "warn" },
  undefined: { symbol: "∅", label: "undefined", tone: "quiet" },
  skipped: { symbol: "–", label: "skipped", tone: "quiet" },
  conforms: { symbol: "✓", label: "conforms", tone: "good" },
};

const stored = JSON.parse(document.getElementById("survey").textContent);
const { standings, runs, notices } = stored.overview;
const byName = new Intl.Collator("en", { numeric: true }).compare;
const listOf = (value) => (Array.isArray(value) ? value.filter(Boolean) : []);
const distinct = (values) => [...new Set(values)].sort(byName);

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key).push(item);
  }
  return groups;
}

function outcomeKind(entry) {
  if (typeof entry.permitted !== "boolean") return "undecided";
  if (!entry.permitted) return "forbidden";
  return entry.weak ? "weak" : "permitted";
}

function standingOf(record) {
  if (record.verdict === "violation" && typeof record.known === "string") return "known";
  return standings.includes(record.verdict) ? record.verdict : "error";
}

function readResult({ run, source, record }) {
  const outcomes = listOf(record.histogram).map((entry) => ({
    ...entry,
    kind: outcomeKind(entry),
  }));
  return {
    record,
    outcomes,
    run: runs[run],
    texts: stored.sources[source],
    standing: standingOf(record),
  };
}

const outcomesOf = (result, kind) => result.outcomes.filter((outcome) => outcome.kind === kind);
const countOf = (result, kind) =>
  outcomesOf(result, kind).reduce((sum, { count }) => sum + count, 0);

const results = stored.shown.map(readResult);

const cells = stored.cells.map((cell) => {
  const latest = results[cell.latest];
  const { id, test, backend, model } = latest.record;
  const name = String(id || test),
    machine = latest.run.machine;
  return {
    ...cell,
    latest,
    machine,
    test: name,
    violation: results[cell.violation],
    backend: String(backend),
    model: String(model),
    column: JSON.stringify([machine, backend, model]),
  };
});

// Oldest first. It is read only for the test that is on show.
function trendOf(cell) {
  const numbers = cell.trend.split(",").map(Number),
    points = [];
  for (let i = numbers.length - 5; i >= 0; i -= 5) {
    const [run, standing, iterations, weak, forbidden] = numbers.slice(i, i + 5);
    points.push({ run: runs[run], standing: standings[standing], iterations, weak, forbidden });
  }
  return points;
}

// A rare violation that the latest run happened not to show has not gone away.
const violatedEarlier = (cell) =>
  cell.violation?.standing === "violation" && cell.violation !== cell.latest;

// The address of a cell names it, so a link still works in tomorrow's page.
function addressOf({ test, machine, backend, model }, earlier = false) {
  return (
    "#" +
    new URLSearchParams({ test, machine, backend, model, ...(earlier && { show: "violation" }) })
  );
}
