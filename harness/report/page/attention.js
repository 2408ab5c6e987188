// What a reader should see first, worst first.

function cellFinding(cell, result, text) {
  return html(
    "span",
    {},
    html("a", { href: addressOf(cell, result !== cell.latest) }, cell.test),
    ` on ${cell.machine} (${cell.backend}${severalModels ? `, ${cell.model}` : ""})`,
    evidenceTag(result.record),
    " — ",
    text,
    !result.run.current &&
      result === cell.latest &&
      html("small", {}, ` last run on ${day(result.run)}`),
  );
}

function describeViolation(cell) {
  const { violation } = cell,
    { blame, known, iterations, reason } = violation.record;
  const [first, ...others] = outcomesOf(violation, "forbidden");
  // Reaching undef() is a violation with no forbidden outcome.
  if (!first) return cellFinding(cell, violation, String(known ?? reason ?? ""));
  const since = trendOf(cell).find(
    ({ standing }) => standing === "violation" || standing === "known",
  );
  return cellFinding(
    cell,
    violation,
    known ?? [
      html("code", {}, first.state),
      others.length > 0 && ` and ${others.length} more`,
      ` seen ${counted(countOf(violation, "forbidden"), "time")} in ${shortNumbers.format(iterations)}`,
      BLAME[blame] && `, blamed on the ${blame}`,
      !cell.isNew && `, since ${day(since.run)}`,
      violation !== cell.latest && `, last seen ${day(violation.run)}`,
    ],
  );
}

const describeReason = (cell) =>
  cellFinding(cell, cell.latest, String(cell.latest.record.reason ?? "").split("\n")[0]);

const DAYS_REMEMBERED = 14;

const violatedLately = (cell) =>
  violatedEarlier(cell) &&
  daysBetween(cell.violation.run, Date.parse(cell.latest.run.started)) <= DAYS_REMEMBERED;

function findings() {
  const withStanding = (standing) => cells.filter((cell) => cell.latest.standing === standing);
  const current = (standing) => withStanding(standing).filter((cell) => cell.latest.run.current);
  const ofCells = (label, standing, items, describe) => ({
    ...STANDINGS[standing],
    label,
    items,
    describe,
  });
  const ofRuns = (label, kind) => ({
    label,
    symbol: "!",
    tone: "warn",
    describe: ({ text }) => html("span", {}, text),
    items: notices.filter((notice) => notice.current && notice.kind === kind),
  });
  const violations = withStanding("violation");
  return [
    ofCells(
      "new violation",
      "violation",
      violations.filter((cell) => cell.isNew),
      describeViolation,
    ),
    ofCells(
      "repeated violation",
      "violation",
      violations.filter((cell) => !cell.isNew),
      describeViolation,
    ),
    ofRuns("blind run", "blind"),
    ofCells("error", "error", current("error"), describeReason),
    ofRuns("incomplete shard set", "shards"),
    ofRuns("unfinished run", "unfinished"),
    ofRuns("damaged run", "damaged"),
    ofRuns("silent machine", "silent"),
    ofCells("undecided test", "undecided", current("undecided"), describeReason),
    {
      ...ofCells("earlier violation", "violation", cells.filter(violatedLately), describeViolation),
      tone: "warn",
    },
    {
      ...ofCells("known violation", "known", withStanding("known"), describeViolation),
      tone: "quiet",
    },
  ].filter(({ items }) => items.length > 0);
}

// With nothing to report, it still says how much the good news rests on.
function allClear() {
  const latest = cells.map((cell) => cell.latest).filter(({ run }) => run.current);
  const conforming = latest.filter(({ standing }) => standing === "conforms");
  if (conforming.length === 0) return { tone: "warn", text: "No test was shown to conform" };
  const parts = [...groupBy(conforming, ({ record }) => record.evidence)].map(
    ([evidence, members]) => `${number(members.length)} ${evidence}`,
  );
  return {
    tone: "good",
    text: `✓ Nothing needs attention. Conforming results: ${parts.join(", ")}`,
  };
}

function showAttention() {
  const groups = findings(),
    urgent = groups.filter(({ tone }) => tone !== "quiet");
  const { tone, text } =
    urgent.length === 0
      ? allClear()
      : {
          tone: urgent[0].tone,
          text: urgent.map(({ items, label }) => counted(items.length, label)).join(", "),
        };
  byId("attention").classList.add(tone);
  byId("headline").textContent = text;
  for (const group of groups) {
    byId("findings").append(
      appendSome(html("ul"), group.items, group.tone === "bad" ? 5 : 3, (item) =>
        html("li", {}, badge(group), " ", group.describe(item)),
      ),
    );
  }
}
