import type { HeatMap } from './page-data';
import { type Draw, FONT, INK, MUTED } from './theme';

const LINE_HEIGHT = 11;
const NUMBERS_WIDTH = 22;
const KEY_HEIGHT = 40;

/** A correlation's colour: white at zero, toward blue at 1 and red at −1. */
function shade(correlation: number): string {
  const strength = Math.abs(correlation) ** 0.75;
  const end = correlation >= 0 ? [18, 84, 148] : [184, 44, 56];
  return `rgb(${end.map((channel) => Math.round(255 + strength * (channel - 255))).join()})`;
}

/** Spends all the colours on a scale, which either is positive or has zero in its middle. */
function stretched(correlation: number, [low, high]: readonly number[]): number {
  const share = low < 0 ? correlation / high : Math.max(0, (correlation - low) / (high - low));
  return Math.sign(share) * Math.min(1, Math.abs(share)) ** 1.6;
}

function drawKey(
  context: CanvasRenderingContext2D,
  scale: readonly number[],
  left: number,
  top: number,
  width: number,
): void {
  const [low, high] = scale;
  for (let x = 0; x < width; x++) {
    context.fillStyle = shade(stretched(low + ((high - low) * x) / width, scale));
    context.fillRect(left + x, top, 1.5, 10);
  }
  Object.assign(context, { fillStyle: MUTED, textAlign: 'left' });
  context.fillText(`≤ ${low.toFixed(2)}`, left, top + 21);
  context.textAlign = 'right';
  context.fillText(`≥ ${high.toFixed(2)}`, left + width, top + 21);
}

/** Outlines each cluster on the diagonal. The clusters' numbers stand at `right`. */
function drawClusters(
  context: CanvasRenderingContext2D,
  sizes: readonly number[],
  margin: number,
  cell: number,
  right: number,
): void {
  Object.assign(context, { strokeStyle: INK, lineWidth: 1, fillStyle: INK, textAlign: 'left' });
  let [top, free] = [0, LINE_HEIGHT / 2];
  sizes.forEach((size, c) => {
    const side = size * cell;
    context.strokeRect(margin + top + 0.5, top + 0.5, side - 1, side - 1);
    const middle = Math.max(free, top + side / 2);
    context.fillText(String(c + 1), right + 5, middle);
    [top, free] = [top + side, middle + LINE_HEIGHT];
  });
}

function drawLabels(
  context: CanvasRenderingContext2D,
  labels: readonly string[],
  margin: number,
  cell: number,
  upright: boolean,
): void {
  context.fillStyle = MUTED;
  labels.forEach((whole, i) => {
    let label = whole.slice(0, 60);
    while (label.length > 2 && context.measureText(label).width > margin - 8)
      label = `${label.slice(0, -2)}…`;
    context.textAlign = 'right';
    context.fillText(label, margin - 6, Math.max(6, (i + 0.5) * cell));
    context.save();
    context.translate(margin + (i + 0.5) * cell, labels.length * cell + (upright ? 5 : 12));
    if (upright) context.rotate(-Math.PI / 2);
    else context.textAlign = 'center';
    context.fillText(label, 0, 0);
    context.restore();
  });
}

export function heatMap({ labels, hundredths, clusters }: HeatMap, host: HTMLElement): Draw {
  const n = labels.length;
  const valueAt = (i: number, j: number): number =>
    j > i ? valueAt(j, i) : hundredths[(i * (i + 1)) / 2 + j] / 100;
  const canvas = host.appendChild(document.createElement('canvas'));
  const readout = host.appendChild(document.createElement('p'));
  readout.className = 'readout';
  readout.textContent = 'Point at a cell to see its value.';
  let [margin, cell] = [0, 1];
  const point = ({ offsetX, offsetY }: PointerEvent): void => {
    const [i, j] = [Math.floor(offsetY / cell), Math.floor((offsetX - margin) / cell)];
    if (i >= 0 && j >= 0 && i < n && j < n)
      readout.textContent = `${labels[i]} and ${labels[j]}: ${valueAt(i, j).toFixed(2)}`;
  };
  canvas.addEventListener('pointermove', point);
  canvas.addEventListener('pointerdown', point);

  return (width) => {
    const context = canvas.getContext('2d');
    if (context === null) return;
    context.font = FONT;
    const longest = Math.max(...labels.map((label) => context.measureText(label).width));
    margin = Math.min(longest + 10, 0.36 * width);
    const beside = clusters ? NUMBERS_WIDTH : 0;
    // Every tenth of some hundred names would tell nothing.
    const labelled = !clusters || (width - margin - beside) / n >= LINE_HEIGHT;
    if (!labelled) margin = 0;
    cell = Math.min(54, (width - margin - beside) / n);
    const upright = longest > cell - 4;
    const bottom = n * cell + (labelled ? (upright ? margin : 22) : 0);
    const size = [margin + n * cell + beside, bottom + (clusters ? KEY_HEIGHT : 0)];
    const density = Math.max(2, window.devicePixelRatio);
    [canvas.width, canvas.height] = size.map((length) => density * length);
    canvas.style.width = `${size[0]}px`;
    context.scale(density, density);
    Object.assign(context, {
      font: cell < 34 ? '10px system-ui, sans-serif' : FONT,
      textAlign: 'center',
      textBaseline: 'middle',
    });

    const gap = cell > 12 ? 1 : -0.3;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const value = valueAt(i, j);
        const strength = clusters ? stretched(value, clusters.scale) : value;
        context.fillStyle = shade(strength);
        context.fillRect(margin + j * cell, i * cell, cell - gap, cell - gap);
        context.fillStyle = Math.abs(strength) > 0.55 ? '#fff' : INK;
        if (cell >= (clusters ? 30 : 24))
          context.fillText(value.toFixed(2), margin + (j + 0.5) * cell, (i + 0.5) * cell, cell - 3);
      }
    }

    context.font = FONT;
    if (labelled) drawLabels(context, labels, margin, cell, upright);
    if (!clusters) return;
    drawClusters(context, clusters.sizes, margin, cell, margin + n * cell);
    drawKey(context, clusters.scale, margin, bottom + 10, Math.min(220, n * cell));
  };
}
