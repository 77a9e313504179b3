// The package's own files. Their paths are spelled out where they are used, so that file tracers find them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { TdccError } from './errors';

interface Manifest {
  name?: string;
  version: string;
}

let manifest: Manifest | undefined;

function readManifest(): Manifest | undefined {
  try {
    return JSON.parse(readFileSync(join(__dirname, '..', '..', 'package.json'), 'utf8')) as Manifest;
  } catch {
    return undefined;
  }
}

/** Refuses to run from a bundle, where the package's files are out of reach. Call it before looking for any of them. */
export function checkNotBundled(): Manifest {
  manifest ??= readManifest();
  if (manifest?.name === 'tensor-dcc') return manifest;
  throw new TdccError(
    'ADDON_UNAVAILABLE',
    [
      'tensor-dcc has been bundled or moved, so it cannot find its native addon, its workers and its assets. Leave it external, and install it beside the bundle:',
      '  esbuild: --external:tensor-dcc',
      "  webpack: externals: { 'tensor-dcc': 'commonjs tensor-dcc' }",
      "  Next.js: serverExternalPackages: ['tensor-dcc']",
    ].join('\n'),
  );
}

export function packageVersion(): string {
  return checkNotBundled().version;
}
