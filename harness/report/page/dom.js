// Elements and wording. Stored text only ever becomes a text node or an attribute's value.

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child || child === 0) node.append(child);
  return node;
}

const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const wholeNumbers = new Intl.NumberFormat("en");
const shortNumbers = new Intl.NumberFormat("en", {
  notation: "compact",
  maximumSignificantDigits: 2,
});
const number = (value) => wholeNumbers.format(value ?? 0);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const daysBetween = (run, time) => (time - Date.parse(run.started)) / (24 * 3600 * 1000);
const day = (run) => run.started.slice(0, 10);
const moment = (run) => `${day(run)} ${run.started.slice(11, 16)} UTC`;

function share(fraction) {
  if (fraction >= 0.001) return `${Number((100 * fraction).toPrecision(2))}%`;
  return `1 in ${shortNumbers.format(1 / fraction)}`;
}

const badge = ({ symbol, label, tone }) =>
  html(
    "span",
    { class: `badge ${tone}` },
    html("span", { "aria-hidden": true }, symbol, " "),
    label,
  );

const tag = (word) => html("span", { class: `tag ${word}` }, word);

const hasCaveat = ({ evidence }) => evidence === "folded" || evidence === "emulated";
const evidenceTag = (record) => hasCaveat(record) && tag(record.evidence);

const headRow = (...titles) =>
  html(
    "thead",
    {},
    html(
      "tr",
      {},
      titles.map((title) => html("th", { scope: "col" }, title)),
    ),
  );

// Appends the first items to a list or a table's body, and a button for the next ones.
function appendSome(parent, items, first, render, next = 1000) {
  parent.append(...items.slice(0, first).map(render));
  const rest = items.slice(first);
  if (rest.length === 0) return parent;
  const button = html(
    "button",
    { class: "more", type: "button" },
    rest.length > next
      ? `Show ${number(next)} of ${number(rest.length)} more`
      : `Show ${number(rest.length)} more`,
  );
  const holder =
    parent.tagName === "UL"
      ? html("li", {}, button)
      : html("tr", {}, html("td", { colspan: 1000 }, button));
  button.addEventListener("click", () => {
    const last = holder.previousElementSibling;
    holder.remove();
    appendSome(parent, rest, next, render, next);
    last.nextElementSibling.querySelector("a")?.focus();
  });
  parent.append(holder);
  return parent;
}
