// One test on one machine.

const EVIDENCE = {
  emulated:
    "Emulated: this ran under QEMU, which shows the host's memory ordering. " +
    "It is no evidence about the target's hardware.",
  folded:
    "Folded: there were fewer CPUs than threads, so some threads took turns. " +
    "Outcomes that need them all at once could not appear.",
};

const BLAME = {
  mapping: "The mapping is at fault: the architecture allows this outcome.",
  hardware: "The hardware is at fault: the architecture forbids this outcome too.",
  emulator: "The emulator is at fault.",
  compiler: "The compiler is at fault.",
};

const callout = (tone, ...text) => html("p", { class: `callout ${tone}` }, text);

const fold = (title, content, open = false) =>
  html("details", open ? { open: "" } : {}, html("summary", {}, html("h3", {}, title)), content);

function callouts(cell, result) {
  const { record, run, standing } = result;
  const why = BLAME[record.blame] ?? record.reason;
  return [
    why && callout(standing === "violation" ? "bad" : "warn", why),
    standing === "known" && callout("warn", "Known: ", record.known),
    standing === "conforms" &&
      record.coverage?.beyond > 0 &&
      callout(
        "warn",
        `The architecture's model rules out ${record.coverage.beyond} of the outcomes that were seen.`,
      ),
    EVIDENCE[record.evidence] && callout("warn", EVIDENCE[record.evidence]),
    run.blind &&
      callout(
        "warn",
        "Blind: this run's control showed no weak outcome, so not seeing one proves nothing.",
      ),
    result !== cell.latest &&
      callout(
        "warn",
        "This is not ",
        html("a", { href: addressOf(cell) }, "the latest result"),
        ".",
      ),
    result === cell.latest &&
      violatedEarlier(cell) &&
      callout(
        "bad",
        "This test had ",
        html("a", { href: addressOf(cell, true) }, `a violation on ${day(cell.violation.run)}`),
        ".",
      ),
  ];
}

function histogramNote(result) {
  const { record } = result;
  const unlisted = record.unseen_count - listOf(record.unseen).length;
  return html(
    "p",
    { class: "note" },
    countOf(result, "weak") > 0 && "Weak: no interleaving gives it. ",
    record.coverage &&
      `Saw ${record.coverage.seen} of the ${record.coverage.allowed} outcomes that the architecture allows. `,
    unlisted > 0 && `${counted(unlisted, "more permitted outcome")} went unseen. `,
    record.unseen_rate_bound > 0 &&
      `An unseen outcome is rarer than ${share(record.unseen_rate_bound)} ` +
        "(95% confidence, if iterations are independent).",
  );
}

function facts({ record, run }) {
  const discarded = Object.entries(record.discarded ?? {}).map(
    ([why, count]) => `${number(count)} by ${why}`,
  );
  const rows = [
    ["Reason", record.reason],
    ["File", record.path],
    ["Run", run.folder],
    ["Processor", run.cpu],
    ["Seed", record.seed],
    ["Seconds", record.seconds],
    ["Instances", record.instances],
    ["Discarded", discarded.join(", ")],
    ["Optimised", record.optimised && String(record.optimised)],
    ["Permitted set", record.exact === false && "a lower bound"],
    ["Note", record.note],
  ];
  return html(
    "dl",
    {},
    rows
      .filter(([, value]) => value)
      .map(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]),
  );
}

function trendSection(cell) {
  const points = trendOf(cell);
  if (points.length < 2) return html("p", { class: "note" }, "A trend appears after a second run.");
  return html(
    "section",
    {},
    html(
      "div",
      { class: "title" },
      html("h3", {}, `Trend over ${counted(points.length, "run")}`),
      html("small", {}, `share of iterations: ${KINDS.weak} weak, ${KINDS.forbidden} forbidden`),
    ),
    trendChart(points),
    html("details", {}, html("summary", {}, html("small", {}, "As a table")), trendTable(points)),
  );
}

function reproduction({ record, run }) {
  return [
    html("pre", { class: "command" }, record.command),
    record.reproducer &&
      html(
        "p",
        { class: "note" },
        "Or, without Fenceline, ",
        html("code", {}, "make run"),
        ` in ${run.folder}/${record.reproducer}`,
      ),
  ];
}

function showDetail(cell, result) {
  const { record, run, texts } = result;
  const listing = (text) => html("pre", { tabindex: 0 }, text);
  byId("detail").replaceChildren();
  fill(byId("detail"), {}, [
    html(
      "div",
      {},
      html(
        "div",
        { class: "title" },
        html("h2", {}, cell.test),
        html("span", {}, badge(STANDINGS[result.standing]), evidenceTag(record)),
      ),
      html(
        "p",
        { class: "note" },
        [
          cell.machine,
          cell.backend,
          cell.model,
          counted(record.iterations, "iteration"),
          moment(run),
        ].join(" · "),
      ),
    ),
    callouts(cell, result),
    result.outcomes.length > 0 &&
      html("section", {}, html("h3", {}, "Histogram"), histogram(result), histogramNote(result)),
    trendSection(cell),
    record.command && fold("Reproduce", reproduction(result), true),
    texts?.source && fold("Source", listing(texts.source), true),
    texts?.assembly && fold("Assembly", listing(texts.assembly), Boolean(record.command)),
    fold("About this result", facts(result)),
  ]);
}
