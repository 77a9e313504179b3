const { existsSync, readdirSync, readFileSync } = require('node:fs');
const { dirname, join, relative } = require('node:path');
const { Linter } = require('eslint');
const { parser } = require('typescript-eslint');
const rule = require('../scripts/import-order');
const { root } = require('./support/files');

const config = {
  files: ['**/*.ts'],
  languageOptions: { parser },
  plugins: { local: { rules: { rule } } },
  rules: { 'local/rule': 'error' },
};

test.each([
  ['io/panel/a.ts', "import { a } from '../cells/rows';", []],
  ['model/families/new/a.ts', "import { a } from '../dcc/family';", []],
  ['io/cells/a.ts', "import type { A } from '../panel/panel';", ['order']],
  ['model/mean/a.ts', "export { a } from '../model';", ['order']],
  ['base/a.ts', "require('../linalg/native');", ['order']],
  ['series/a.ts', "type A = typeof import('../model/fit');", ['order']],
  ['cli/a.ts', "import { fit } from '..';", ['order']],
  ['loose.ts', '', ['unlisted']],
])('in lib/%s, %j gives %j', (file, code, expected) => {
  const messages = new Linter({ cwd: root }).verify(code, config, join(root, 'lib', file));
  expect(messages.map(({ messageId }) => messageId)).toEqual(expected);
});

test('no files import each other, even through others or for a type', () => {
  const lib = join(root, 'lib');
  const importsOf = (file) =>
    Array.from(readFileSync(file, 'utf8').matchAll(/from '(\.[^']+)'/g), ([, path]) =>
      join(dirname(file), `${path}.ts`),
    ).filter(existsSync);
  const [cleared, cycles] = [new Set(), []];
  const visit = (file, trail) => {
    if (trail.includes(file)) cycles.push(trail.slice(trail.indexOf(file)).map((own) => relative(lib, own)));
    else if (!cleared.has(file)) for (const next of importsOf(file)) visit(next, [...trail, file]);
    cleared.add(file);
  };
  for (const file of readdirSync(lib, { recursive: true }))
    if (file.endsWith('.ts')) visit(join(lib, file), []);
  expect(cleared.size).toBeGreaterThan(100);
  expect(cycles).toEqual([]);
});
