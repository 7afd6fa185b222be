// From a field to its cell. No field bears on another.
// A cell is {missing}, {error}, or its {text} with a {number} or a {moment} if it has one.
// A moment is a BigInt of microseconds: since 1970 in UTC, or of a duration.

const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const DURATION = /^(?:([-+]?\d{1,6}) days?,? ?)?(?:([-+]?)(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?$/;

/** The text as a plain number, if it is one with these marks for decimals and for thousands. */
function withMarks(text, decimal, thousands) {
  const [whole, ...parts] = text.split(decimal);
  const isGrouped = new RegExp(`^[-+]?[1-9]\\d{0,2}([${thousands} ']\\d{3})+$`).test(whole);
  if (!isGrouped && text.includes(thousands)) return null;
  const plain = [isGrouped ? whole.replace(/[^-\d]/g, "") : whole, ...parts].join(".");
  return PLAIN_NUMBER.test(plain) ? plain : null;
}

/** The column's own decimal mark comes first, so 1,500 is 1500 unless that is the comma. */
function numberCell(typed, field) {
  const text = typed.normalize("NFKC").replace("−", "-").replace(/ ?%$/, "");
  const [own, other] = field.hasComma ? ",." : ".,";
  const plain = withMarks(text, own, other) ?? withMarks(text, other, own);
  if (plain === null) return { error: "Not a number" };
  const [digits, exponent = 0] = plain.toLowerCase().split("e");
  const isPercent = typed.endsWith("%");
  const number = Number(`${digits}e${exponent - 2 * isPercent}`);
  if (field.gapCodes.map(Number).includes(number)) return { missing: true };
  return { text: isPercent ? String(number) : plain, number };
}

function degreeCell(text, field) {
  const truth = new Map(data.truth).get(text.toLowerCase());
  const cell = truth === undefined ? numberCell(text, field) : { text: String(+truth), number: +truth };
  const isDegree = cell.missing || Math.abs(cell.number - 0.5) <= 0.5 + data.degreeSlack;
  return isDegree ? cell : { error: "Not yes, no or a number from 0 to 1" };
}

function durationCell(text) {
  const [found, days = 0, sign, hours = 0, minutes = 0, seconds = 0] = DURATION.exec(text) ?? [];
  if (!found) return { error: "Not a time such as 14:30, or 2 days" };
  const clock = BigInt(hours * 60 + Number(minutes)) * 60000000n + BigInt(Math.round(seconds * 1e6));
  return { text, moment: BigInt(Number(days)) * 86400000000n + (sign === "-" ? -clock : clock) };
}

/** The browser gives a date in ISO 8601. Its `valueAsNumber` takes that for UTC. */
function dateCell(text, _, input) {
  return { text, moment: BigInt(input.valueAsNumber) * 1000n };
}

/** The first option is a gap, and the last any value that the rule does not know. */
function choiceCell(input, field) {
  if (input.selectedIndex < 1) return { missing: true };
  const [, text] = field.choices[input.selectedIndex - 1] ?? [];
  return { text, number: PLAIN_NUMBER.test(text) ? Number(text) : null };
}

const READERS = {
  number: numberCell,
  degree: degreeCell,
  duration: durationCell,
  date: dateCell,
  "datetime-local": dateCell,
};

function cellOf(input, field) {
  if (field.control === "choice") return choiceCell(input, field);
  if (input.validity.badInput) return { error: "Not a whole date" };
  const text = input.value.trim();
  return text ? READERS[field.control](text, field, input) : { missing: true };
}
