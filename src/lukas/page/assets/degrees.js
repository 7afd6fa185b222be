// The degree of a formula on one case. The twin of logic/evaluation.py, down to the order of sums.

const clip = (degree) => Math.min(1, Math.max(0, degree));
const sum = (degrees) => degrees.reduce((total, degree) => total + degree);

const COMPARISONS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** Whole numbers too long for a float are told apart by their digits. */
function isSameNumber(text, cell) {
  const areWhole = [text, cell.text].every((digits) => /^[-+]?\d+$/.test(digits));
  return areWhole ? BigInt(text) === BigInt(cell.text) : Number(text) === cell.number;
}

// Each of these is asked only of a cell that is not missing.
const TESTS = {
  Missing: () => false,
  Variable: (_, cell) => clip(cell.number),
  OneOf: ({ words, numbers }, cell) =>
    words.includes(cell.text) || numbers.some((text) => isSameNumber(text, cell)),
  Threshold: ({ comparison, bound, moment }, cell) =>
    moment === undefined
      ? COMPARISONS[comparison](cell.number, Number(bound))
      : COMPARISONS[comparison](cell.moment, BigInt(moment)),
  Ramp: (ramp, cell) => {
    const [low, high] = [Number(ramp.low), Number(ramp.high)];
    const inside = Math.min(high, Math.max(low, cell.number));
    return (ramp.rising ? inside - low : high - inside) / (high - low);
  },
};

const CONNECTIVES = {
  Constant: (_, { value }) => value,
  Not: ([a]) => 1 - a,
  Implies: ([a, b]) => clip(1 - a + b),
  Iff: ([a, b]) => 1 - Math.abs(a - b),
  Min: (degrees) => Math.min(...degrees),
  Max: (degrees) => Math.max(...degrees),
  Or: (degrees) => clip(sum(degrees)),
  And: (degrees) => clip(sum(degrees) - (degrees.length - 1)),
  AtLeast: (degrees, { k }) => clip(sum(degrees) - (k - 1)),
  AtMost: (degrees, { k }) => clip(k + 1 - sum(degrees)),
  Exactly: (degrees, { k }) => clip(1 - Math.abs(sum(degrees) - k)),
};

/**
 * The node's degree. Each line of the checklist is also put in `lines`, by its number: its `degree`,
 * the `total` of a points gate, and what a term has `earned`.
 */
function degreeOf(node, cells, lines) {
  let degree, total;
  if (node.type in TESTS) {
    const cell = cells[node.field];
    degree = Number(cell.missing ? node.type === "Missing" : TESTS[node.type](node, cell));
  } else {
    let operands = (node.operands ?? []).map((operand) => degreeOf(operand, cells, lines));
    if (node.points) {
      operands = operands.map((share, place) => share * node.points[place]);
      node.operands.forEach(({ line }, place) => (lines.get(line).earned = operands[place]));
      total = sum(operands);
    }
    degree = CONNECTIVES[node.type](operands, node);
  }
  if (node.line) lines.set(node.line, { degree, total });
  return degree;
}
