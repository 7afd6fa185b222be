// The form: shows the class or amount of the typed case, and why. It writes only text into the page.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("form-data").textContent);
const inputs = data.fields.map((_, place) => byId(`field-${place}`));
const HINTS = {
  number: "a number",
  degree: "yes, no or 0 to 1",
  date: "a date such as 2024-12-31",
  duration: "a time such as 14:30, or 2 days",
};
// Degrees are shown to this many decimals.
const DECIMALS = 3;
// Amounts may be of any size, and are shown to this many digits.
const AMOUNT_DIGITS = 10;

/** Writing the same text again would make a screen reader repeat it. */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function noteOn(cell, typed, field) {
  if (cell.error) return cell.error;
  if (cell.missing) return field.isMeasured ? `Missing; takes ${HINTS[field.kind]}` : "Missing";
  const choice = field.choices.find(([, text]) => text === cell.text);
  if (field.percent && Math.abs(cell.number) > 1 && !typed.includes("%")) {
    return `Read as ${cell.text}, not ${cell.text}%`;
  }
  if (field.isMeasured) return `Read as ${cell.text}`;
  if (choice) return `Read as ${choice[0]}`;
  return field.choices.length ? "None of the values that the rule knows" : "Given";
}

/** Rounding must not carry a degree that fails up to 0.5. */
function degreeText(degree) {
  const ceiling = degree >= data.holdsFrom ? 1 : 0.5 - 10 ** -DECIMALS;
  return String(Number(Math.min(degree, ceiling).toFixed(DECIMALS)));
}

const isSum = "amounts" in data;

function pointsText(points) {
  const digits = isSum ? points.toPrecision(AMOUNT_DIGITS) : points.toFixed(DECIMALS);
  return String(Number(digits)).replace("-", "−");
}

/** Nor must it carry a total up to the half from which it would count as the next point. */
function totalText(total) {
  const whole = Math.floor(total + 1 - data.holdsFrom);
  return pointsText(Math.min(total, whole + 0.5 - 10 ** -DECIMALS));
}

function showLines(lines, deciding) {
  for (const row of document.querySelectorAll("#why tbody tr")) {
    const number = row.id.replace("why-", "");
    const { degree, total, earned } = lines.get(number) ?? {};
    const holds = degree >= data.holdsFrom;
    const decides = number === String(deciding + 1);
    let outcome = holds ? "holds" : "does not hold";
    if (number.includes(".") && !["0", "1"].includes(degreeText(degree))) outcome = "in part";
    if (holds && !number.includes(".")) outcome = decides ? "holds and decides" : "holds, not reached";
    if (earned !== undefined) outcome = `earns ${pointsText(earned)}`;
    if (total !== undefined) outcome = `total ${totalText(total)}: ${outcome}`;
    write(row.cells[1], degree === undefined ? "" : degreeText(degree));
    write(row.cells[2], degree === undefined ? "" : outcome);
    row.classList.toggle("holds", holds);
    row.classList.toggle("decides", decides);
  }
}

function riskText(total) {
  const whole = Math.floor(total + 1 - data.holdsFrom);
  const step = data.risks.find((each) => each.total >= whole) ?? data.risks.at(-1);
  if (!step) return "";
  const risk = `${data.isWeighted ? "class-weighted " : ""}risk of ${data.classes[0]}${data.by} is ${step.risk}`;
  return ` The ${risk}${step.true ? `, and the true risk ${step.true}` : ""}.`;
}

function gapsText(cells) {
  const gaps = cells.filter((cell) => cell.missing).length;
  return gaps ? ` Missing values: ${gaps} of ${cells.length}.` : "";
}

function reasonFor(deciding, degrees, lines) {
  const reason =
    deciding < 0
      ? "No branch holds, so “otherwise” decides."
      : `Branch ${deciding + 1} decides, with degree ${degreeText(degrees[deciding])}.`;
  const { total } = lines.get(String(deciding < 0 ? degrees.length : deciding + 1)) ?? {};
  if (total === undefined) return reason;
  // A score has one branch, and its total is the whole reason.
  const points = `The total of points is ${totalText(total)}.${riskText(total)}`;
  return degrees.length === 1 ? points : `${reason} ${points}`;
}

/** The answer, the reason for it, and the place of the deciding branch or -1. */
function answerFor(degrees, lines) {
  if (isSum) {
    const earned = degrees.map((degree, place) => degree * Number(data.amounts[place]));
    earned.forEach((amount, place) => (lines.get(String(place + 1)).earned = amount));
    const base = Number(data.base);
    return [pointsText(sum([base, ...earned])), `The base is ${pointsText(base)}.`, -1];
  }
  const deciding = degrees.findIndex((degree) => degree >= data.holdsFrom);
  // Place -1 is the last class, that of `otherwise`.
  return [data.classes.at(deciding), reasonFor(deciding, degrees, lines), deciding];
}

function update() {
  const typed = inputs.map((input) => input.value);
  const { cells } = new CaseReader(typed, data.fields, data.spelling);
  cells.forEach((cell, place) => {
    inputs[place].setAttribute("aria-invalid", String(Boolean(cell.error)));
    write(byId(`field-${place}-note`), noteOn(cell, typed[place], data.fields[place]));
  });
  const isUntouched = inputs.length > 0 && typed.every((text) => text === "");
  byId("try").classList.toggle("untouched", isUntouched);

  const lines = new Map();
  if (cells.some((cell) => cell.error)) {
    write(byId("answer-class"), "");
    write(byId("answer-reason"), `No ${isSum ? "amount" : "class"}: a field cannot be read. The note under it says why.`);
    showLines(lines, -1);
    return;
  }
  const degrees = data.branches.map((branch) => degreeOf(branch, cells, lines));
  const [answer, reason, deciding] = answerFor(degrees, lines);
  write(byId("answer-class"), answer);
  write(byId("answer-reason"), reason + gapsText(cells));
  showLines(lines, deciding);
}

function fill(texts) {
  inputs.forEach((input, place) => (input.value = texts[place] ?? ""));
  update();
  byId("try").scrollIntoView();
  (inputs[0] ?? byId("clear")).focus();
}

byId("case").addEventListener("input", update);
byId("case").addEventListener("submit", (event) => event.preventDefault());
byId("clear").addEventListener("click", () => fill([]));
byId("print-card")?.addEventListener("click", () => {
  document.body.classList.add("card-only");
  print();
});
addEventListener("afterprint", () => document.body.classList.remove("card-only"));
for (const button of document.querySelectorAll("[data-case]")) {
  button.addEventListener("click", () => fill(data.cases[button.dataset.case]));
}
update();
