// Starts the page: its theme, its plots, its buttons and the sorting of its tables.

function startTheme() {
  const root = document.documentElement;
  const preference = matchMedia('(prefers-color-scheme: dark)');
  preference.onchange = () => { root.dataset.theme = preference.matches ? 'dark' : 'light'; };
  preference.onchange();
  document.getElementById('theme').onclick = () => {
    root.dataset.theme = root.dataset.theme === 'dark' ? 'light' : 'dark';
  };
}

function startPlots(plots) {
  const painters = {curves: drawCurves, bars: drawBars, matrix: drawMatrix, tree: drawTree};
  const figures = Array.from(document.querySelectorAll('figure[data-plot]'));
  const paint = () => figures.forEach(figure => {
    const plot = plots[figure.dataset.plot];
    if (plot.width === figure.clientWidth) return;
    plot.width = figure.clientWidth;
    painters[plot.type](figure, plot);
  });
  paint();
  paint(); // The first pass may have brought a scroll bar, which narrows the page.
  addEventListener('resize', paint);
}

// Numbers go from the greatest at first, and text from A. Empty cells stay at the end.
function sortTable(heading) {
  const body = heading.closest('table').tBodies[0];
  const before = heading.getAttribute('aria-sort');
  const ascending = before ? before === 'descending' : heading.classList.contains('text');
  for (const other of heading.parentElement.cells) other.removeAttribute('aria-sort');
  heading.setAttribute('aria-sort', ascending ? 'ascending' : 'descending');
  const collator = new Intl.Collator('en', {numeric: true});
  const order = (a, b) => a.dataset.value && b.dataset.value ?
      a.dataset.value - b.dataset.value : collator.compare(a.textContent, b.textContent);
  const empty = cell => Number(cell.classList.contains('none'));
  const cells = Array.from(body.rows, row => row.cells[heading.cellIndex]);
  cells.sort((a, b) => empty(a) - empty(b) || (ascending ? order(a, b) : order(b, a)));
  body.append(...cells.map(cell => cell.parentElement));
}

startTheme();
const data = JSON.parse(document.getElementById('plots').textContent);
startPlots(data);
startButtons(data);
for (const heading of document.querySelectorAll('th')) heading.onclick = () => sortTable(heading);
