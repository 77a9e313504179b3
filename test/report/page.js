// Reads a report's HTML without a browser.
const plain = (html) =>
  html.replace(/<[^>]*>/g, '').replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const all = (html, pattern) => [...html.matchAll(pattern)].map((match) => match[1]);

const chartsIn = (page) => JSON.parse(/id="charts">(.*?)<\/script>/.exec(page)[1]);
const textOf = (page) =>
  plain(page.slice(page.indexOf('<body>'), page.indexOf('<footer>')).replaceAll('><', '> <'));

/** The chart of the first figure whose title starts so. */
const chartIn = (page, title) =>
  chartsIn(page)[all(page, /<figcaption><h3>(.*?)<\/h3>/g).findIndex((own) => plain(own).startsWith(title))];

/** The rows of the first table whose title starts so, with its header. */
function tableIn(page, title) {
  const start = page.indexOf(`<h3>${title}`);
  if (start < 0) return null;
  return all(page.slice(start, page.indexOf('</table>', start)), /<tr>(.*?)<\/tr>/g).map((row) =>
    all(row, /<t[dh](?! class="bar")[^>]*>(.*?)<\/t[dh]>/g).map(plain),
  );
}

/** The first opening's sentences, and its figures by their labels. */
function openingOf(page) {
  const [, sentences, tiles] = /<div class="opening">(.*?)<dl>(.*?)<\/dl>/s.exec(page);
  const figures = [...tiles.matchAll(/<dt>(.*?)<\/dt><dd class="value">(.*?)</g)];
  return {
    text: plain(sentences),
    figures: Object.fromEntries(figures.map(([, label, value]) => [plain(label), value])),
  };
}

const inPercent = (fraction, decimals = 1) => `${(100 * fraction).toFixed(decimals)}%`;

module.exports = { chartIn, chartsIn, inPercent, openingOf, tableIn, textOf };
