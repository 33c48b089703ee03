// Numbers as text, and the scales that place them along an axis.

const known = value => typeof value === 'number';

function plain(value, digits) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) {
    return Number(value.toPrecision(digits)).toExponential();
  }
  const whole = Math.ceil(Math.log10(size + 1));
  return value.toLocaleString('en-US', {maximumSignificantDigits: Math.max(digits, whole)});
}

function secondsUnit(size) {
  const units = [[1, 's'], [1e-3, 'ms'], [1e-6, '\u00b5s'], [1e-9, 'ns']];
  return units.find(([factor]) => size >= factor || size === 0) ?? units[3];
}

// `size` chooses the unit of time, so that all the ticks of an axis share one.
function show(value, axis, digits = 4, size = Math.abs(value)) {
  if (!known(value)) return 'not known';
  if (axis.show === 'percent') return `${plain(100 * value, digits)}%`;
  if (axis.show === 'factor') return `${plain(value, digits)}\u00d7`;
  if (axis.show === 'exact') return String(Number(value.toPrecision(12)));
  if (axis.show !== 'seconds') return plain(value, digits);
  const [factor, unit] = secondsUnit(size);
  return `${plain(value / factor, digits)} ${unit}`;
}

function shorten(text, most) {
  const letters = Array.from(text);
  return letters.length > most ? `${letters.slice(0, Math.max(most - 1, 1)).join('')}\u2026` : text;
}

// For names whose end matters too, such as a site's line.
function shortenInside(text, most) {
  const letters = Array.from(text);
  const end = Math.floor(most / 3);
  if (letters.length <= most) return text;
  return shorten(text, most - end) + letters.slice(letters.length - end).join('');
}

function linearTicks(low, high, wanted, whole) {
  const rough = (high - low) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const multiple = [1, 2, 5].find(m => 1.4 * m * power >= rough) ?? 10;
  const step = Math.max(multiple * power, whole ? 1 : 0);
  const first = Math.ceil(low / step);
  const count = Math.min(Math.floor(high / step + 1e-6) - first + 1, 2 * wanted + 2);
  return Array.from({length: count > 0 ? count : 0}, (_, i) => (first + i) * step);
}

function logTicks(low, high, wanted) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const multiples = 3 * (last - first) <= wanted + 3 ? [1, 2, 5] : [1];
  const ticks = [];
  for (let power = first; power <= last; power += Math.ceil((last - first + 1) / (wanted + 2))) {
    ticks.push(...multiples.map(m => m * 10 ** power));
  }
  const inside = ticks.filter(tick => tick >= low && tick <= high);
  return inside.length > 1 ? inside : linearTicks(low, high, wanted);
}

// The piecewise linear function through the points, which is flat beyond them. Where points share
// an x, it takes the first.
function throughPoints(xs, ys) {
  return x => {
    const i = xs.findIndex(each => each >= x);
    if (i <= 0) return ys.at(i);
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]);
  };
}

// From an axis's values to lengths along it, and back.
function warpsOf(axis) {
  if (axis.log) return [Math.log, Math.exp];
  if (!axis.knots) return [value => value, value => value];
  const steps = axis.knots.map((_, i) => i);
  return [throughPoints(axis.knots, steps), throughPoints(steps, axis.knots)];
}

// About evenly spaced on the axis, each the roundest value near its place.
function knotTicks(axis, low, high, wanted) {
  const [warp, unwarp] = warpsOf(axis);
  const step = (warp(high) - warp(low)) / wanted;
  const ticks = Array.from({length: wanted + 1}, (_, i) => {
    const place = warp(low) + i * step;
    const rounded = Array.from({length: 12}, (_, n) => Number(unwarp(place).toPrecision(n + 1)));
    return rounded.find(v => v >= low && v <= high && Math.abs(warp(v) - place) <= step / 8);
  });
  return [...new Set(ticks.filter(known))];
}

// For ticks that differ by orders of magnitude: a far one must still fit at the end of the axis.
function briefly(value) {
  const [full, short] = [plain(value, 12), value.toExponential().replace('+', '')];
  return full.length > 7 && short.length < full.length ? short : full;
}

// The range that holds the values, widened by `margin` of it but never across zero.
function extent(values, axis, margin) {
  const usable = values.filter(value => known(value) && (!axis.log || value > 0));
  if (axis.fromZero && !axis.log) usable.push(0);
  let low = usable.reduce((a, b) => Math.min(a, b), usable[0] ?? 1);
  let high = usable.reduce((a, b) => Math.max(a, b), usable[0] ?? 1);
  if (axis.log) {
    const factor = high > low ? (high / low) ** margin : 2;
    return [low / factor, high * factor];
  }
  if (axis.knots && high > low) return [low, high];
  const room = high > low ? (high - low) * margin : Math.abs(high) * 0.1 || 1;
  low = axis.fromZero && low === 0 ? 0 : low - room;
  return [low, high + room];
}

// Maps [low, high] onto the pixels from `start` to `end`. With `whole`, ticks are whole numbers.
function makeScale(given, [low, high], start, end, spacing, whole = false) {
  // A range within one step of the knots is linear anyway.
  const bent = given.knots?.some(knot => knot > low && knot < high);
  const axis = bent ? given : {...given, knots: null};
  const [warp, unwarp] = warpsOf(axis);
  const perPixel = (warp(high) - warp(low)) / (end - start);
  const wanted = Math.max(2, Math.round(Math.abs(end - start) / spacing));
  const size = Math.max(Math.abs(low), Math.abs(high));
  // Enough digits to tell neighbouring values apart, however narrow the range.
  const digits = Math.min(12, 4 + Math.max(0, Math.floor(Math.log10(size / (high - low)))));
  return {
    axis, start, end,
    at: value => start + (warp(value) - warp(low)) / perPixel,
    valueAt: pixel => unwarp(warp(low) + (pixel - start) * perPixel),
    holds: value => known(value) && (!axis.log || value > 0),
    ticks: bent ? knotTicks(axis, low, high, wanted) :
        axis.log ? logTicks(low, high, wanted) : linearTicks(low, high, wanted, whole),
    tick: value => bent ? briefly(value) : show(value, axis, digits, axis.log ? value : size),
    exact: value => show(value, axis, digits),
  };
}
