// The form: shows the class of the typed case, and why. It writes only text into the page.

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

const pointsText = (points) => String(Number(points.toFixed(DECIMALS))).replace("-", "−");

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

function reasonFor(deciding, degrees, cells, lines) {
  let reason =
    deciding < 0
      ? "No branch holds, so “otherwise” decides."
      : `Branch ${deciding + 1} decides, with degree ${degreeText(degrees[deciding])}.`;
  const { total } = lines.get(String(deciding < 0 ? degrees.length : deciding + 1)) ?? {};
  if (total !== undefined) reason += ` The total of points is ${totalText(total)}.`;
  const gaps = cells.filter((cell) => cell.missing).length;
  return gaps ? `${reason} Missing values: ${gaps} of ${cells.length}.` : reason;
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
    write(byId("answer-reason"), "No class: a field cannot be read. The note under it says why.");
    showLines(lines, -1);
    return;
  }
  const degrees = data.branches.map((branch) => degreeOf(branch, cells, lines));
  const deciding = degrees.findIndex((degree) => degree >= data.holdsFrom);
  // Place -1 is the last class, that of `otherwise`.
  write(byId("answer-class"), data.classes.at(deciding));
  write(byId("answer-reason"), reasonFor(deciding, degrees, cells, lines));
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
for (const button of document.querySelectorAll("[data-case]")) {
  button.addEventListener("click", () => fill(data.cases[button.dataset.case]));
}
update();
