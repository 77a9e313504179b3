// The command runs from one bundled file, whose compiled code is kept beside it. Finding and compiling a hundred
// modules would otherwise take longer than most fits. scripts/bundle.js and scripts/code-cache.js make the two files.
import { readFileSync } from 'node:fs';
import { Script } from 'node:vm';

export const BUNDLE_FILE = `${__dirname}/command.bundle.js`;
/** Compiled code suits one version of Node and one architecture, so it is made where the package is installed. */
export const CACHE_FILE = `${__dirname}/command.${process.version}-${process.arch}.cache`;

function cachedCode(): Buffer | undefined {
  try {
    return readFileSync(CACHE_FILE);
  } catch {
    return undefined;
  }
}

export function runBundle(): Script {
  // The bundle is ASCII, and is one function.
  const script = new Script(readFileSync(BUNDLE_FILE, 'latin1'), {
    filename: BUNDLE_FILE,
    cachedData: cachedCode(),
  });
  (script.runInThisContext() as (load: NodeJS.Require, folder: string) => void)(require, __dirname);
  return script;
}
