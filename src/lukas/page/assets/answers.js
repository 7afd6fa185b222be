// The class or amount of a case, and the reason for it in words.

// Degrees and points are shown to this many decimals.
const DECIMALS = 3;
const isSum = "amounts" in data;

/** Rounding must not carry a degree that fails up to 0.5. */
function degreeText(degree) {
  const ceiling = degree >= data.holdsFrom ? 1 : 0.5 - 10 ** -DECIMALS;
  return String(Number(Math.min(degree, ceiling).toFixed(DECIMALS)));
}

function amountText(amount) {
  const digits = { minimumFractionDigits: data.decimals, maximumFractionDigits: data.decimals };
  return amount.toLocaleString("en", { ...digits, signDisplay: "negative" }).replace("-", "−");
}

function pointsText(points) {
  return isSum ? amountText(points) : String(Number(points.toFixed(DECIMALS))).replace("-", "−");
}

const wholeOf = (total) => Math.floor(total + 1 - data.holdsFrom);

/** Nor must it carry a total up to the half from which it would count as the next point. */
function totalText(total) {
  const whole = pointsText(wholeOf(total));
  const text = pointsText(Math.min(total, wholeOf(total) + 0.5 - 10 ** -DECIMALS));
  return text === whole ? text : `${text}, rounded to ${whole}`;
}

function chanceText(subject, risk, unweighted) {
  if (!data.isWeighted) return ` The ${subject} is ${risk}.`;
  return ` The class-weighted ${subject} is ${risk}${unweighted ? `, and the true one ${unweighted}` : ""}.`;
}

function riskText(total) {
  const step = data.risks.find((each) => each.total >= wholeOf(total)) ?? data.risks.at(-1);
  return step ? chanceText(`risk of ${data.subject}`, step.risk, step.true) : "";
}

/** The twin of `decide` in model/probabilities.py, which rounds halves to even. */
function probabilityText(deciding, cells) {
  if (!data.levels.length) return "";
  const earned = ([amount, node]) => amount * degreeOf(node, cells, new Map());
  const sums = data.strengths.map(({ base, terms }) => sum([base, ...terms.map(earned)]));
  const strength = deciding >= 0 ? sums[deciding] : sums.length && -Math.max(...sums);
  const steps = strength * data.stepsPerLeaf;
  const rounded = Math.round(steps) - (Math.abs(steps % 1) === 0.5 && Math.round(steps) % 2 !== 0);
  const levels = data.levels.at(deciding);
  const level = levels.findLast(({ start }) => start <= rounded / data.stepsPerLeaf) ?? levels[0];
  return chanceText("probability of this class", level.probability, level.true);
}

/** The tests through which a line holds. */
function grounds(node, lines) {
  if (!["And", "Min", "Or", "Max", "AtLeast"].includes(node.type)) return [node.text];
  const helps = ({ line }) => (lines.get(line).earned ?? lines.get(line).degree) > 0;
  return node.operands.filter(helps).flatMap((operand) => {
    const { degree } = lines.get(operand.line);
    return degreeText(degree) === "1" ? grounds(operand, lines) : `${operand.text} (to degree ${degreeText(degree)})`;
  });
}

function classAnswer(degrees, lines, cells) {
  const deciding = degrees.findIndex((degree) => degree >= data.holdsFrom);
  let reason = degrees.length ? ", because no condition for another class holds." : ", whatever the case.";
  if (data.isScore) {
    const { total } = lines.get("1");
    const side = deciding < 0 ? "is below" : "reaches";
    const onCard = data.offset ? ` (${pointsText(wholeOf(total) + data.offset)} on the card)` : "";
    reason = `, because the total ${side} ${pointsText(data.branches[0].k)}: it is ${totalText(total)}${onCard}.`;
    reason += riskText(total);
  } else if (deciding >= 0) {
    const branch = data.branches[deciding];
    reason = `, because ${[...new Set(grounds(branch, lines))].join(" and ") || branch.text}.`;
  }
  // Place -1 is the last class, that of `otherwise`.
  return [data.classes.at(deciding), reason + probabilityText(deciding, cells), deciding];
}

function amountAnswer(degrees, lines) {
  const earned = degrees.map((degree, place) => degree * Number(data.amounts[place]));
  earned.forEach((amount, place) => (lines.get(String(place + 1)).earned = amount));
  const amount = sum([Number(data.base), ...earned]);
  const ends = data.errors?.ends.map((error) => amountText(amount + error)).join(" to ");
  const range = ends ? `. Likely range: ${ends}, which ${data.errors.basis}.` : "";
  return [`${data.name}: ${amountText(amount)}`, range, -1];
}

/** The answer, the words that follow it, and the place of the deciding branch or -1. */
function answerFor(cells, lines) {
  const degrees = data.branches.map((branch) => degreeOf(branch, cells, lines));
  return (isSum ? amountAnswer : classAnswer)(degrees, lines, cells);
}
