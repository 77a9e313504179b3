// A correlation matrix as a heat map. A large one is ordered by cluster, and has a table of its clusters.
import { counted } from '../../base/errors';
import { fixed } from '../../base/table';
import { mean, sum } from '../../linalg/vectors';
import { clustersOf } from './clusters';
import type { Figure } from './figure';
import type { PageTable } from './section';

/** The paper's 440 assets all fit. The triangle then takes about 400 kB. */
export const MOST_HEAT_LABELS = 500;
// With up to this many labels, the user's order says more than clusters would, as with deciles.
const MOST_UNCLUSTERED = 12;
const MOST_CLUSTERS = 10;
const LABELS_PER_CLUSTER = 5;
const TYPICAL_MEMBERS = 4;
const CLIPPED_SHARE = 0.02;
// A narrower scale would make rounding look like structure.
const NARROWEST_SCALE = 20;

interface Correlations {
  readonly labels: readonly string[];
  /** The correlation matrix, row-major, with a row for each label. */
  readonly matrix: Float64Array;
}

function triangle({ labels, matrix }: Correlations, order: readonly number[]): number[] {
  return order.flatMap((i, at) =>
    order.slice(0, at + 1).map((j) => Math.round(100 * matrix[i * labels.length + j])),
  );
}

/** The range that most pairs lie in. Over the whole of −1 to 1, one market's stocks are all the same blue. */
function scaleOf({ labels, matrix }: Correlations): [number, number] {
  const pairs = matrix.filter((_, at) => at % (labels.length + 1) !== 0).sort();
  const clipped = Math.floor(CLIPPED_SHARE * pairs.length);
  const high = Math.min(100, 5 * Math.ceil(20 * pairs[pairs.length - 1 - clipped]));
  const low = Math.max(-100, Math.min(5 * Math.floor(20 * pairs[clipped]), high - NARROWEST_SCALE));
  if (low >= 0) return [low / 100, high / 100];
  const reach = Math.max(-low, high, NARROWEST_SCALE) / 100;
  return [-reach, reach];
}

function clusterTable({ labels, matrix }: Correlations, clusters: readonly number[][]): PageTable {
  const rows = clusters.map((members, c) => {
    const ties = members
      .map((i) => ({ i, total: sum(members.map((j) => matrix[i * labels.length + j])) - 1 }))
      .sort((a, b) => b.total - a.total);
    const within = members.length > 1 ? mean(ties.map(({ total }) => total)) / (members.length - 1) : null;
    const typical = ties.slice(0, TYPICAL_MEMBERS).map(({ i }) => labels[i]);
    return [String(c + 1), typical.join(', '), String(members.length), fixed(within, 2)];
  });
  return {
    title: 'Clusters',
    header: ['', 'most typical members', 'size', 'mean correlation'],
    nameColumns: 2,
    rows,
    note: `The ${counted(clusters.length, 'outlined block')} of the heat map. They come from the correlations alone, and their number is only a choice of scale.`,
  };
}

/** A heat map and its clusters. `total` is the number of all labels, of which `correlations` may have only some. */
export function heatFigure(
  title: string,
  correlations: Correlations,
  total: number,
): { figure: Figure; clusters: PageTable | null } {
  const { labels, matrix } = correlations;
  const some = labels.length < total ? ` It shows ${labels.length} of the ${total}.` : '';
  if (labels.length <= MOST_UNCLUSTERED) {
    const hundredths = triangle(correlations, [...labels.keys()]);
    const note = `Blue is positive, and red negative.${some}`;
    return { figure: { title, note, chart: { kind: 'heat', labels, hundredths } }, clusters: null };
  }
  const clusters = clustersOf(matrix, Math.min(MOST_CLUSTERS, Math.ceil(labels.length / LABELS_PER_CLUSTER)));
  const order = clusters.flat();
  return {
    figure: {
      title,
      note: `Ordered by cluster, so that those that move together stand together.${some}`,
      chart: {
        kind: 'heat',
        labels: order.map((i) => labels[i]),
        hundredths: triangle(correlations, order),
        clusters: { sizes: clusters.map(({ length }) => length), scale: scaleOf(correlations) },
      },
    },
    clusters: clusterTable(correlations, clusters),
  };
}
