// The histogram of one result, and the trend of one test on one machine. Both have log scales.

const KINDS = { forbidden: "✕", undecided: "?", weak: "◆", permitted: "■", unseen: "○" };

function unseenLabel({ allowed }) {
  return allowed === false ? "the architecture rules it out" : "permitted";
}

function histogramRow(outcome, decades) {
  const seen = outcome.kind !== "unseen";
  const width = seen ? `width: ${(100 * Math.log10(outcome.count)) / decades}%` : "";
  const hint = [outcome.setting, outcome.placements && JSON.stringify(outcome.placements)];
  return html(
    "tr",
    { class: outcome.kind },
    html("th", { scope: "row" }, html("code", {}, outcome.state)),
    html(
      "td",
      { class: "kind" },
      html("span", { "aria-hidden": true }, KINDS[outcome.kind], " "),
      seen ? outcome.kind : "not seen",
    ),
    html("td", { class: "count" }, number(outcome.count)),
    html(
      "td",
      { class: "plot", title: hint.filter(Boolean).join("\n") },
      seen ? html("div", { class: "bar", style: width }) : html("small", {}, unseenLabel(outcome)),
    ),
  );
}

function histogramAxis(decades) {
  const step = Math.ceil(decades / 4),
    labels = [];
  for (let decade = 0; decade <= decades; decade += step) {
    labels.push(
      html(
        "span",
        { style: `left: ${(100 * decade) / decades}%` },
        shortNumbers.format(10 ** decade),
      ),
    );
  }
  return html("div", { class: "axis", role: "img", "aria-label": "Count on a log scale" }, labels);
}

function histogram(result) {
  const order = Object.keys(KINDS);
  const unseen = listOf(result.record.unseen).map((entry) => ({
    ...entry,
    kind: "unseen",
    count: 0,
  }));
  const rows = [...result.outcomes, ...unseen].sort(
    (a, b) => order.indexOf(a.kind) - order.indexOf(b.kind) || b.count - a.count,
  );
  const largest = rows.reduce((most, { count }) => (count > most ? count : most), 10);
  const decades = Math.ceil(Math.log10(largest));
  const head = headRow("Outcome", "Kind", "Count", histogramAxis(decades));
  head.rows[0].cells[2].className = "count";
  head.rows[0].cells[3].className = "plot";
  return html(
    "div",
    { class: "scroller" },
    html(
      "table",
      { class: "histogram", style: `--decade: ${100 / decades}%` },
      head,
      appendSome(html("tbody"), rows, 24, (row) => histogramRow(row, decades)),
    ),
  );
}

const TREND = { width: 640, height: 150, left: 64, right: 628, top: 8, bottom: 96, zero: 114 };

function trendScales(points) {
  const times = points.map(({ run }) => Date.parse(run.started));
  const span = times[times.length - 1] - times[0];
  const logs = points.flatMap(({ weak, forbidden, iterations }) =>
    [weak, forbidden]
      .filter((count) => count && iterations)
      .map((count) => Math.log10(count / iterations)),
  );
  const high = logs.length ? Math.ceil(Math.max(...logs)) : 0;
  const low = Math.min(high - 2, Math.floor(Math.min(high, ...logs)));
  const inner = TREND.left + 10;
  return {
    high,
    low,
    x: ({ run }) =>
      inner + (TREND.right - inner) * (span ? (Date.parse(run.started) - times[0]) / span : 0.5),
    y: (fraction) =>
      fraction > 0
        ? TREND.top + ((TREND.bottom - TREND.top) * (high - Math.log10(fraction))) / (high - low)
        : TREND.zero,
  };
}

function trendAxes(points, { high, low, y }) {
  const rule = (at, label) => [
    svg("line", { x1: TREND.left, x2: TREND.right, y1: at, y2: at }),
    svg("text", { x: TREND.left - 6, y: at + 4, "text-anchor": "end" }, label),
  ];
  const parts = [rule(TREND.zero, "none")];
  for (let power = high; power >= low; power -= Math.ceil((high - low) / 4)) {
    parts.push(rule(y(10 ** power), share(10 ** power)));
  }
  const first = points[0].run,
    last = points[points.length - 1].run;
  const name = day(first) === day(last) ? moment : day;
  const date = (run, x, anchor) =>
    svg("text", { x, y: TREND.height - 12, "text-anchor": anchor }, name(run));
  return [parts, date(first, TREND.left, "start"), date(last, TREND.right, "end")];
}

function trendMarks(point, { x, y }) {
  const { run, standing, iterations, weak, forbidden } = point;
  const mark = (symbol, style, count) =>
    svg(
      "text",
      { class: `mark ${style}`, x: x(point), y: y(count / iterations) },
      symbol,
      svg(
        "title",
        {},
        `${moment(run)}: ${STANDINGS[standing].label}${run.blind ? ", blind" : ""}. `,
        `${number(weak)} weak and ${number(forbidden)} forbidden of ${number(iterations)}`,
      ),
    );
  if (!iterations) return mark(STANDINGS[standing].symbol, STANDINGS[standing].tone, 0);
  return [
    weak
      ? mark(KINDS.weak, "weak", weak)
      : !forbidden && mark("○", run.blind ? "warn" : "quiet", 0),
    forbidden > 0 && mark(KINDS.forbidden, "forbidden", forbidden),
  ];
}

function trendChart(points) {
  const scales = trendScales(points);
  const line = points.some(({ weak }) => weak) ? points.filter(({ iterations }) => iterations) : [];
  const label = `The share of weak and forbidden outcomes in ${counted(points.length, "run")}`;
  return svg(
    "svg",
    {
      class: "trend",
      viewBox: `0 0 ${TREND.width} ${TREND.height}`,
      role: "img",
      "aria-label": label,
    },
    trendAxes(points, scales),
    svg("polyline", {
      points: line.map((at) => `${scales.x(at)},${scales.y(at.weak / at.iterations)}`).join(" "),
    }),
    points.map((point) => trendMarks(point, scales)),
  );
}

function trendTable(points) {
  const row = ({ run, standing, iterations, weak, forbidden }) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, moment(run)),
      html("td", {}, badge(STANDINGS[standing]), run.blind && tag("blind")),
      [iterations, weak, forbidden].map((count) => html("td", {}, number(count))),
    );
  return html(
    "table",
    { class: "values" },
    headRow("Run", "Verdict", "Iterations", "Weak", "Forbidden"),
    appendSome(html("tbody"), [...points].reverse(), 30, row),
  );
}
