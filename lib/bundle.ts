// The command runs from one bundled file, whose compiled code is kept beside it. Finding and compiling a hundred
// modules would otherwise take longer than most fits. scripts/bundle.js and scripts/code-cache.js make the two files.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

export const BUNDLE_FILE = `${__dirname}/command.bundle.js`;

/** The bundle is ASCII: a comment with its digest, and then one function. */
export function readBundle(): string {
  return readFileSync(BUNDLE_FILE, 'latin1');
}

/**
 * Compiled code suits one version of Node and one architecture, so it is made where the package is installed.
 * Its name has the digest because V8 would take it for the code of any source of the same length.
 */
export function cacheFileOf(bundle: string): string {
  const digest = bundle.slice('// '.length, bundle.indexOf('\n'));
  return `${__dirname}/command.${digest}-${process.version}-${process.arch}.cache`;
}

function cachedCode(bundle: string): Buffer | undefined {
  try {
    return readFileSync(cacheFileOf(bundle));
  } catch {
    return undefined;
  }
}

export function runBundle(): Script {
  const bundle = readBundle();
  const script = new Script(bundle, { filename: BUNDLE_FILE, cachedData: cachedCode(bundle) });
  (script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(require, __dirname);
  return script;
}
