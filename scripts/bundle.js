// Bundles the command into one file. lib/bundle.ts says why, and runs it.
const { createHash } = require('node:crypto');
const { readdirSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { buildSync } = require('esbuild');
const { BUNDLE_FILE } = require('../dist/bundle');
const { cacheCode } = require('./code-cache');
const { root } = require('./run');

const { outputFiles, metafile } = buildSync({
  absWorkingDir: root,
  entryPoints: ['lib/cli/program.ts'],
  bundle: true,
  platform: 'node',
  target: 'node20',
  // Each is needed by few runs, or finds its own files.
  external: ['bullmq', 'fflate', 'ioredis', 'piscina', 'saxes', 'uplot'],
  // Commander needs it only for commands that are programs of their own, and it is slow to load.
  alias: { 'node:child_process': './scripts/no-module.js' },
  // Names stay, and lines stay short, so that a stack trace can be read.
  minifySyntax: true,
  minifyWhitespace: true,
  lineLimit: 200,
  metafile: true,
  write: false,
});

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((path) => /^.*node_modules\/[^/]+/.exec(path) ?? []),
);
const licences = [...packages].map((folder) => {
  const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
  return `/* ${folder.split('/').at(-1)}\n${readFileSync(join(root, folder, file), 'utf8')}*/\n`;
});

// ASCII loads fastest, and esbuild leaves regular expressions as they are written.
const bundle = `(function (require, __dirname) {${outputFiles[0].text}})\n${licences.join('')}`.replace(
  /[\x80-\uffff]/g,
  (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
);

const digest = createHash('sha256').update(bundle).digest('hex').slice(0, 16);
writeFileSync(BUNDLE_FILE, `// ${digest}\n${bundle}`);
cacheCode();
