// The form and the page's buttons. It writes only text into the page.

const byId = (id) => document.getElementById(id);
const inputs = data.fields.map((_, place) => byId(`field-${place}`));

/** Writing the same text again would make a screen reader repeat it. */
function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

function isOutside(cell, { range }) {
  return range !== null && (cell.number < Number(range[0]) || cell.number > Number(range[1]));
}

/** The note under a field, and whether it is a warning. */
function noteOn(cell, typed, field) {
  if (cell.error) return [cell.error, true];
  if (field.percent && Math.abs(cell.number) > 1 && !typed.includes("%")) {
    return [`Read as ${cell.text}, not ${cell.text}%`, true];
  }
  const isRespelled = field.control !== "choice" && typed !== (cell.text ?? "");
  const read = isRespelled ? `Read as ${cell.text ?? "missing"}` : "";
  const range = isOutside(cell, field) ? `Outside the range of ${field.hint}` : field.hint;
  return [[read, range].filter(Boolean).join(". "), isOutside(cell, field)];
}

function doubtsOn(cells) {
  const named = (test) => data.fields.filter((field, at) => test(cells[at], field)).map((f) => f.shownName);
  const [gaps, outside] = [named((cell) => cell.missing), named(isOutside)];
  const gapsText = gaps.length > 3 ? `${gaps.length} of ${cells.length} values` : gaps.join(", ");
  return [
    outside.length ? `Outside the known range, so the answer may not apply: ${outside.join(", ")}.` : "",
    gaps.length ? `Taken as missing: ${gapsText}.` : "",
  ].join(" ").trim();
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

function update(isTouched) {
  const cells = inputs.map((input, place) => cellOf(input, data.fields[place]));
  cells.forEach((cell, place) => {
    const [text, warns] = noteOn(cell, inputs[place].value.trim(), data.fields[place]);
    const note = byId(`field-${place}-note`);
    inputs[place].setAttribute("aria-invalid", String(Boolean(cell.error)));
    note.classList.toggle("alarm", warns);
    write(note, text);
  });
  byId("try").classList.toggle("untouched", !isTouched);

  const lines = new Map();
  const isReadable = !cells.some((cell) => cell.error);
  let [answer, reason, deciding] = ["", "No answer yet: fill in the case.", -1];
  if (!isReadable) reason = "No answer: a field cannot be read. The note under it says why.";
  else if (isTouched) [answer, reason, deciding] = answerFor(cells, lines);
  write(byId("answer-class"), answer);
  write(byId("answer-reason"), reason);
  write(byId("answer-doubts"), answer && doubtsOn(cells));
  showLines(lines, deciding);
}

/** A choice is given by its place. Without `values`, the form is cleared. */
function fill(values) {
  inputs.forEach((input, place) => {
    if (input.options) input.selectedIndex = values?.[place] ?? 0;
    else input.value = values?.[place] ?? "";
  });
  update(Boolean(values) || !inputs.length);
  byId("try").scrollIntoView();
  (inputs[0] ?? byId("clear")).focus();
}

byId("case").addEventListener("input", () => update(true));
byId("case").addEventListener("submit", (event) => event.preventDefault());
byId("clear").addEventListener("click", () => fill());
for (const button of document.querySelectorAll("[data-case]")) {
  button.addEventListener("click", () => fill(data.cases[button.dataset.case]));
}
update(!inputs.length);

// Some browsers never tell that printing was cancelled. So each printing decides anew what it is of.
let wantsCard = false;
byId("print-card")?.addEventListener("click", () => {
  wantsCard = true;
  print();
});
addEventListener("beforeprint", () => {
  document.body.classList.toggle("card-only", wantsCard);
  wantsCard = false;
});
addEventListener("afterprint", () => document.body.classList.remove("card-only"));
