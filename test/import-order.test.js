const { join } = require('node:path');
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
