// Line and scatter plots, whose legend hides and shows curves.

// Bins that are wider than this, in pixels, are drawn as boxes.
const WIDEST_BIN = 6;

function pointsOf(curve) {
  const fields = ['y', 'xLow', 'xHigh', 'yLow', 'yHigh', 'labels', 'details'];
  return curve.x.map((x, i) => ({x, ...Object.fromEntries(fields.map(f => [f, curve[f]?.[i]]))}));
}

const pixel = value => value.toFixed(1);

function linePath(points, x, y, steps) {
  let path = '';
  let joined = false;
  for (const point of points) {
    const here = x.holds(point.x) && y.holds(point.y);
    const [px, py] = here ? [pixel(x.at(point.x)), pixel(y.at(point.y))] : [];
    if (here) path += !joined ? `M${px} ${py}h0` : steps ? `H${px}V${py}` : `L${px} ${py}`;
    joined = here;
  }
  return path;
}

function whiskerPath(point, x, y) {
  const [px, py] = [x.at(point.x), y.at(point.y)];
  const across = x.holds(point.xLow) && x.holds(point.xHigh);
  const upright = y.holds(point.yLow) && y.holds(point.yHigh);
  return (across ? `M${x.at(point.xLow)} ${py}H${x.at(point.xHigh)}` : '') +
         (upright ? `M${px} ${y.at(point.yLow)}V${y.at(point.yHigh)}` : '');
}

function paintBand(area, curve, x, y) {
  const points = curve.points.filter(p => x.holds(p.x) && y.holds(p.yLow) && y.holds(p.yHigh));
  const edge = field => points.map(p => `${pixel(x.at(p.x))},${pixel(y.at(p[field]))}`);
  draw(area, 'polygon', {points: [...edge('yLow'), ...edge('yHigh').reverse()].join(' '),
                         fill: curve.colour, 'fill-opacity': curve.reference ? 0.1 : 0.25});
}

// A line through the extremes of wide bins would invent what lies between them.
function paintBins(area, curve, x, y) {
  const [start, width] = curve.bins;
  const bins = new Map();
  for (const point of curve.points) {
    const bin = Math.floor((point.x - start) / width);
    bins.set(bin, [...(bins.get(bin) ?? []), y.at(point.y)]);
  }
  const boxes = Array.from(bins, ([bin, levels]) => {
    const [left, right] = [bin, bin + 1].map(edge => pixel(x.at(start + edge * width)));
    return `M${left} ${pixel(Math.min(...levels))}H${right}V${pixel(Math.max(...levels))}H${left}Z`;
  });
  draw(area, 'path', {d: boxes.join(''), class: 'bins', fill: curve.colour, 'fill-opacity': 0.3,
                      stroke: curve.colour});
}

const isBoxed = (curve, x) => curve.bins && curve.style === 'steps' &&
    x.at(curve.bins[0] + curve.bins[1]) - x.at(curve.bins[0]) > WIDEST_BIN;

function binningNote(curves, x) {
  const binned = curves.filter(curve => curve.bins);
  if (!binned.length) return '';
  const which = binned.length === 1 && curves.length > 1 ? ` (${binned[0].name})` : '';
  const what = binned.some(curve => isBoxed(curve, x)) ? 'a box spans' : 'only';
  return `Binned${which}: ${what} the extremes of each ${show(binned[0].bins[1], x.axis, 3)}`;
}

function paintCurve(area, curve, x, y) {
  const stroke = (d, width, more = {}) => draw(area, 'path', {
    d, fill: 'none', stroke: curve.colour, 'stroke-width': width, 'stroke-linecap': 'round',
    'stroke-linejoin': 'round', ...more});
  const placed = curve.points.filter(p => x.holds(p.x) && y.holds(p.y));
  const moves = placed.map(p => `M${pixel(x.at(p.x))} ${pixel(y.at(p.y))}`);
  const each = shape => moves.map(move => move + shape).join('');
  if (curve.style === 'band') {
    paintBand(area, curve, x, y);
  } else if (isBoxed(curve, x)) {
    paintBins(area, curve, x, y);
  } else if (curve.style === 'line' || curve.style === 'steps') {
    stroke(linePath(curve.points, x, y, curve.style === 'steps'), curve.reference ? 1.2 : 1.7);
  } else if (curve.style === 'stems') {
    const width = Math.max(1, Math.min(22, 0.6 * (x.end - x.start) / (placed.length + 1)));
    stroke(each(`V${y.axis.log ? y.start : y.at(0)}`), width, {'stroke-linecap': 'butt'});
  } else {
    stroke(placed.map(p => whiskerPath(p, x, y)).join(''), 1.2, {'stroke-opacity': 0.6});
    if (curve.style === 'dots') stroke(each('h0'), placed.length > 60 ? 4.5 : 9);
    else stroke(each('m-3 -3l6 6m0 -6l-6 6'), 1.4, {'stroke-opacity': 0.75});
  }
}

// Bands go at the back and yardsticks in front. Between them, a calm line covers a jagged one.
function backToFront(curves) {
  const layer = curve => curve.style === 'band' ? 0 : curve.reference ? 2 : 1;
  const travel = curve => curve.points.reduce(
      (sum, point, i, all) => sum + (Math.abs(point.y - all[i - 1]?.y) || 0), 0);
  const order = (a, b) => layer(a) - layer(b) || (layer(a) === 1 ? travel(b) - travel(a) : 0);
  return [...curves].sort(order);
}

// Names the points of small scatter plots, where a name finds room.
function paintLabels(area, curves, x, y) {
  const points = curves.filter(curve => curve.labels)
                       .sort((a, b) => b.reference - a.reference)
                       .flatMap(c => c.points.filter(p => x.holds(p.x) && y.holds(p.y)));
  const taken = points.map(p => ({x: x.at(p.x) - 4, y: y.at(p.y) - 4, width: 8, height: 8}));
  const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width &&
                            a.y < b.y + b.height && b.y < a.y + a.height;
  const fits = box => box.x >= x.start && box.x + box.width <= x.end && box.y >= y.end &&
                      box.y + box.height <= y.start && !taken.some(other => overlap(box, other));
  for (const point of points) {
    const text = shorten(point.labels, 32);
    const width = widest([text]);
    const box = [-7, -17, 4].flatMap(dy => [[8, dy], [-8 - width, dy]])
        .map(([dx, dy]) => ({x: x.at(point.x) + dx, y: y.at(point.y) + dy, width, height: 13}))
        .find(fits);
    if (!box) continue;
    taken.push(box);
    const left = box.x < x.at(point.x);
    draw(area, 'text', {x: box.x + (left ? width : 0), y: box.y + 11, class: 'strong halo',
                        'text-anchor': left ? 'end' : 'start'}, text);
  }
}

// The values that an axis must hold. A whisker far beyond all points is cut off at the edge.
function reachOf(points, field) {
  const values = points.map(point => point[field]).filter(known);
  const [low, high] = extent(values, {}, 0.3);
  const ends = point => [point[`${field}Low`], point[`${field}High`]].filter(known).map(
      end => known(point[field]) && values.length > 2 ? Math.min(Math.max(end, low), high) : end);
  return values.concat(points.flatMap(ends));
}

// The points that shape a curve within the zoomed range, some of which lie outside it.
function pointsInView(curve, zoom) {
  if (!zoom) return curve.points;
  const margin = curve.bins?.[1] ?? 0;
  const [low, high] = [zoom[0] - margin, zoom[1] + margin];
  const joinsBefore = curve.style === 'line' || curve.style === 'band';
  const joinsAfter = joinsBefore || curve.style === 'steps';
  return curve.points.filter((point, i, all) =>
      (point.x >= low || (joinsAfter && all[i + 1]?.x >= low)) &&
      (point.x <= high || (joinsBefore && all[i - 1]?.x <= high)));
}

function curveScales(figure, plot, curves, top, height) {
  const points = curves.flatMap(curve => pointsInView(curve, plot.zoom));
  const stems = curves.some(curve => curve.style === 'stems');
  const loose = stems || curves.some(curve => curve.style === 'dots');
  const [xs, ys] = ['x', 'y'].map(field => reachOf(points, field));
  const yAxis = {...plot.y, fromZero: plot.y.fromZero || stems};
  const whole = (values, axis) => axis.show === 'plain' && values.every(Number.isInteger);
  const y = makeScale(plot.y, extent(ys, yAxis, 0.06), height - 44, top, 48, whole(ys, plot.y));
  const x = makeScale(plot.x, plot.zoom ?? extent(xs, plot.x, loose ? 0.05 : 0),
                      widest(y.ticks.map(y.tick)) + 32, plotWidth(figure) - 26, 100,
                      whole(xs, plot.x));
  // A few counts on a log scale, such as numbers of ranks, are their own ticks.
  const counts = [...new Set(xs)];
  if (plot.x.log && whole(xs, plot.x) && counts.length <= 12) x.ticks = counts;
  return [x, y];
}

function drawCurves(figure, plot) {
  const redraw = () => drawCurves(figure, plot);
  let colours = 0;
  for (const curve of plot.curves) {
    curve.points ??= pointsOf(curve);
    curve.colour = curve.reference ? 'var(--text)' : colour(colours++);
    curve.toggle = () => { curve.hidden = !curve.hidden; redraw(); };
  }
  drawLegend(figure, plot.curves.length > 1 ? plot.curves : []);
  const curves = plot.curves.filter(curve => !curve.hidden);
  const height = figure.classList.contains('half') ? 270 : 340;
  const top = curves.some(curve => curve.bins) ? 26 : 8;
  const [x, y] = curveScales(figure, plot, curves, top, height);
  const svg = clearPlot(figure, height);
  drawYAxis(svg, y, x.start, x.end);
  drawXAxis(svg, x, y.end, y.start);
  draw(svg, 'text', {x: x.end, y: 14, 'text-anchor': 'end', class: 'note'}, binningNote(curves, x));
  const clip = `clip${figure.dataset.plot}`;
  draw(draw(svg, 'clipPath', {id: clip}), 'rect',
       {x: x.start - 5, y: y.end - 5, width: x.end - x.start + 10, height: y.start - y.end + 10});
  const area = draw(svg, 'g', {'clip-path': `url(#${clip})`});
  for (const curve of backToFront(curves)) paintCurve(area, curve, x, y);
  const scatter = curves.every(curve => curve.style === 'dots' || curve.style === 'crosses');
  const points = curves.reduce((sum, curve) => sum + curve.points.length, 0);
  if (scatter && points <= 40) paintLabels(area, curves, x, y);
  explore({figure, svg, plot, curves, x, y, redraw});
}
