// Draws the page, and keeps the selected test in step with the address.

function showScope() {
  const age = runs.length > 0 && Math.floor(daysBetween(runs[0], Date.now()));
  const parts = [
    counted(rows.length, "test"),
    counted(distinct(runs.map((run) => run.machine)).length, "machine"),
    counted(nights.length, "run"),
    runs.length > 0 && `latest ${moment(runs[0])}`,
    age >= 2 && `${age} days ago`,
  ];
  byId("scope").textContent = parts.filter(Boolean).join(" · ");
}

function cellAt(address) {
  const wanted = new URLSearchParams(address.slice(1));
  const cell = cells.find((candidate) =>
    ["test", "machine", "backend", "model"].every((key) => candidate[key] === wanted.get(key)),
  );
  return cell && { cell, result: (wanted.has("show") && cell.violation) || cell.latest };
}

// With no test in the address: the first finding, or else a test that has something to show.
function firstChoice() {
  const finding = byId("findings").querySelector("a");
  const cell = cells.find(({ latest }) => countOf(latest, "weak") > 0) ?? cells[0];
  return finding ? cellAt(finding.getAttribute("href")) : cell && { cell, result: cell.latest };
}

function select() {
  const choice = cellAt(location.hash) ?? firstChoice();
  byId("detail").hidden = !choice;
  if (!choice) return;
  showDetail(choice.cell, choice.result);
  markSelected(choice.cell);
}

// On a narrow screen, or after a long list of findings, the test is out of sight.
function revealDetail() {
  const { top } = byId("detail").getBoundingClientRect();
  if (top < 0 || top > innerHeight * 0.7) byId("detail").scrollIntoView();
  if (!byId("matrix").contains(document.activeElement))
    byId("detail").focus({ preventScroll: true });
}

showScope();
showAttention();
setUpMatrix();
showRuns();
select();
addEventListener("hashchange", () => {
  select();
  revealDetail();
});
