// Plots made of rectangles: stacked bars, matrices and icicles.

// Each category's parts, as spans that stack outwards from zero on either side.
function stackParts(plot) {
  const count = plot.parts?.length ?? 1;
  return plot.categories.map((_, row) => {
    const reach = [0, 0];
    return plot.values.slice(row * count, (row + 1) * count).flatMap((value, part) => {
      if (!value) return [];
      const side = Number(value < 0);
      return [{part, value, from: reach[side], to: reach[side] += value}];
    });
  });
}

function drawBars(figure, plot) {
  const rows = stackParts(plot);
  const most = rows.flat().reduce((a, span) => Math.max(a, Math.abs(span.value)), 0);
  const used = new Set(rows.flat().filter(s => Math.abs(s.value) > most / 1e4).map(s => s.part));
  const parts = (plot.parts ?? []).map((name, part) => ({name, colour: colour(part)}));
  drawLegend(figure, parts.length > 1 ? parts.filter((_, part) => used.has(part)) : []);
  const pitch = rows.length > 16 ? 16 : rows.length > 4 ? 24 : 32;
  const [width, bottom] = [plotWidth(figure), 6 + rows.length * pitch];
  const letters = Math.floor(0.42 * width / LETTER_WIDTH);
  const names = plot.categories.map(name => shortenInside(name, letters));
  const upright = plot.categoryLabel && widest([plot.categoryLabel]) < bottom + 10;
  const left = widest(names) + (upright ? 32 : 14);
  const axis = {...plot.value, log: false, fromZero: true};
  const range = extent(rows.flat().map(span => span.to), axis, 0);
  const x = makeScale(axis, range, left, width - 26, 100);
  const svg = clearPlot(figure, bottom + 44);
  drawXAxis(svg, x, 2, bottom);
  if (upright) drawUpright(svg, 12, bottom / 2, plot.categoryLabel);
  rows.forEach((spans, row) => {
    const y = 4 + row * pitch;
    draw(svg, 'text', {x: left - 7, y: y + pitch / 2 + 4, 'text-anchor': 'end'}, names[row]);
    for (const {part, value, from, to} of spans) {
      drawBlock(svg, {x: x.at(Math.min(from, to)), y: y + pitch * 0.12, fill: colour(part),
                      width: Math.abs(x.at(to) - x.at(from)), height: pitch * 0.76},
                [plot.categories[row], `${parts[part]?.name || axis.label}: ${show(value, axis)}`]);
    }
  });
  stepThroughBlocks(svg);
}

// Where a few cells dwarf the rest, the shade follows the square root, so that the rest still show.
function shadeFor(values, most) {
  const filled = values.filter(value => value > 0);
  const skewed = 8 * filled.reduce((a, b) => a + b, 0) < most * filled.length;
  return fraction => 0.06 + 0.94 * (skewed ? Math.sqrt(fraction) : fraction);
}

function drawShadeKey(svg, axis, shade, most, left, top, height) {
  const steps = 24;
  for (let step = 0; step < steps; step++) {
    draw(svg, 'rect', {x: left, y: top + step * height / steps, width: 12, height: height / steps,
                       fill: colour(0), 'fill-opacity': shade(1 - (step + 0.5) / steps),
                       'shape-rendering': 'crispEdges'});
  }
  const scale = makeScale(axis, [0, most], top + height, top, 55, Number.isInteger(most));
  for (const tick of scale.ticks) {
    draw(svg, 'text', {x: left + 17, y: scale.at(tick) + 4}, scale.tick(tick));
  }
  drawUpright(svg, left + 34 + widest(scale.ticks.map(scale.tick)), top + height / 2, axis.label);
}

function drawMatrix(figure, plot) {
  const count = plot.names.length;
  const most = plot.values.reduce((a, b) => Math.max(a, b ?? 0), 0) || 1;
  const shade = shadeFor(plot.values, most);
  const names = plot.names.map(name => shorten(name, 12));
  const [left, top] = [widest(names) + 32, 8];
  const room = plotWidth(figure) - left - widest([show(most, plot.value)]) - 56;
  const side = Math.max(80, Math.min(room, 380, 140 + 35 * count));
  const cell = side / count;
  const svg = clearPlot(figure, top + side + 44);
  draw(svg, 'rect', {x: left, y: top, width: side, height: side, fill: 'none', class: 'axis'});
  plot.values.forEach((value, i) => {
    const [row, column] = [Math.floor(i / count), i % count];
    const [x, y] = [left + column * cell, top + row * cell];
    drawBlock(svg, {x, y, width: cell, height: cell, fill: colour(0),
                    'shape-rendering': 'crispEdges',
                    'fill-opacity': value > 0 ? shade(value / most) : 0},
              [`${plot.rowLabel} ${plot.names[row]}, ${plot.columnLabel} ${plot.names[column]}`,
               `${plot.value.label}: ${show(value, plot.value)}`]);
    if (known(value) && widest([show(most, plot.value)]) + 8 < cell && cell > 30) {
      draw(svg, 'text', {x: x + cell / 2, y: y + cell / 2 + 4, 'text-anchor': 'middle',
                         'pointer-events': 'none', class: 'strong',
                         style: value > 0.6 * most ? 'fill: #fff' : ''}, show(value, plot.value));
    }
  });
  names.forEach((name, i) => {
    const middle = (i + 0.5) * cell;
    if (i % Math.ceil(15 / cell) === 0) {
      draw(svg, 'text', {x: left - 7, y: top + middle + 4, 'text-anchor': 'end'}, name);
    }
    if (i % Math.ceil((widest(names) + 8) / cell) === 0) {
      draw(svg, 'text', {x: left + middle, y: top + side + 17, 'text-anchor': 'middle'}, name);
    }
  });
  drawUpright(svg, 12, top + side / 2, plot.rowLabel);
  draw(svg, 'text', {x: left + side / 2, y: top + side + 36, 'text-anchor': 'middle',
                     class: 'strong'}, plot.columnLabel);
  drawShadeKey(svg, plot.value, shade, most, left + side + 12, top, side);
  stepThroughBlocks(svg, count);
}

function layOutTree(plot) {
  const ground = {depth: -1, next: 0};
  const nodes = [];
  plot.parent.forEach((parent, i) => {
    const above = nodes[parent] ?? ground;
    const weight = Math.max(plot.weights[i] ?? 0, 0);
    nodes.push({depth: above.depth + 1, from: above.next, next: above.next, weight});
    above.next += weight;
  });
  return nodes;
}

function drawTree(figure, plot) {
  const nodes = layOutTree(plot);
  const levels = nodes.reduce((most, node) => Math.max(most, node.depth + 1), 1);
  const pitch = Math.min(30, 420 / levels);
  const bottom = 4 + levels * pitch;
  const axis = {...plot.weight, log: false, fromZero: true};
  const x = makeScale(axis, extent(nodes.map(node => node.from + node.weight), axis, 0), 30,
                      plotWidth(figure) - 26, 100);
  drawLegend(figure, (plot.groups ?? []).map((name, i) => ({name, colour: colour(i)}))
                                        .filter((_, i) => plot.group.includes(i)));
  const svg = clearPlot(figure, bottom + 44);
  drawXAxis(svg, x, 2, bottom);
  drawUpright(svg, 12, Math.max(bottom / 2, 20), 'depth');
  nodes.forEach((node, i) => {
    const [left, y] = [x.at(node.from), 2 + node.depth * pitch];
    const width = x.at(node.from + node.weight) - left;
    const label = plot.labels?.[i] ?? '';
    drawBlock(svg, {x: left, y, width: Math.max(width - 1, 0.6 * width), height: pitch * 0.93,
                    fill: colour(plot.group[i]), 'fill-opacity': 0.55},
              [label, plot.groups?.[plot.group[i]], `${axis.label}: ${show(node.weight, axis)}`]);
    if (pitch >= 15 && width > 36) {
      draw(svg, 'text', {x: left + 5, y: y + pitch / 2 + 3, class: 'strong',
                         'pointer-events': 'none'},
           shorten(label, Math.floor((width - 8) / LETTER_WIDTH)));
    }
  });
  stepThroughBlocks(svg);
}
